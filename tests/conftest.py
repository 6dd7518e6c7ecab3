"""Fixtures for all tests: real stores, a real server and a real browser."""

import os
import shutil
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

from tests.support.browser import find_chromium, watched_page
from tests.support.commands import location
from tests.support.content import copy_of_stored
from tests.support.postgres import Postgres, find_binaries
from tests.support.server import serving
from tsdash.store.backup import restore
from tsdash.store.database import Store

pytest_plugins = ["tests.support.fetching"]

SHARED = Path(__file__).resolve().parents[2] / "shared"
NO_SHARED = "the reference data in ../shared is not beside this checkout"


def pytest_configure():
    # A developer's own settings must not point a test at their store or their database server.
    for name in [name for name in os.environ if name.startswith(("TSDASH_", "PG")) and name != "TSDASH_DEBUG"]:
        del os.environ[name]
    # Nor may any test reach a real service: without a stand-in, a fetch is refused before it connects.
    os.environ.update(TSDASH_EUROSTAT_URL="none", TSDASH_COMTRADE_URL="none", no_proxy="127.0.0.1")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_skips_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_skips_in_ci((yield))


def _fail_skips_in_ci(report):
    if os.environ.get("CI") == "true" and report.skipped and not hasattr(report, "wasxfail"):
        report.outcome, report.longrepr = "failed", f"A skip is a failure with CI=true. {report.longrepr[2]}"
    return report


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "data").is_dir():
        pytest.skip(NO_SHARED)
    return SHARED


@pytest.fixture(scope="session")
def postgres():
    binaries = find_binaries()
    if not binaries:
        pytest.skip("Postgres is not installed")
    server = Postgres(binaries)
    yield server
    server.remove()


@pytest.fixture(scope="session")
def _postgres_template(postgres):
    name = postgres.create_database()
    Store.open(postgres.url(name)).close()
    return name


@pytest.fixture(scope="session")
def _sqlite_template(tmp_path_factory):
    path = tmp_path_factory.mktemp("template") / "empty.db"
    Store.open(path).close()
    return path


@pytest.fixture
def sqlite_store(tmp_path, _sqlite_template):
    with closing(Store.open(shutil.copy(_sqlite_template, tmp_path / "store.db"))) as store:
        yield store


@pytest.fixture
def postgres_store(postgres, _postgres_template):
    name = postgres.create_database(_postgres_template)
    with closing(Store.open(postgres.url(name))) as store:
        yield store
    postgres.drop_database(name)


@pytest.fixture(params=["sqlite", "postgres"])
def store(request):
    """An empty store, once on each database."""
    return request.getfixturevalue(f"{request.param}_store")


@pytest.fixture
def filled(store, tmp_path):
    """A store with made-up content in every table but `logins`, on each database."""
    restore(copy_of_stored(tmp_path), location(store))
    return store


@pytest.fixture
def opened():
    return lambda where, **options: closing(Store.open(where, **options))


@pytest.fixture
def serve():
    """`serve(store, access=None)` gives the dashboard's URL, without a final slash."""
    with ExitStack() as servers:
        yield lambda store, access=None: servers.enter_context(serving(store, access))


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        chromium = find_chromium(playwright)
        if not chromium:
            pytest.skip("Chromium is not installed")
        with closing(playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])) as browser:
            yield browser


@pytest.fixture
def page(browser, serve):
    """Depends on `serve` so that it closes before the server does."""
    with watched_page(browser) as page:
        yield page

import socket
import sys
from importlib.metadata import version
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.accounts import HTML, PASSWORD, add_user, log_in_browser
from tests.support.commands import TSDASH, location, tsdash
from tests.support.processes import fetch, running
from tsdash.errors import UserError
from tsdash.failures import describe
from tsdash.store.access import users
from tsdash.web import serving
from tsdash.web.app import create_app

ROOT = Path(__file__).parents[2]


def test_version():
    assert tsdash("--version").stdout == f"tsdash {version('tsdash')}\n"


def test_the_shell_completes_commands_and_flags():
    def complete(line):
        words = {"COMP_WORDS": line, "COMP_CWORD": str(len(line.split()) - 1), "_TSDASH_COMPLETE": "complete_bash"}
        return tsdash(env=words).stdout.split()

    assert complete("tsdash ba") == ["backup"]
    assert complete("tsdash serve --po") == ["--port"]


def test_another_address_needs_logins(sqlite_store, monkeypatch):
    monkeypatch.setattr(serving, "listen", lambda *_: pytest.fail("it must refuse before it listens"))
    with pytest.raises(UserError, match="tsdash user add"):
        serving.serve(sqlite_store, "0.0.0.0", 0)


def test_a_port_in_use_is_named(sqlite_store):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(UserError, match="in use"):
        serving.serve(sqlite_store, "127.0.0.1", taken.getsockname()[1])


def test_the_first_user_is_made_once(sqlite_store, monkeypatch):
    monkeypatch.setenv("TSDASH_FIRST_USER", "analyst1")
    with pytest.raises(UserError, match="set both"):
        serving.add_first_user(sqlite_store)
    for password in (PASSWORD, "a later password"):
        monkeypatch.setenv("TSDASH_FIRST_PASSWORD", password)
        serving.add_first_user(sqlite_store)
    with sqlite_store.read() as connection:
        assert users.password_matches(connection, "analyst1", PASSWORD)


def test_python_app_py_serves_logs_and_stops_cleanly(sqlite_store):
    with running([sys.executable, ROOT / "app.py", "--port", 0], {"TSDASH_DB": location(sqlite_store)}) as server:
        assert fetch(f"{server.url}/latest?product=made-up-lead")[0] == 200
        assert fetch(server.url, {"X-Forwarded-For": "192.0.2.7"})[0] == 403
        server.process.terminate()
        assert server.process.wait(60) == 0
        assert "GET /latest 200" in server.log() and "made-up-lead" not in server.log()


def test_under_another_wsgi_server_each_request_is_checked(sqlite_store):
    script = (
        "import app, wsgiref.simple_server as s; server = s.make_server('127.0.0.1', 0, app.server); "
        "print(f'http://127.0.0.1:{server.server_port}', flush=True); server.serve_forever()"
    )
    with running([sys.executable, "-c", script], {"TSDASH_DB": location(sqlite_store)}, cwd=ROOT) as server:
        assert fetch(server.url)[0] == 200
        assert fetch(server.url, {"X-Forwarded-For": "192.0.2.7"})[0] == 403
        assert fetch(server.url, {"Host": "other.example"})[0] == 400
        add_user(sqlite_store, "analyst1")
        assert fetch(server.url)[0] == 401


def test_the_dashboard_survives_a_restart_of_the_database(postgres, postgres_store, page):
    add_user(postgres_store, "analyst1")
    with running([*TSDASH, "serve", "--port", 0, "--db", location(postgres_store)]) as server:
        page.goto(server.url)
        log_in_browser(page, "analyst1")
        expect(page.locator("#page")).to_contain_text("tsdash import")
        page.wait_for_load_state("networkidle")
        postgres.stop()
        try:
            assert fetch(f"{server.url}/healthz")[0] == 503
            status, text = fetch(server.url, HTML)
        finally:
            postgres.start()
        assert (status, "store is not available" in text) == (503, True)
        page.reload()
        expect(page.locator("#page")).to_contain_text("tsdash import")
        page.goto("about:blank")
        # With no request in between, the pool holds connections that are dead.
        postgres.stop()
        postgres.start()
        assert fetch(f"{server.url}/healthz") == (200, "ok\n")
        assert "database is not available" in server.log()
        assert "Traceback" not in server.log() + text and postgres.password not in server.log() + text


def test_a_bug_shows_no_detail_on_the_page_and_one_line_in_the_log(sqlite_store, caplog):
    server = create_app(sqlite_store).server
    server.add_url_rule("/bug", "bug", lambda: {}["postgresql://user:hush@127.0.0.1/db"])
    response = server.test_client().get("/bug", headers=HTML)
    assert response.status_code == 500 and "KeyError" not in response.text
    assert "KeyError" in caplog.text and "hush" not in caplog.text and "Traceback" not in caplog.text


def test_a_failure_of_the_system_is_named_with_its_file(tmp_path):
    with pytest.raises(OSError) as failure:
        (tmp_path / "absent").read_text()
    assert describe(failure.value) == f"{tmp_path / 'absent'}: No such file or directory"

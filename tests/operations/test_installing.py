"""Each way of installing gives a working dashboard outside the checkout.

The package is built and installed for real, with no network: its dependencies are those of the tests' environment.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest
import yaml
from playwright.sync_api import expect

from tests.support.accounts import PASSWORD, log_in_browser
from tests.support.postgres import free_port
from tests.support.processes import running

ROOT = Path(__file__).parents[2]
COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
SERVICES = COMPOSE["services"]
STEPS = re.findall(r"^([A-Z]+) +(.*)", (ROOT / "Dockerfile").read_text().replace("\\\n", ""), re.MULTILINE)
PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
OFFLINE = ["--no-index", "--no-deps", "--no-build-isolation"]


def run(*command, **options):
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def steps(kind):
    return [text for word, text in STEPS if word == kind]


def install(requirement, folder):
    """A new environment with only tsdash in it."""
    venv.create(folder, symlinks=True, clear=True)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": folder}))
    # A folder named in a .pth file has its own .pth files ignored, so the checkout stays out of sight.
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    python = folder / "bin" / "python"
    run(python, *PIP[1:], "install", "--ignore-installed", *OFFLINE, requirement, cwd=folder)
    assert run(python, "-c", "import tsdash; print(tsdash.__file__)", cwd=folder).startswith(str(folder.resolve()))
    # Numba takes a source file with a new date for a changed one.
    for source in (packages / "tsdash").rglob("*.py"):
        os.utime(source, (1e9, 1e9))


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """A repository of the files as they are now, committed or not."""
    folder = tmp_path_factory.mktemp("clone")
    for name in ("tsdash", "assets", "docs"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "CONTRIBUTING.md", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    for arguments in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Copy"]):
        run("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", *arguments, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def place(tmp_path_factory):
    """Where each test installs afresh. One path lets them share the compiled kernel."""
    return tmp_path_factory.mktemp("installed")


@pytest.fixture
def environment(place):
    return {"PATH": f"{place / 'env' / 'bin'}{os.pathsep}{os.environ['PATH']}", "NUMBA_CACHE_DIR": str(place / "cache")}


def test_the_images_steps_and_commands_work_outside_a_container(clone, place, environment, tmp_path, postgres, page):
    for step in steps("COPY"):
        *sources, target = step.split()
        for name in sources:
            assert f"!{name}" in (ROOT / ".dockerignore").read_text().split()
            copy = tmp_path / target.lstrip("/")
            if (clone / name).is_dir():
                shutil.copytree(clone / name, copy)
            else:
                copy.mkdir(parents=True, exist_ok=True)
                shutil.copy(clone / name, copy)
    installing, _adding_the_user, compiling = steps("RUN")
    install(tmp_path / shlex.split(installing)[-1].lstrip("/"), place / "env")
    run("sh", "-c", compiling, env=os.environ | environment, cwd=tmp_path)

    port = free_port()
    given = {"POSTGRES_PASSWORD": postgres.password, "TSDASH_FIRST_USER": "first", "TSDASH_FIRST_PASSWORD": PASSWORD}
    for name, value in SERVICES["app"]["environment"].items():
        environment[name] = re.sub(r"\$\{(\w+):.*\}", lambda found: given.get(found[1], ""), value)
    database = f"@127.0.0.1:{postgres.port}/{postgres.create_database()}"
    environment["TSDASH_DB"] = environment["TSDASH_DB"].replace("@db/tsdash", database)

    def on_loopback(command):
        return json.loads(command.replace("0.0.0.0", "127.0.0.1").replace("8050", str(port)))

    with running(on_loopback(steps("CMD")[0]), environment, cwd=tmp_path) as server:
        run(*on_loopback(steps("HEALTHCHECK")[0].partition("CMD")[2]), env=os.environ | environment)
        page.goto(server.url)
        log_in_browser(page, "first")
        expect(page.locator("#user")).to_have_text("first")
        page.goto("about:blank")
    assert "Compiling" not in run("sh", "-c", f"{compiling} 2>&1", env=os.environ | environment, cwd=tmp_path)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_installed_demo_runs_styled_from_an_empty_folder(source, clone, place, environment, tmp_path, page):
    if source == "wheel":
        run(*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, clone)
    install(next(tmp_path.glob("*.whl")) if source == "wheel" else f"git+{clone.as_uri()}", place / "env")
    (tmp_path / "empty").mkdir()
    with running(["tsdash", "demo", "--port", 0], environment, cwd=tmp_path / "empty") as server:
        page.goto(server.url)
        page.locator("a[href^='/series']").first.click(timeout=600_000)  # the page leads on from its progress
        expect(page.locator(".js-plotly-plot").first).to_be_visible()
        expect(page.locator("body")).to_have_css("margin", "0px")
        page.goto(server.url + page.get_by_role("link", name="Help").get_attribute("href"))
        expect(page.locator("main img").first).not_to_have_js_property("naturalWidth", 0)
        page.goto("about:blank")

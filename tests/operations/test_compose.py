"""docker-compose.yml, as far as it can be checked without a container engine."""

import re
import subprocess
import sys
from pathlib import Path

import yaml

from tests.support.commands import location, tsdash
from tests.support.postgres import free_port
from tests.support.processes import running
from tests.support.trade import write_trade
from tsdash.importing import import_files

ROOT = Path(__file__).parents[2]
FILE = ROOT / "docker-compose.yml"
COMPOSE = yaml.safe_load(FILE.read_text())
SERVICES = COMPOSE["services"]


def test_it_fits_the_compose_schema():
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", FILE]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_no_password_has_a_default():
    settings = [entry for service in SERVICES.values() for entry in service.get("environment", {}).items()]
    passwords = [value for name, value in settings if "PASSWORD" in name]
    assert len(passwords) == 4 and all(re.fullmatch(r"\$\{\w+:\?.+\}", value) for value in passwords)


def test_only_the_app_can_be_reached_and_it_is_not_root():
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["app"]
    for name in ("db", "scheduler", "worker"):
        assert all(COMPOSE["networks"][network]["internal"] for network in SERVICES[name]["networks"])
    assert re.findall(r"^USER (.*)", (ROOT / "Dockerfile").read_text(), re.MULTILINE) == ["tsdash"]


def test_the_cluster_profiles_commands_fit_a_panel(sqlite_store, tmp_path):
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"

    def start(service):
        program, *words = SERVICES[service]["command"]
        words = [word.replace("//scheduler", "//127.0.0.1").replace("8786", str(port)) for word in words]
        if service == "worker":
            words.append("--no-nanny")  # one process, so that ending it leaves nothing behind
        return running([sys.executable, "-m", program, *words, "--host", "127.0.0.1"], ready=address, cwd=tmp_path)

    import_files(sqlite_store, [write_trade(tmp_path / "made-up.csv")])
    with start("scheduler"), start("worker"):
        done = tsdash("fit", "--cluster", address, "--db", location(sqlite_store))
    assert done.returncode == 0, done.stderr
    assert "Wrote 2 flagged" in tsdash("export", tmp_path / "leads.csv", "--db", location(sqlite_store)).stdout

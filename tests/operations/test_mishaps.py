"""Nothing is lost when a process dies, the disk fills, or work overlaps."""

import errno
import io
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from sqlalchemy import event

from tests.support.commands import location, tsdash
from tests.support.content import content, copy_of_stored
from tests.support.processes import running
from tests.support.trade import write_trade
from tsdash.casework import triage
from tsdash.errors import UserError
from tsdash.failures import describe
from tsdash.importing import import_files
from tsdash.runs.run import run_panel
from tsdash.runs.settings import Settings
from tsdash.store import backup
from tsdash.store.casework import findings
from tsdash.store.runs import run_reading

ROOT = Path(__file__).parents[2]

# The real command, held where it has written all its rows and is about to commit them.
HELD_IMPORT = """
import time
from sqlalchemy import Engine, event
from tsdash.cli import main

@event.listens_for(Engine, "commit")
def hold(connection):
    if connection.exec_driver_sql("SELECT count(*) FROM observations").scalar() > 10_000:
        print("about to commit", flush=True)
        time.sleep(300)

main()
"""


@pytest.fixture
def large_file(tmp_path):
    return write_trade(tmp_path / "large.csv", series=400)


def test_kill_9_during_an_import_changes_nothing_and_blocks_nothing(filled, large_file):
    before = content(filled)
    command = [sys.executable, "-c", HELD_IMPORT, "import", large_file, "--db", location(filled)]
    with running(command, ready="about to commit") as importing:
        assert content(filled) == before
        importing.process.kill()
    assert content(filled) == before
    assert import_files(filled, [large_file]).observations == 400 * 48


@pytest.mark.parametrize("command", ["import", "fit", "backup"])
def test_a_command_that_cannot_write_says_so_and_loses_nothing(tmp_path, large_file, opened, command):
    """The system refuses to let any file grow, as it does on a full disk."""
    resource = pytest.importorskip("resource")
    path = copy_of_stored(tmp_path)
    backup.upgrade(str(path))
    with opened(path) as store:
        if command == "fit":
            import_files(store, [write_trade(tmp_path / "more.csv", series=60)])
            run_panel(store, Settings(measure="value"))  # the kernel is then compiled, and needs no disk
        before = content(store, skip=["runs"])
    arguments = {"import": [large_file], "fit": [], "backup": [tmp_path / "copy.db"]}[command]
    files = set(tmp_path.iterdir())
    limit = (65_536, 65_536)
    done = tsdash(
        command, *arguments, "--db", path, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, limit)
    )
    assert done.returncode == 1 and re.fullmatch(r"Error: .*(full|File too large).*\n", done.stderr), done.stderr
    with opened(path) as store:
        assert content(store, skip=["runs"]) == before
    assert set(tmp_path.iterdir()) == files
    assert tsdash(command, *arguments, "--db", path).returncode == 0


def test_a_store_that_is_full_refuses_the_import_and_goes_on_working(sqlite_store, large_file):
    def cap(driver, *_):
        driver.execute("PRAGMA max_page_count=150")

    event.listen(sqlite_store.engine, "checkout", cap)
    with pytest.raises(Exception, match="full") as failure:
        import_files(sqlite_store, [large_file])
    assert "disk is full" in describe(failure.value)
    assert not any(content(sqlite_store).values())
    assert import_files(sqlite_store, [write_trade(large_file)]).observations == 4 * 48


def test_a_full_temporary_folder_is_not_blamed_on_the_store(sqlite_store, large_file, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    event.listen(sqlite_store.engine, "checkout", lambda driver, *_: driver.execute("PRAGMA temp.max_page_count=30"))
    with pytest.raises(UserError, match=re.escape(f"temporary folder ({tmp_path}) is full")):
        import_files(sqlite_store, [large_file])
    assert not any(content(sqlite_store).values())


def test_a_fit_names_a_full_temporary_folder_too(sqlite_store, tmp_path, monkeypatch):
    class Full(io.BytesIO):
        def write(self, _):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    import_files(sqlite_store, [write_trade(tmp_path / "made-up.csv")])
    monkeypatch.setattr("tsdash.errors.TemporaryFile", lambda **_: Full())
    with pytest.raises(UserError, match="name another folder in TMPDIR"):
        run_panel(sqlite_store)


def test_triage_during_a_fit_is_kept_and_the_old_run_stays_in_view(filled, tmp_path):
    import_files(filled, [write_trade(tmp_path / "more.csv", series=40, first_product=20_000_000)])
    with filled.read() as connection:
        old = run_reading.current_run(connection)
    notes = []

    def write_a_note(done, total):
        with filled.read() as connection:
            assert run_reading.current_run(connection).id == old.id
        notes.append(f"Written at {done} of {total}")
        triage.act(filled, old.id, [triage.Target(1, 0, 0)], "analyst2", note=notes[-1])

    new = run_panel(filled, Settings(), write_a_note)
    with filled.read() as connection:
        finding = findings.of_shifts(connection, new.id, [(1, 0)])[1, 0]
        kept = [entry.note for entry in findings.history_of(connection, [finding.id]) if entry.author == "analyst2"]
    assert len(notes) >= 2 and kept == notes and finding.outcome == "suspicious"


def test_the_documented_monthly_job_runs(tmp_path):
    manual = (ROOT / "docs" / "running.md").read_text(encoding="utf-8")
    script = re.search(r"```sh\n(#!/bin/sh.*?)```", manual, re.DOTALL)[1]
    for name in ("incoming", "backups"):
        (tmp_path / name).mkdir()
    copy_of_stored(tmp_path).rename(tmp_path / "tsdash.db")
    backup.upgrade(str(tmp_path / "tsdash.db"))
    write_trade(tmp_path / "incoming" / "made-up.csv")
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(["sh", "-c", script], cwd=tmp_path, env=os.environ | path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert len(list((tmp_path / "backups").iterdir())) == 1
    assert len(next(tmp_path.glob("queue-*.csv")).read_text().splitlines()) == 3
    assert len(list(tmp_path.glob("leads-*.xlsx"))) == 1

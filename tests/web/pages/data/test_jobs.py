"""The Data page's work is in the store, so it does not matter which server process answers."""

import io
import threading
from datetime import timedelta

import pytest

from tests.support.commands import location
from tests.support.content import content
from tests.support.server import await_jobs
from tests.support.trade import write_trade
from tsdash.errors import UserError
from tsdash.importing import list_imports
from tsdash.web import access
from tsdash.web.app import create_app
from tsdash.web.pages.data import jobs, page, steps, uploading
from tsdash.web.pages.data.page_state import Job, edit_state


def upload(store, text):
    files = {"files": (io.BytesIO(text), "made-up.csv")}
    return create_app(store).server.test_client().post("/data/upload", data=files)


def test_one_process_takes_the_upload_and_another_imports_it(store, opened, tmp_path, monkeypatch):
    monkeypatch.setattr(uploading, "_PART_BYTES", 1000)
    seen, check = threading.Event(), steps.import_files
    monkeypatch.setattr(steps, "import_files", lambda *args, **named: seen.wait(60) and check(*args, **named))
    assert upload(store, write_trade(tmp_path / "made-up.csv").read_bytes()).status_code == 204
    with opened(location(store)) as other:
        assert jobs.my_state(other).job == Job("Checking the files")
        with pytest.raises(UserError, match="still under way"):
            steps.check(other, {}, [])
        seen.set()
        await_jobs()
        waiting = jobs.my_state(other).upload
        assert waiting.report.observations == 4 * 48 and list_imports(store) == []
        steps.confirm(other, {}, [], waiting.token)
        await_jobs()
    assert jobs.my_state(store).imported.added == list_imports(store)[0].report.added == 4 * 48
    assert content(store)["upload_parts"] == []


def test_a_job_that_died_with_its_server_is_reported_once_and_the_page_never_waits(store, opened):
    with edit_state(store, access.current_user()) as state:
        state.job = Job("Importing", 40, 100)
    with opened(location(store)) as other, other.write():
        assert "stopped with the server" in str(page.layout(store, {}))
    assert "stopped with the server" in str(page.layout(store, {}))
    assert "stopped with the server" not in str(page.layout(store, {}))


def test_files_that_were_left_waiting_are_cleared_away(sqlite_store, monkeypatch):
    for user, kept_for in (("first", timedelta(days=7)), ("second", timedelta(days=7)), ("third", timedelta(0))):
        monkeypatch.setattr(access, "current_user", lambda user=user: user)
        monkeypatch.setattr(uploading, "KEPT_FOR", kept_for)
        upload(sqlite_store, b"product,origin,destination,period,tonnes\n4011,CN,IT,2020-01,5\n")
        await_jobs()
        owners = [row["owner"] for row in content(sqlite_store)["upload_parts"]]
        assert owners == (["first", "second"] if user == "second" else [user])

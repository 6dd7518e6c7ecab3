"""One person's long work holds up nobody else. Each overlap is forced by a lock or an event, never by timing."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor, as_completed
from itertools import islice

import pytest
from sqlalchemy import event, text

from tests.support.accounts import log_in
from tests.support.commands import location
from tests.support.content import content, copy_of_stored
from tests.support.processes import fetch, wait_for
from tests.support.trade import write_trade
from tsdash.casework import triage
from tsdash.importing import import_files, list_imports
from tsdash.runs.run import run_panel
from tsdash.store import backup
from tsdash.store.database import DATA_LOCK
from tsdash.store.engines import BusyError
from tsdash.store.tables.base import SERIES
from tsdash.web import limits, serving
from tsdash.web.access import health
from tsdash.web.app import create_app

DATA = ("imports", "series", "observations", "revisions")
JSON = {"Content-Type": "application/json"}


def note(words):
    return {"run": 1, "targets": [[1, 0, 0]], "note": words}


def notes(store):
    return {row["note"] for row in content(store)["history"]}


def data(store):
    """What imports have stored. A fit adds the series of its totals."""
    tables = {name: rows for name, rows in content(store).items() if name in DATA}
    return tables | {"series": [row for row in tables["series"] if row["scope"] == SERIES]}


def test_logins_verdicts_and_a_fit_go_on_in_the_middle_of_an_import(filled, tmp_path, opened, monkeypatch):
    monkeypatch.setattr(limits, "BUSY_SECONDS", 0)  # a request that had to wait would fail
    before, done = data(filled), []
    client = create_app(filled).server.test_client()

    def meanwhile(*_):
        assert log_in(client, "analyst1").status_code == 303
        assert client.post("/_queue/act", json=note(f"Note {len(done)}")).status_code == 200
        done.append(run_panel(filled).summary["series"])
        assert data(filled) == before
        with pytest.raises(BusyError), filled.lock(DATA_LOCK, wait=0):  # another import does wait
            pass

    with opened(location(filled)) as importing:
        if not filled.path:  # on Postgres, also when every row is written and none committed
            event.listen(importing.engine, "commit", meanwhile)
        report = import_files(
            importing,
            [write_trade(tmp_path / "more.csv", series=6)],
            progress=lambda stage, share, _: stage == "Storing" and share and meanwhile(),
        )
    assert done == ([2] if filled.path else [2, 2]) and "Note 0" in notes(filled)
    assert report.revised and len(data(filled)["observations"]) == 6 * 48


def test_imports_at_once_take_turns(store, tmp_path):
    path = write_trade(tmp_path / "made-up.csv")
    with ThreadPoolExecutor(3) as pool:
        reports = list(pool.map(lambda _: import_files(store, [path]), range(3)))
    assert sorted(report.added for report in reports) == [0, 0, 4 * 48] and len(list_imports(store)) == 1


def test_waiting_verdicts_leave_threads_for_the_pages(sqlite_store, tmp_path, opened, serve):
    backup.restore(copy_of_stored(tmp_path), location(sqlite_store))
    with sqlite_store.write() as connection:
        connection.execute(text("DELETE FROM users"))
    url, count = serve(sqlite_store), serving.THREADS + 2
    with ThreadPoolExecutor(count) as pool:
        with opened(location(sqlite_store)) as other, other.write():
            sent = [
                pool.submit(fetch, f"{url}/_queue/act", JSON, json.dumps(note(f"Note {number}")).encode())
                for number in range(count)
            ]
            refused = [answer.result() for answer in islice(as_completed(sent), count - limits.MAX_WAITING_WRITES)]
            assert {status for status, _ in refused} == {503}
            assert [fetch(url + path)[0] for path in ("/", "/_dash-layout", "/healthz")] == [200] * 3
        saved = {f"Note {number}" for number, answer in enumerate(sent) if answer.result()[0] == 200}
    assert len(saved) == limits.MAX_WAITING_WRITES and saved <= notes(sqlite_store)


def test_a_fit_outwaits_a_write_that_a_request_gives_up_on(filled, opened, monkeypatch):
    monkeypatch.setattr(limits, "BUSY_SECONDS", 0.05)
    client = create_app(filled).server.test_client()
    log_in(client, "analyst1")
    waiting, room = threading.Event(), filled.waiting_room
    filled.waiting_room = lambda: waiting.set() or room()
    with ThreadPoolExecutor(1) as pool:
        with opened(location(filled)) as other, other.write():
            assert client.post("/_queue/act", json=note("Behind another process")).status_code == 503
            waiting.clear()
            fit = pool.submit(run_panel, filled)
            assert waiting.wait(120)
            assert client.post("/_queue/act", json=note("Behind the fit")).status_code == 503
            assert not fit.done()
        assert fit.result().summary["series"] == 2


def test_the_health_check_answers_while_postgres_is_frozen_and_every_page_hangs(
    postgres, postgres_store, serve, monkeypatch
):
    url, begun, read = serve(postgres_store), [], postgres_store.read
    assert fetch(url + "/healthz")[0] == 200
    monkeypatch.setattr(postgres_store, "read", lambda: begun.append(1) or read())
    with ThreadPoolExecutor(serving.THREADS) as pool, postgres.frozen(), monkeypatch.context() as patch:
        patch.setattr(health, "ANSWER_SECONDS", 0.1)
        pages = [pool.submit(fetch, url + "/robots.txt") for _ in range(serving.THREADS)]
        wait_for(lambda: len(begun) == serving.THREADS)
        assert [fetch(url + "/healthz")[0] for _ in range(3)] == [503] * 3
        assert not any(page.done() for page in pages)
    wait_for(lambda: fetch(url + "/healthz")[0] == 200)


@pytest.mark.parametrize("level", ["repeatable read", "serializable"])
def test_verdicts_at_once_on_postgres_with_another_default_isolation(postgres_store, tmp_path, opened, level):
    backup.restore(copy_of_stored(tmp_path), location(postgres_store))
    with postgres_store.write() as connection:
        database = postgres_store.engine.url.database
        connection.execute(text(f"ALTER DATABASE {database} SET default_transaction_isolation = '{level}'"))

    def write_note(words):
        with opened(location(postgres_store)) as store:
            triage.act(store, 1, [triage.Target(1, 0, 0)], "analyst1", note=words)

    def queued():
        with postgres_store.read() as connection:
            return connection.scalar(text("SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"))

    with ThreadPoolExecutor(2) as pool:
        with postgres_store.write():
            sent = [pool.submit(write_note, words) for words in ("First", "Second")]
            wait_for(lambda: queued() == 2)
        for answer in sent:
            answer.result()
    assert {"First", "Second"} <= notes(postgres_store)

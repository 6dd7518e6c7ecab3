"""A fit that is killed, interrupted, doubled, or overtaken by other writers."""

import os
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from sqlalchemy import func, select

from tests.runs.panel_building import TIME, add_flows, add_table, exported, noisy
from tests.support.commands import TSDASH, location
from tsdash.casework import triage
from tsdash.demo.panel import made_up_panel
from tsdash.runs import workers
from tsdash.runs.panel import handing_out
from tsdash.runs.prune import delete_run, old_runs
from tsdash.runs.run import run_panel
from tsdash.runs.settings import Settings
from tsdash.store.casework import findings
from tsdash.store.runs import run_reading
from tsdash.store.tables.data import series
from tsdash.store.tables.runs import fits, results

FLOWS = {(f"4011{number:02d}", "CN", "DE"): noisy(100, number) + 60 * (TIME >= 20) for number in range(12)}


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(handing_out, "BATCH_SIZE", 2)


def stored_fits(store):
    with store.read() as connection:
        return connection.scalar(select(func.count()).join_from(fits, series).where(series.c.scope == "series"))


def visible(store):
    with store.read() as connection:
        return run_reading.list_runs(connection)


def interrupt_halfway(store):
    def progress(done, total):
        if done >= total / 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_panel(store, progress=progress)


def test_a_fit_goes_on_after_ctrl_c_and_after_kill_9_and_the_last_run_stays_visible(sqlite_store):
    add_flows(sqlite_store, FLOWS, panel="small")
    first = run_panel(sqlite_store)
    add_table(sqlite_store, made_up_panel(2800))
    command = [*TSDASH, "fit", "--workers", "2", "--panel", "monthly", "-B", "0", "--window", "24"]
    command += ["--max-shifts", "1", "--db", location(sqlite_store)]
    options = {"stderr": subprocess.PIPE, "text": True, "preexec_fn": heed_ctrl_c, "start_new_session": True}
    # A terminal sends Ctrl-C to the workers as well; kill -9 hits the parent alone.
    for send, how, status in ((os.killpg, signal.SIGINT, 130), (os.kill, signal.SIGKILL, -9)):
        before = stored_fits(sqlite_store)
        with subprocess.Popen(command, **options) as process:
            while stored_fits(sqlite_store) == before and process.poll() is None:
                time.sleep(0.01)
            send(process.pid, how)
            errors = process.communicate(timeout=120)[1]  # returns only once the workers have gone too
        assert process.returncode == status and "Traceback" not in errors
        assert visible(sqlite_store) == [first]
    kept = stored_fits(sqlite_store) - len(FLOWS)
    run = run_panel(sqlite_store, Settings(harmonics=0, window=24, max_shifts=1), workers=1)
    assert 0 < run.summary["resumed"] == kept < run.summary["series"] == 2800


def test_processes_give_the_results_of_one_thread(sqlite_store, small_batches, monkeypatch):
    monkeypatch.setattr(workers, "SERIES_A_PROCESS", 2)
    add_flows(sqlite_store, FLOWS)
    one, two = (exported(sqlite_store, run_panel(sqlite_store, workers=count)) for count in (1, 2))
    assert one == two


def heed_ctrl_c():
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits "ignore"


def test_a_resumed_run_equals_an_unbroken_one_whatever_the_workers(store, small_batches):
    add_flows(store, FLOWS)
    interrupt_halfway(store)
    assert visible(store) == []
    resumed, unbroken = run_panel(store, workers=3), run_panel(store, workers=1)
    assert (resumed.summary["resumed"], unbroken.summary["resumed"]) == (6, 0)
    assert exported(store, resumed) == exported(store, unbroken)


def test_batches_of_older_data_are_not_reused(sqlite_store, small_batches):
    add_flows(sqlite_store, FLOWS)
    interrupt_halfway(sqlite_store)
    add_flows(sqlite_store, {("401100", "CN", "DE"): noisy(5)})
    assert run_panel(sqlite_store).summary["resumed"] == 0


def test_two_fits_at_once_make_one_whole_run(store, small_batches):
    add_flows(store, FLOWS)
    both_begun = Barrier(2, timeout=60)

    def fit(_):
        waits = [both_begun.wait]
        return run_panel(store, progress=lambda done, total: waits and waits.pop()())

    with ThreadPoolExecutor(2) as threads:
        one, other = threads.map(fit, range(2))
    assert visible(store) == [one] == [other]
    assert one.summary["flagged"] == stored_fits(store) == 12


def test_a_fit_that_another_has_overtaken_leaves_their_run_as_it_is(store, small_batches):
    add_flows(store, FLOWS)
    faster = []
    slower = run_panel(store, progress=lambda done, total: faster or faster.append(run_panel(store)))
    assert visible(store) == faster == [slower]


def test_triage_and_imports_go_on_during_a_fit_and_pruning_keeps_the_verdict(store, small_batches):
    add_flows(store, FLOWS)
    first = run_panel(store)
    with store.read() as connection:
        series_id = connection.scalar(select(func.min(results.c.series_id)))
    pending = [triage.Target(series_id, 0, 0)]

    def meanwhile(done, total):
        if done and pending:
            triage.act(store, first.id, [pending.pop()], "analyst", verdict="suspicious", note="Ask the port")
            add_flows(store, {("401111", "CN", "DE"): noisy(5)})

    second = run_panel(store, progress=meanwhile, workers=1)
    assert exported(store, second) == exported(store, first)
    assert old_runs(store, keep=1) == ([first], [])
    delete_run(store, first.id)
    assert visible(store) == [second] and stored_fits(store) == 12
    with store.read() as connection:
        finding = findings.of_shifts(connection, second.id, [(series_id, 0)])[series_id, 0]
        assert finding.outcome == "suspicious"
        assert findings.history_of(connection, [finding.id])[0].note == "Ask the port"

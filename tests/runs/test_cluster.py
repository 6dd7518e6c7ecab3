import socket
import subprocess
import sys

import pytest
from sqlalchemy import select

from tests.runs.panel_building import add_table
from tsdash.demo.panel import made_up_panel
from tsdash.errors import UserError
from tsdash.runs import cluster as dask_cluster
from tsdash.runs.leads import headings
from tsdash.runs.panel import handing_out
from tsdash.runs.run import run_panel
from tsdash.store.tables.leads import lead_series, leads
from tsdash.store.tables.runs import early_warnings, fits, results

distributed = pytest.importorskip("distributed")


@pytest.fixture
def cluster():
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, **options) as cluster:
        yield cluster


@pytest.fixture
def scheduler(cluster):
    return cluster.scheduler_address


@pytest.fixture
def worker_processes(scheduler, tmp_path):
    command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler, "--nthreads", "1", "--no-nanny"]
    command += ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--local-directory", tmp_path]
    processes = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for _ in range(2)]
    try:
        with distributed.Client(scheduler) as client:
            client.wait_for_workers(2, timeout=120)
        yield processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def stored(store, run):
    """Every row that the run wrote, of series and totals alike, without the run's id."""
    with store.read() as connection:
        return {
            table.name: connection.execute(
                select(*(column for column in table.c if column.name != "run_id"))
                .where(table.c.run_id == run.id)
                .order_by(*table.primary_key)
            ).all()
            for table in (fits, results, early_warnings, leads, lead_series)
        }


def test_a_cluster_that_loses_a_worker_gives_the_results_of_one_machine(
    sqlite_store, cluster, scheduler, worker_processes, monkeypatch
):
    monkeypatch.setattr(handing_out, "BATCH_SIZE", 10)
    monkeypatch.setattr(headings, "BATCH_ROWS", 1)
    add_table(sqlite_store, made_up_panel(120))
    alone = run_panel(sqlite_store)
    killed_at = []

    def kill_one(done, total):
        if done >= 20 and not killed_at:
            worker_processes[0].kill()
            killed_at.append(done)

    together = run_panel(sqlite_store, progress=kill_one, cluster=scheduler)
    assert killed_at[0] < 120 and worker_processes[1].poll() is None
    assert stored(sqlite_store, together) == stored(sqlite_store, alone)
    assert alone.summary["leads"] and set(alone.summary["totals"]) == {"total", "price"}

    with pytest.raises(UserError, match="was lost"):
        run_panel(sqlite_store, progress=lambda done, total: done and cluster.close(), cluster=scheduler)
    assert run_panel(sqlite_store).summary["resumed"] >= 10


def test_a_scheduler_without_workers_is_refused(scheduler, monkeypatch):
    monkeypatch.setattr(dask_cluster, "WORKER_SECONDS", 0.2)
    with pytest.raises(UserError, match="has no workers"), dask_cluster.cluster_workers(scheduler):
        pass


def test_an_address_without_a_scheduler_is_refused(monkeypatch):
    monkeypatch.setattr(dask_cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(UserError, match="no Dask scheduler answers"), dask_cluster.cluster_workers(address):
            pass

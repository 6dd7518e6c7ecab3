"""Fitting batches on a Dask cluster."""

from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from importlib.metadata import version
from itertools import islice
from typing import Any

from tsdash.errors import UserError
from tsdash.runs.workers import Workers

CONNECT_SECONDS = 10
WORKER_SECONDS = 60


@contextmanager
def cluster_workers(address: str) -> Iterator[Workers]:
    """The workers of a Dask scheduler, which hands a lost worker's batches to the others."""
    with _connect(address) as client:
        from distributed import KilledWorker, as_completed
        from distributed.client import ClosedClientError

        threads = _check_workers(client, address)

        # Not Dask's Executor: that fails a task whose worker dies just after handing in the result.
        def work(function: Callable[[Any], Any], tasks: Iterator[Any]) -> Iterator[Any]:
            running = as_completed(loop=client.loop)
            try:
                running.update([client.submit(function, task, pure=False) for task in islice(tasks, 2 * threads)])
                for future in running:
                    yield future.result()
                    running.update([client.submit(function, task, pure=False) for task in islice(tasks, 1)])
            except (CancelledError, ClosedClientError, KilledWorker):
                raise UserError(f"the cluster at {address} was lost: the same command goes on from here") from None

        yield work


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise UserError("--cluster needs Dask: in the tsdash folder, run pip install '.[cluster]'") from None
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UserError(f"no Dask scheduler answers at {address}: {error}") from None


def _check_workers(client: Any, address: str) -> int:
    """Wait for a worker, refuse any with another release, and count their threads."""
    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError:
        raise UserError(f"the Dask scheduler at {address} has no workers") from None
    for worker, theirs in client.run(version, "tsdash", on_error="return").items():
        if theirs != version("tsdash"):
            raise UserError(f"the Dask worker at {worker} needs tsdash {version('tsdash')} installed")
    return max(1, sum(client.nthreads().values()))

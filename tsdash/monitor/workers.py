"""Where batches are fitted: on this machine's cores, or on a Dask cluster."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.metadata import version
from itertools import islice
from typing import TypeVar

from tsdash.errors import UserError
from tsdash.nlts.fitting import available_cores

Task = TypeVar("Task")
Done = TypeVar("Done")

CONNECT_SECONDS = 10
WORKER_SECONDS = 60


@dataclass(frozen=True)
class Workers:
    executor: Executor
    count: int

    def map(self, function: Callable[[Task], Done], tasks: Iterable[Task]) -> Iterator[Done]:
        """Results as they finish. Only two tasks a worker are in memory at a time."""
        waiting = iter(tasks)
        running: set[Future[Done]] = set()
        while True:
            running |= {self.executor.submit(function, task) for task in islice(waiting, 2 * self.count - len(running))}
            if not running:
                return
            # Windows delivers no Ctrl-C during an endless wait.
            finished, running = wait(running, timeout=1, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in finished)


@contextmanager
def local_workers(count: int | None) -> Iterator[Workers]:
    count = available_cores() if count is None else count
    if count < 1:
        raise UserError(f"the number of workers must be at least 1, not {count}")
    executor = ThreadPoolExecutor(count)
    try:
        yield Workers(executor, count)
    finally:
        executor.shutdown(cancel_futures=True)


@contextmanager
def cluster_workers(address: str) -> Iterator[Workers]:
    """The workers of a Dask scheduler, which hands a lost worker's batches to the others."""
    try:
        from distributed import Client
    except ImportError:
        raise UserError("--cluster needs Dask: pip install 'tsdash[cluster]'") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UserError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError:
            raise UserError(f"the Dask scheduler at {address} has no workers") from None
        for worker, theirs in client.run(version, "tsdash", on_error="return").items():
            if theirs != version("tsdash"):
                raise UserError(f"the Dask worker at {worker} needs tsdash {version('tsdash')} installed")
        yield Workers(client.get_executor(pure=False), sum(client.nthreads().values()))

"""Fitting batches on this machine's cores."""

import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
    wait,
)
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from tsdash.errors import UserError
from tsdash.nlts.compiling import cache_root
from tsdash.nlts.fitting import available_cores
from tsdash.nlts.warm_up import load_for_runs, ready_for_runs

# Like `map`, but results come as they finish, and only two tasks a worker are in memory.
Workers = Callable[[Callable[[Any], Any], Iterator[Any]], Iterator[Any]]

SERIES_A_PROCESS = 750  # fewer are fitted sooner than a process starts
_OBJECTS_A_BATCH = 50_000  # they end with it, so the garbage collector need not look sooner
_MOST_PROCESSES = 61  # Windows cannot wait on more


@contextmanager
def local_workers(count: int | None, series: int) -> Iterator[Workers]:
    """Processes for a large panel, since the steps between the kernels hold the GIL; threads for a small one."""
    cores = available_cores() if count is None else count
    if cores < 1:
        raise UserError(f"the number of workers must be at least 1, not {cores}")
    ready_for_runs(cores)
    processes = min(cores, series // SERIES_A_PROCESS, _MOST_PROCESSES)
    # Without a folder for the compiled kernels, each process would compile its own.
    in_processes = processes > 1 and cache_root() is not None
    size = processes if in_processes else cores
    executor = _start_processes(size) if in_processes else ThreadPoolExecutor(size)

    def work(function: Callable[[Any], Any], tasks: Iterator[Any]) -> Iterator[Any]:
        running: set[Future[Any]] = set()
        while True:
            running |= {executor.submit(function, task) for task in islice(tasks, 2 * size - len(running))}
            if not running:
                return
            # Windows delivers no Ctrl-C during an endless wait.
            finished, running = wait(running, timeout=1, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in finished)

    try:
        yield work
    except BrokenExecutor:
        raise UserError("a worker died, perhaps for lack of memory: fit again with fewer --workers to go on") from None
    finally:
        executor.shutdown(cancel_futures=True)


def _start_processes(count: int) -> Executor:
    context = multiprocessing.get_context("fork" if _has_one_thread() else "spawn")
    executor = ProcessPoolExecutor(count, context, _prepare_process)
    with _ctrl_c_held_back():
        for _ in range(count):
            executor.submit(int)  # a process starts with its first task: let that be while the panel is read
    return executor


def _has_one_thread() -> bool:
    """Then a fork is safe, and spares each worker the imports. Only Linux tells, libraries' threads included."""
    try:
        return len(list(Path("/proc/self/task").iterdir())) == 1
    except OSError:
        return False


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """Processes started meanwhile inherit the mask, so an early Ctrl-C prints no traceback from their imports."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    usual = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, usual)


def _prepare_process() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole group, and is the parent's to handle
    threading.Thread(target=_end_with_parent, daemon=True).start()
    gc.freeze()  # the libraries stay, and scanning them delays the work and the exit
    gc.set_threshold(_OBJECTS_A_BATCH)
    load_for_runs()
    gc.freeze()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)

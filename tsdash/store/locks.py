"""Named locks that all processes on a store share. The system frees one when its process dies."""

import hashlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

from sqlalchemy import Engine

from tsdash.store.engines import BusyError


def key(name: str) -> int:
    """The number that stands for a lock."""
    return int.from_bytes(hashlib.sha256(name.encode()).digest()[:7])


def hold(engine: Engine, name: str, wait: float) -> AbstractContextManager[None]:
    """Hold the lock, or raise BusyError after `wait` seconds. Another thread may release it."""
    if engine.name == "sqlite":
        store = Path(engine.url.database or "").resolve()
        return _file_lock(store, store.with_name(f"{store.name}-lock-{key(name):x}"), wait)
    return _advisory_lock(engine, key(name), wait)


@contextmanager
def _file_lock(store: Path, path: Path, wait: float) -> Iterator[None]:
    from filelock import FileLock, Timeout

    lock = FileLock(path, mode=store.stat().st_mode & 0o666 | 0o600, thread_local=False)
    try:
        lock.acquire(timeout=wait)
    except Timeout:
        raise BusyError from None
    try:
        yield
    finally:
        with suppress(OSError):
            path.unlink()  # filelock tries again when the file that it has locked is gone
        lock.release()


@contextmanager
def _advisory_lock(engine: Engine, number: int, wait: float) -> Iterator[None]:
    with engine.connect().execution_options(writes=True, wait=wait, lock=number) as connection:
        connection.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = 0")
        yield

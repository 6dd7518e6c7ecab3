"""Opening a store, and its transactions."""

import shlex
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Self

from sqlalchemy import Connection, Engine, select
from sqlalchemy.exc import DBAPIError

from tsdash.errors import UserError
from tsdash.failures import describe, explain
from tsdash.store import locks, schema_versions
from tsdash.store.engines import BusyError, connect, parse_location

PATIENT_SECONDS = 3600.0  # how long a command or a job waits for its turn
DATA_LOCK = "imported data"  # held by an import, an undo and a restore; taken before the write lock


class Store:
    """A SQLite or Postgres database. Queries are functions that take one of its connections."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        # Entered while waiting for a lock, and gives the seconds allowed. A server sets its own, for its requests.
        self.waiting_room: Callable[[], AbstractContextManager[float]] = lambda: nullcontext(PATIENT_SECONDS)
        self._turn = threading.Lock()  # this process's writers queue here, without a connection each

    @classmethod
    def open(cls, location: str | Path, *, create: bool = True, allow_older: bool = False) -> Self:
        """Open the store at a path or an SQLAlchemy URL, creating its tables if it has none."""
        store = cls(connect(parse_location(location)))
        try:
            store._prepare(create, allow_older)
        except BaseException as error:
            store.close()
            if isinstance(error, DBAPIError) and explain(error).source == "surroundings":
                raise UserError(f"{store.name}: {describe(error)}") from None
            raise
        return store

    @property
    def path(self) -> Path | None:
        """The file of a SQLite store."""
        return Path(self.engine.url.database or "") if self.engine.name == "sqlite" else None

    @property
    def name(self) -> str:
        """For messages: it never holds a password."""
        return str(self.path or self.engine.url.set(drivername="postgresql", query={}))

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """One snapshot, whatever is written meanwhile."""
        with self.engine.connect() as connection:
            yield connection

    @contextmanager
    def write(self, wait: float | None = None) -> Iterator[Connection]:
        """One transaction: all of it is stored, or none. Writers take turns; BusyError ends a `wait` in seconds."""
        with ExitStack() as held:
            with self._waiting(wait) as seconds:
                deadline = time.monotonic() + seconds
                if not self._turn.acquire(timeout=seconds):
                    raise BusyError
                held.callback(self._turn.release)
                connection = held.enter_context(self.engine.connect())
                held.enter_context(connection.execution_options(writes=True, wait=deadline - time.monotonic()).begin())
            yield connection

    @contextmanager
    def lock(self, name: str, wait: float | None = None) -> Iterator[None]:
        """Be the only one, of all processes, who holds this name. It holds up no reader and no writer."""
        with ExitStack() as held:
            with self._waiting(wait) as seconds:
                held.enter_context(locks.hold(self.engine, name, seconds))
            yield

    @contextmanager
    def long_write(self) -> Iterator[Connection]:
        """An import's transaction, which holds up nobody but other imports.

        Until `begin_storing` it may write temporary tables only. Only `connection.commit()` stores anything.
        """
        with self.lock(DATA_LOCK), self.engine.connect() as connection:
            try:
                if not self.path:  # Postgres locks rows, so the lock is one that nobody else asks for
                    connection.execution_options(writes=True, lock=locks.key("long write"))
                yield connection
            finally:
                with suppress(DBAPIError):
                    connection.rollback()
                connection.invalidate()  # which drops its temporary tables

    def begin_storing(self, connection: Connection) -> None:
        """Within `long_write`: on SQLite, all other writers wait from here on."""
        if self.path:
            connection.commit()
            connection.execution_options(writes=True, wait=PATIENT_SECONDS).begin()

    def format(self) -> str | None:
        with self.read() as connection:
            return schema_versions.stored_format(connection, self.name)

    def ping(self) -> None:
        with self.read() as connection:
            connection.execute(select(1))

    def close(self) -> None:
        self.engine.dispose()

    def _waiting(self, wait: float | None) -> AbstractContextManager[float]:
        return self.waiting_room() if wait is None else nullcontext(wait)

    def _prepare(self, create: bool, allow_older: bool) -> None:
        found = self.format() if self.path is None or self.path.exists() else None
        if found is None and not create:
            raise UserError(f"There is no store at {self.name}. `tsdash import FILE` makes one; --db names another.")
        if found not in (None, schema_versions.current_format()) and not allow_older:
            command = f"`tsdash upgrade --db {shlex.quote(self.name)}`" if self.path else "`tsdash upgrade` on it"
            raise UserError(f"{self.name} has an older format. Run {command}, which backs it up first.")
        if not create and allow_older:
            return  # a backup, or a store about to be backed up: only read
        if self.path:
            if found is None:
                with suppress(OSError):  # SQLite words the failure
                    self.path.touch(mode=0o600)  # its journal files take the same permissions
            # This rewrites the file's header, so it waits until the file is known to be ours.
            with self.read() as connection, closing(connection.connection.cursor()) as cursor:
                cursor.execute("PRAGMA journal_mode=WAL")
        if found is None:
            with self.write() as connection:
                schema_versions.migrate(connection)

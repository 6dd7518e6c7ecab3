"""Opening a store, and its transactions."""

import shlex
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Self

from sqlalchemy import Connection, Engine, select
from sqlalchemy.exc import DBAPIError

from tsdash.errors import UserError
from tsdash.failures import describe, explain
from tsdash.store import schema_versions
from tsdash.store.engines import connect, parse_location


class Store:
    """A SQLite or Postgres database. Queries are functions that take one of its connections."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine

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
    def write(self) -> Iterator[Connection]:
        """One transaction: all of it is stored, or none. Writers take turns."""
        with self.engine.connect().execution_options(writes=True) as connection, connection.begin():
            yield connection

    def format(self) -> str | None:
        with self.read() as connection:
            return schema_versions.stored_format(connection, self.name)

    def ping(self) -> None:
        with self.read() as connection:
            connection.execute(select(1))

    def close(self) -> None:
        self.engine.dispose()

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
            # This rewrites the file's header, so it waits until the file is known to be ours.
            with self.read() as connection, closing(connection.connection.cursor()) as cursor:
                cursor.execute("PRAGMA journal_mode=WAL")
        if found is None:
            with self.write() as connection:
                schema_versions.migrate(connection)

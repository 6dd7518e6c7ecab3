"""Opening a store, and its transactions."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

from alembic import command
from alembic.config import Config
from sqlalchemy import URL, Connection, Engine, create_engine, event, inspect, make_url

BUSY_SECONDS = 60


class Store:
    """A SQLite or Postgres database. Queries are functions that take one of its connections."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine

    @classmethod
    def open(cls, location: str | Path) -> Self:
        """Open the store at a path or an SQLAlchemy URL, creating its tables if it has none."""
        text = str(location)
        url = make_url(text) if "://" in text else URL.create("sqlite", database=text)
        store = cls(_sqlite_engine(url) if url.get_backend_name() == "sqlite" else create_engine(url))
        with store.read() as connection:
            empty = not inspect(connection).has_table("alembic_version")
        if empty:
            config = Config(attributes={})
            config.set_main_option("script_location", "tsdash.store:migrations")
            with store.write() as connection:
                config.attributes["connection"] = connection
                command.upgrade(config, "head")
        return store

    @contextmanager
    def read(self) -> Iterator[Connection]:
        with self.engine.connect() as connection:
            yield connection

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """One transaction: all of it is stored, or none."""
        with self.engine.connect().execution_options(writes=True) as connection, connection.begin():
            yield connection

    def close(self) -> None:
        self.engine.dispose()


def _sqlite_engine(url: URL) -> Engine:
    engine = create_engine(url, connect_args={"timeout": BUSY_SECONDS})

    @event.listens_for(engine, "connect")
    def configure(driver: Any, _record: Any) -> None:
        driver.isolation_level = None  # the driver would otherwise begin transactions itself, and late
        for pragma in ("journal_mode=WAL", "foreign_keys=ON"):
            driver.execute(f"PRAGMA {pragma}")

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        # A writer that starts as a reader cannot wait for the lock later.
        connection.exec_driver_sql("BEGIN IMMEDIATE" if connection.get_execution_options().get("writes") else "BEGIN")

    return engine

"""Connecting to SQLite and Postgres so that both behave alike: one writer at a time, and readers on a snapshot."""

from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError

from tsdash.errors import UserError

BUSY_SECONDS = 60
_CONNECT_SECONDS = 10
_WRITER_LOCK = int.from_bytes(b"tsdash")


def parse_location(location: str | Path) -> URL:
    text = str(location)
    if not text.strip():
        raise UserError("The store's name is empty. Give a path or a URL with --db or TSDASH_DB.")
    if "://" not in text:
        return URL.create("sqlite", database=str(Path(text).expanduser()))
    # Neither message repeats the text, which may hold a password.
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise UserError("The store's URL cannot be read. It looks like postgresql://USER@HOST/DATABASE.") from None
    if "@" in (url.host or ""):
        raise UserError("The store's URL cannot be read. Write an @ in the password as %40, or set PGPASSWORD.")
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite":
        raise UserError(f"A store is SQLite or Postgres, not {url.get_backend_name()}.")
    if not url.database:
        raise UserError("The store's URL names no file. It looks like sqlite:///tsdash.db.")
    return url


def connect(url: URL) -> Engine:
    return _sqlite(url) if url.get_backend_name() == "sqlite" else _postgres(url)


def _writes(connection: Connection) -> bool:
    return bool(connection.get_execution_options().get("writes"))


def _sqlite(url: URL) -> Engine:
    engine = create_engine(url, connect_args={"timeout": BUSY_SECONDS}, hide_parameters=True, max_overflow=-1)

    @event.listens_for(engine, "connect")
    def configure(driver: Any, _record: Any) -> None:
        driver.isolation_level = None  # the driver would otherwise begin transactions itself, and late
        driver.execute("PRAGMA foreign_keys=ON")
        driver.execute("PRAGMA cache_size=-32000")  # in KB; the default is too small for the queue's index

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        # A writer that starts as a reader cannot wait for the lock later.
        connection.exec_driver_sql("BEGIN IMMEDIATE" if _writes(connection) else "BEGIN")

    return engine


def _postgres(url: URL) -> Engine:
    try:
        engine = create_engine(
            url,
            connect_args={} if "connect_timeout" in url.query else {"connect_timeout": _CONNECT_SECONDS},
            hide_parameters=True,
            max_overflow=25,
            pool_pre_ping=True,  # replaces the connections that a restart of the database has cut
        )
    except ImportError:
        raise UserError('Postgres needs its driver. In the tsdash folder, run: pip install ".[postgres]"') from None

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        if connection.get_execution_options().get("isolation_level") == "AUTOCOMMIT":
            return
        if _writes(connection):
            connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{BUSY_SECONDS}s'")
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_WRITER_LOCK})")
        else:
            connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")

    return engine

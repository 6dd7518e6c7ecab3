"""Connecting to SQLite and Postgres so that both behave alike: one writer at a time, and readers on a snapshot."""

import os
import shutil
import sqlite3
import time
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, make_url
from sqlalchemy.engine import ExceptionContext
from sqlalchemy.exc import ArgumentError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeout

from tsdash.errors import UserError, scratch_is_full

BUSY_SECONDS = 60
_WRITER_LOCK = int.from_bytes(b"tsdash")
_ROOM_BYTES = 16 << 20
# A database that has vanished from the network is given up after about a minute, not after the system's two hours.
_POSTGRES_TIMES = {"connect_timeout": 10, "keepalives_idle": 30, "keepalives_interval": 10, "keepalives_count": 3}


class BusyError(PoolTimeout):
    """Someone else held a lock for longer than the caller would wait."""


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


def _wait(connection: Connection) -> float | None:
    """How long a writer waits for its turn; None for a reader."""
    options = connection.get_execution_options()
    return options.get("wait", BUSY_SECONDS) if options.get("writes") else None


def _sqlite(url: URL) -> Engine:
    engine = create_engine(url, connect_args={"timeout": BUSY_SECONDS}, hide_parameters=True, max_overflow=-1)

    @event.listens_for(engine, "connect")
    def configure(driver: Any, _record: Any) -> None:
        driver.isolation_level = None  # the driver would otherwise begin transactions itself, and late
        driver.execute("PRAGMA foreign_keys=ON")
        driver.execute("PRAGMA cache_size=-32000")  # in KB; the default is too small for the queue's index

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        if (wait := _wait(connection)) is None:
            connection.exec_driver_sql("BEGIN")
        else:
            _begin_writing(connection, time.monotonic() + wait)

    @event.listens_for(engine, "handle_error")
    def blame_the_right_disk(context: ExceptionContext) -> None:
        code = getattr(context.original_exception, "sqlite_errorcode", None)
        if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_WRITE) and context.connection:
            scratch, folder = _sqlite_scratch(), Path(url.database or "").resolve().parent
            reading = _wait(context.connection) is None  # a reader writes temporary files only
            if reading or (code == sqlite3.SQLITE_FULL and _has_room_apart(folder, scratch)):
                raise scratch_is_full(scratch) from None

    return engine


def _begin_writing(connection: Connection, deadline: float) -> None:
    """A writer that starts as a reader cannot wait for the lock later. Waiting by the second lets Ctrl+C in."""
    try:
        while True:
            left = deadline - time.monotonic()
            connection.exec_driver_sql(f"PRAGMA busy_timeout={round(1000 * min(max(left, 0), 1))}")
            try:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
                return
            except OperationalError as error:
                if getattr(error.orig, "sqlite_errorcode", 0) & 0xFF != sqlite3.SQLITE_BUSY:
                    raise
                if time.monotonic() >= deadline:
                    raise BusyError from None
    finally:
        if not connection.invalidated:
            connection.exec_driver_sql(f"PRAGMA busy_timeout={1000 * BUSY_SECONDS}")


def _sqlite_scratch() -> str | None:
    """Where SQLite sorts and keeps temporary tables, by its own order of search."""
    folders = (os.environ.get("SQLITE_TMPDIR"), os.environ.get("TMPDIR"), "/var/tmp", "/usr/tmp", "/tmp")
    return next((folder for folder in folders if folder and os.access(folder, os.W_OK)), None)


def _has_room_apart(folder: Path, scratch: str | None) -> bool:
    """SQLite does not say which of its files could not grow."""
    if scratch is None or not folder.is_dir() or Path(scratch).stat().st_dev == folder.stat().st_dev:
        return False
    return shutil.disk_usage(folder).free > _ROOM_BYTES


def _postgres(url: URL) -> Engine:
    try:
        engine = create_engine(
            url,
            connect_args={name: value for name, value in _POSTGRES_TIMES.items() if name not in url.query},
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
        if (wait := _wait(connection)) is None:
            connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
            return
        # At a stricter level a writer would see the store as it was before its turn came.
        connection.exec_driver_sql(
            f"SET TRANSACTION ISOLATION LEVEL READ COMMITTED; SET LOCAL lock_timeout = {max(round(1000 * wait), 1)}"
        )
        lock = connection.get_execution_options().get("lock", _WRITER_LOCK)
        try:
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({lock})")
        except OperationalError as error:
            if getattr(error.orig, "sqlstate", None) == "55P03":
                raise BusyError from None
            raise
        connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{BUSY_SECONDS}s'")

    return engine

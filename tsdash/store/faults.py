"""Database failures that come from the surroundings and not from a bug, in plain words."""

import sqlite3

from sqlalchemy.exc import DBAPIError
from sqlalchemy.exc import TimeoutError as PoolTimeout

_FULL = "The store's disk is full. The change was not saved; free some space and try again."
_BUSY = "The store is busy with another write. Try again when it has finished."
_DAMAGED = "The store is damaged. Restore a backup into a new store with `tsdash restore`."
_READ_ONLY = "The store cannot be written to. Check the permissions of the store and of its folder."

_SQLITE = {
    sqlite3.SQLITE_FULL: _FULL,
    sqlite3.SQLITE_BUSY: _BUSY,
    sqlite3.SQLITE_CORRUPT: _DAMAGED,
    sqlite3.SQLITE_READONLY: _READ_ONLY,
    sqlite3.SQLITE_NOTADB: "The file is not a tsdash store: it is not an SQLite database.",
    sqlite3.SQLITE_CANTOPEN: "The store cannot be opened. Check its path and the permissions of its folder.",
    sqlite3.SQLITE_IOERR: "The store's disk is full or failing. The change was not saved.",
}
_POSTGRES = {
    "53100": _FULL,
    "55P03": _BUSY,
    "XX001": _DAMAGED,
    "25006": "The database is read-only.",
    "42501": "The database user lacks a privilege: it must be able to create and change tables.",
}


def explain(error: BaseException) -> str | None:
    """One line on what went wrong with the database, or None if the error is of another kind."""
    if isinstance(error, PoolTimeout):
        return _BUSY
    cause = error.orig if isinstance(error, DBAPIError) else error
    if isinstance(cause, sqlite3.Error):
        return _SQLITE.get(getattr(cause, "sqlite_errorcode", 0) & 0xFF)
    if not type(cause).__module__.startswith("psycopg"):
        return None
    if known := _POSTGRES.get(getattr(cause, "sqlstate", None) or ""):
        return known
    if any(kind.__name__ == "OperationalError" for kind in type(cause).__mro__):
        return "The database is not available: " + " ".join(str(cause).partition("\n")[0].split())
    return None

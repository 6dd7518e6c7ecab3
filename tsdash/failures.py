"""The one mapping from an exception to words: no traceback, no SQL, no password.

`describe` is for the terminal and the log. `report` is for whoever uses the dashboard.
"""

import errno
import logging
import os
import re
import sqlite3
import traceback
from pathlib import Path
from typing import Literal, NamedTuple

from tsdash.errors import UserError

log = logging.getLogger(__name__)

_PACKAGE = Path(__file__).parent
_PASSWORD_IN_URL = re.compile(r"(://[^:/\s]*:)\S*@")
_PASSWORD_OPTION = re.compile(r"(password=)[^&\s]*", re.IGNORECASE)

_UNEXPECTED = "Something went wrong. The server's log has the details."
_UNAVAILABLE = "The store is not available, and nothing was changed. Try again in a moment."
_NO_SPACE = "The server's disk is full. Nothing was changed; free some space and try again."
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


class Failure(NamedTuple):
    source: Literal["input", "surroundings", "bug"]
    sentence: str  # safe to show to anyone who can reach the server
    detail: str = ""  # what its operator reads instead, which may name hosts, paths and code

    @property
    def status(self) -> int:
        """Of an HTTP answer."""
        return {"input": 400, "surroundings": 503, "bug": 500}[self.source]


def explain(error: BaseException) -> Failure:
    """Where the error came from, and what to say about it."""
    if isinstance(error, UserError):
        return Failure("input", str(error))
    cause = getattr(error, "orig", None) or error  # a database driver's error, without the statement
    if failure := _of_database(cause):
        return failure
    if isinstance(error, OSError) and error.strerror:
        detail = f"{error.filename}: {error.strerror}" if error.filename else error.strerror
        full = error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)
        return Failure("surroundings", _NO_SPACE if full else f"The server's system refused: {error.strerror}.", detail)
    if isinstance(error, MemoryError):
        return Failure("surroundings", "The server is out of memory.", "Out of memory.")
    detail = f"Unexpected {type(cause).__name__}{_place(error)}: {_first_line(cause)} (TSDASH_DEBUG=1 shows more)"
    return Failure("bug", _UNEXPECTED, detail)


def describe(error: BaseException) -> str:
    """One line for a terminal or a log."""
    failure = explain(error)
    return hide_passwords(" ".join((failure.detail or failure.sentence).splitlines()))


def report(error: BaseException, during: str = "A request") -> Failure:
    """Explain the error, and log it unless the user can put it right."""
    failure = explain(error)
    if failure.source != "input":
        log.error("%s failed: %s", during, describe(error), exc_info=error if debugging() else None)
    return failure


def debugging() -> bool:
    return os.environ.get("TSDASH_DEBUG") == "1"


def hide_passwords(text: str) -> str:
    return _PASSWORD_OPTION.sub(r"\1***", _PASSWORD_IN_URL.sub(r"\1***@", text))


def _of_database(cause: BaseException) -> Failure | None:
    # By name: every command loads this module, psycopg is optional, and SQLAlchemy is slow to import.
    kinds = {(kind.__module__.partition(".")[0], kind.__name__) for kind in type(cause).__mro__}
    known = None
    if isinstance(cause, sqlite3.Error):
        known = _SQLITE.get(getattr(cause, "sqlite_errorcode", 0) & 0xFF)
    elif ("sqlalchemy", "TimeoutError") in kinds:  # no connection of the pool came free
        known = _BUSY
    elif ("psycopg", "Error") in kinds:
        known = _POSTGRES.get(getattr(cause, "sqlstate", None) or "")
    if known:
        return Failure("surroundings", known)
    if ("psycopg", "OperationalError") in kinds:
        return Failure("surroundings", _UNAVAILABLE, f"The database is not available: {_first_line(cause)}")
    return None


def _first_line(error: BaseException) -> str:
    return " ".join(str(error).partition("\n")[0].split())


def _place(error: BaseException) -> str:
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if Path(frame.filename).is_relative_to(_PACKAGE):
            return f" in {Path(frame.filename).relative_to(_PACKAGE).as_posix()}:{frame.lineno}"
    return ""

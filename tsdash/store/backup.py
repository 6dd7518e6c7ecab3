"""Backing up, restoring and upgrading. A backup is a SQLite store, whichever database it was taken from."""

import os
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import datetime
from pathlib import Path

from sqlalchemy import inspect

from tsdash.errors import UserError
from tsdash.store import copying, schema_versions
from tsdash.store.access import users
from tsdash.store.database import DATA_LOCK, Store
from tsdash.store.engines import connect, parse_location
from tsdash.store.tables import metadata

_UNDER_WAY = ("page_states", "upload_parts")  # the Data page's jobs, which mean nothing in another store


def back_up(store: Store, target: Path) -> None:
    """Write one snapshot of the store. The file appears only once it is whole."""
    if target.exists():
        raise UserError(f"{target} exists, and a backup never overwrites. Choose another name.")
    if not target.parent.is_dir():
        raise UserError(f"There is no folder {target.parent}.")
    with tempfile.TemporaryDirectory(prefix=".tsdash-backup-", dir=target.parent) as folder:
        partial = Path(folder, "partial.db")
        partial.touch(mode=0o600)
        if store.path:
            _copy_pages(store, partial)
        else:
            _copy_rows(store, partial)
        _verify(partial, store.name)
        with partial.open("rb+") as file:
            os.fsync(file.fileno())
        partial.rename(target)


def restore(backup: Path, location: str, *, replace: bool = False) -> Path | None:
    """Fill a store from a backup, in one transaction. Returns the backup of what was replaced, if anything was."""
    with _current_copy(backup) as source, closing(Store.open(location)) as store:
        if store.path and store.path.samefile(backup):
            raise UserError(f"{backup} is the store itself. Name the store to restore into with --db.")
        with store.lock(DATA_LOCK), source.read() as reader, store.write() as writer:
            # Moving one person's store to the team's server must not lock the team out.
            kept = set() if users.any_users(reader) else {"users", "logins"}
            kept |= set(inspect(writer).get_table_names()) - set(metadata.tables)  # tables that others added
            saved = None
            if copying.holds_rows(writer, skip=(*kept, *_UNDER_WAY)):
                if not replace:
                    raise UserError(f"{store.name} is not empty. Restore into a new store, or add --replace.")
                saved = _safety_copy(store, "restore")
                copying.delete_rows(writer, skip=kept)
            copying.copy_rows(reader, writer, skip=(*kept, "logins", *_UNDER_WAY))
    return saved


def upgrade(location: str) -> Path | None:
    """Bring a store to the current format. Returns its backup, or None if it was current."""
    with closing(Store.open(location, create=False, allow_older=True)) as store:
        if store.format() == schema_versions.current_format():
            return None
        saved = _safety_copy(store, "upgrade")
        _migrate(store)
    return saved


def _safety_copy(store: Store, occasion: str) -> Path:
    beside = store.path or Path(f"{store.engine.url.database}.db")
    stem = f"{beside.stem}-before-{occasion}-{datetime.now():%Y%m%d-%H%M%S}"
    target, number = beside.with_name(f"{stem}.db"), 1
    while target.exists():
        number += 1
        target = beside.with_name(f"{stem}-{number}.db")
    back_up(store, target)
    return target


def _migrate(store: Store) -> None:
    with store.engine.connect().execution_options(writes=True) as connection:
        if store.path:
            # SQLite alters a table by replacing it, which its foreign keys would forbid.
            connection.connection.cursor().execute("PRAGMA foreign_keys=OFF")
        try:
            with connection.begin():
                schema_versions.migrate(connection)
                if store.path and connection.exec_driver_sql("PRAGMA foreign_key_check").first():
                    raise UserError(f"The upgrade would break links between the tables of {store.name}. It was undone.")
        finally:
            connection.invalidate()


@contextmanager
def _current_copy(backup: Path) -> Iterator[Store]:
    """The backup in today's format. The file itself is only read."""
    if not backup.is_file():
        raise UserError(f"There is no file {backup}.")
    with closing(Store.open(backup, create=False, allow_older=True)) as source:
        _verify(backup, str(backup))
        if source.format() == schema_versions.current_format():
            yield source
            return
        with tempfile.TemporaryDirectory() as folder:
            _copy_pages(source, Path(folder, "older.db"))
            with closing(Store.open(Path(folder, "older.db"), allow_older=True)) as copy:
                _migrate(copy)
                yield copy


def _copy_pages(store: Store, target: Path) -> None:
    with store.read() as connection, closing(sqlite3.connect(target)) as copy:
        source = connection.connection.driver_connection
        assert source is not None
        source.backup(copy)
        copy.execute("PRAGMA journal_mode=DELETE")  # one file, readable on a read-only disk


def _copy_rows(store: Store, target: Path) -> None:
    with closing(Store(connect(parse_location(target)))) as copy, store.read() as reader, copy.write() as writer:
        schema_versions.migrate(writer, schema_versions.stored_format(reader, store.name) or "head")
        copying.copy_rows(reader, writer)


def _verify(path: Path, name: str) -> None:
    with closing(sqlite3.connect(path)) as connection:
        try:
            intact = connection.execute("PRAGMA quick_check(1)").fetchone()[0] == "ok"
        except sqlite3.DatabaseError:
            intact = False
    if not intact:
        raise UserError(f"{name} is damaged, and was not copied.")

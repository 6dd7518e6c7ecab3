"""The table of code changes."""

from collections.abc import Iterable

from sqlalchemy import Connection, select

from tsdash.reference.code_changes import CodeChange, CodeChanges
from tsdash.store.bulk import insert_columns
from tsdash.store.tables import reference

_table = reference.code_changes


def code_changes(connection: Connection, since: int = 0) -> CodeChanges:
    """The imported changes from the year `since` on; empty where none were imported."""
    rows = connection.execute(select(*_table.c[CodeChange._fields]).where(_table.c.year >= since))
    return CodeChanges(CodeChange(*row) for row in rows)


def merge_code_changes(connection: Connection, import_id: int, changes: Iterable[CodeChange]) -> int:
    """Store the changes that are new, and return their number."""
    new = sorted(set(changes) - set(map(tuple, connection.execute(select(*_table.c[CodeChange._fields])))))
    columns = {name: [change[index] for change in new] for index, name in enumerate(CodeChange._fields)}
    insert_columns(connection, _table, columns | {"import_id": [import_id] * len(new)})
    return len(new)


def restore_code_changes(connection: Connection, import_id: int) -> None:
    """Take back an import's changes."""
    connection.execute(_table.delete().where(_table.c.import_id == import_id))

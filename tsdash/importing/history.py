"""The list of imports, and undoing the latest."""

from dataclasses import dataclass, fields, replace
from datetime import datetime
from typing import Any

from sqlalchemy import Row

from tsdash.errors import UserError
from tsdash.importing.report import Report
from tsdash.store.data import imports
from tsdash.store.database import DATA_LOCK, Store


@dataclass(frozen=True)
class ImportRecord:
    id: int
    at: datetime  # UTC
    author: str
    files: list[str]
    source: str
    report: Report
    undone: bool


def list_imports(store: Store) -> list[ImportRecord]:
    """Newest first."""
    with store.read() as connection:
        return [_record(row) for row in imports.all_imports(connection)]


def undo_import(store: Store, import_id: int | None = None) -> ImportRecord:
    """Take back the latest import that still stands. `import_id` guards against a newer one having come in."""
    with store.lock(DATA_LOCK), store.write() as connection:
        latest = next((row for row in imports.all_imports(connection) if not row.undone), None)
        if latest is None:
            raise UserError("There is no import to undo")
        if import_id not in (None, latest.id):
            raise UserError(f"Only the latest import can be undone, and that is {', '.join(latest.files)}")
        imports.undo(connection, latest.id)
    return replace(_record(latest), undone=True)


def stored_report(facts: dict[str, Any]) -> Report:
    """A report that was kept as JSON, perhaps by another release."""
    known = {field.name for field in fields(Report)}
    return Report(**{name: fact for name, fact in facts.items() if name in known})


def _record(row: Row) -> ImportRecord:
    return ImportRecord(row.id, row.at, row.author, row.files, row.source, stored_report(row.report), row.undone)

"""The record of imports, undoing one, and reading back all that was imported."""

from collections.abc import Iterable, Sequence
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, Table, exists, or_, select

from tsdash.store.common import now
from tsdash.store.data.code_changes import restore_code_changes
from tsdash.store.data.duties import restore_duties
from tsdash.store.data.fetches import forget_files
from tsdash.store.data.labels import restore_labels
from tsdash.store.data.overlaps import set_aside
from tsdash.store.tables import metadata
from tsdash.store.tables.base import SERIES
from tsdash.store.tables.data import (
    import_choices,
    imports,
    label_revisions,
    observations,
    panels,
    revisions,
    series,
    series_revisions,
)


def begin_import(connection: Connection, author: str, files: list[str], source: str) -> int:
    record = imports.insert().values(at=now(), author=author, files=files, source=source, report={}, undone=False)
    return connection.execute(record.returning(imports.c.id)).scalar_one()


def finish_import(connection: Connection, import_id: int, report: dict[str, Any]) -> None:
    connection.execute(imports.update().where(imports.c.id == import_id).values(report=report))


def all_imports(connection: Connection) -> Sequence[Row]:
    return connection.execute(select(imports).order_by(imports.c.id.desc())).all()


def all_choices(connection: Connection) -> Sequence[Row]:
    return connection.execute(select(import_choices)).all()


def set_choice(connection: Connection, header: str, choice: dict[str, Any] | None, author: str) -> None:
    """Remember how to read files with this header; None forgets it."""
    connection.execute(import_choices.delete().where(import_choices.c.header == header))
    if choice is not None:
        connection.execute(import_choices.insert().values(header=header, choice=choice, author=author, at=now()))


def undo(connection: Connection, import_id: int) -> None:
    """Take back an import, which must be the latest. Series that a run or a verdict refers to stay, empty."""
    connection.execute(observations.delete().where(observations.c.import_id == import_id))
    old = revisions.c
    connection.execute(
        observations.update()
        .where(old.import_id == import_id, old.series_id == observations.c.series_id)
        .where(old.period == observations.c.period)
        .values(mass=old.mass, value=old.value)
    )
    old = series_revisions.c
    connection.execute(
        series.update()
        .where(old.import_id == import_id, old.series_id == series.c.id)
        .values(absent=old.absent, unit=old.unit, currency=old.currency)
    )
    for restore in (restore_labels, restore_code_changes, restore_duties, forget_files):
        restore(connection, import_id)
    for table in (revisions, series_revisions, label_revisions):
        connection.execute(table.delete().where(table.c.import_id == import_id))
    connection.execute(series.delete().where(series.c.import_id == import_id, *_unused(series)))
    connection.execute(series.update().where(series.c.import_id == import_id).values(currency=None))
    imported = series.alias()
    in_use = select(imported.c.panel_id).where(imported.c.scope == SERIES)
    connection.execute(series.delete().where(series.c.panel_id.not_in(in_use), *_unused(series)))  # their totals
    connection.execute(panels.delete().where(*_unused(panels)))
    connection.execute(imports.update().where(imports.c.id == import_id).values(undone=True))


def _unused(table: Table) -> list[ColumnElement[bool]]:
    keys = (key for other in metadata.tables.values() for key in other.foreign_keys if key.references(table))
    return [~exists().where(key.parent == table.c.id) for key in keys]


def all_observations(connection: Connection) -> Iterable[Sequence[Any]]:
    """Product, origin, destination, calendar, period, mass, value, currency and flow, streamed in the key's order."""
    key, figures = (
        (series.c.product, series.c.origin, series.c.destination),
        (observations.c.mass, observations.c.value),
    )
    query = (
        select(*key, panels.c.calendar, observations.c.period, *figures, series.c.currency, series.c.flow, series.c.id)
        .select_from(series.join(panels).join(observations))
        .where(or_(*(figure.is_not(None) for figure in figures)))
        .order_by(series.c.panel_id, series.c.flow, *key, observations.c.period)
    )
    skipped = set_aside(connection)
    rows = connection.execute(query, execution_options={"yield_per": 10_000})
    return (row[:-1] for row in rows if row[-1] not in skipped)

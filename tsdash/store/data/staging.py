"""The temporary tables in which an import is worked out, and the statements that store them."""

from typing import Any

from sqlalchemy import (
    Boolean,
    Column,
    ColumnElement,
    Connection,
    Double,
    Integer,
    MetaData,
    Table,
    Text,
    case,
    func,
    literal,
    select,
    true,
)
from sqlalchemy.dialects import postgresql, sqlite

from tsdash.store.common import refresh_statistics
from tsdash.store.tables.base import Code
from tsdash.store.tables.data import observations, panels, revisions, series, series_revisions

KEY = ("flow", "product", "origin", "destination")
TRAITS = ("absent", "unit", "currency")
PROVISIONAL = 1 << 30  # a panel or series that is not stored yet has an id above this

_temporary = MetaData()


def _table(name: str, *columns: Column) -> Table:
    return Table(name, _temporary, *columns, prefixes=["TEMPORARY"])


def _of(kind: Any, *names: str) -> list[Column]:
    return [Column(name, kind) for name in names]


def _keys(kind: Any, *names: str) -> list[Column]:
    return [Column(name, kind, primary_key=True) for name in names]


def _id() -> Column:
    return Column("id", Integer, primary_key=True, autoincrement=False)


# The batch in hand, and those of its series that the store has already.
incoming = _table("incoming_series", *_of(Integer, "position"), *_of(Code, *KEY), *_of(Text, *TRAITS))
known = _table("known_series", _id(), *_of(Integer, "position"), *_of(Text, *TRAITS))

# What all batches change.
new_panels = _table("new_panels", _id(), *_of(Code, "name"), *_of(Text, "calendar"), *_of(Boolean, "aligned"))
new_series = _table(
    "new_series", _id(), *_of(Integer, "panel_id"), *_of(Code, *KEY), *_of(Boolean, "is_trade"), *_of(Text, *TRAITS)
)
changed_series = _table("changed_series", _id(), *_of(Text, *TRAITS))
added = _table("added_observations", *_of(Integer, "series_id", "period"), *_of(Double, "mass", "value"))
revised = _table(
    "revised_observations", *_of(Integer, "series_id", "period"), *_of(Double, "mass", "value", "old_mass", "old_value")
)
# What a service has sent, changed or not.
delivered = _table("delivered", *_keys(Integer, "series_id", "period"))
published = _table(
    "published", *_keys(Integer, "panel_id"), *_keys(Code, "flow", "product", "reporter"), *_keys(Integer, "period")
)
_stored_ids = _table("stored_ids", _id(), *_of(Integer, "stored"))


def begin(connection: Connection) -> None:
    """Create the tables. They go with the connection."""
    _temporary.create_all(connection, checkfirst=False)


def publish(connection: Connection, import_id: int) -> None:
    """Store all that is staged. On SQLite other writers wait meanwhile, so no row passes through Python."""
    for table in (new_series, changed_series, added, revised):
        refresh_statistics(connection, table)
    _add_series(connection, import_id)
    _change_series(connection, import_id)
    new = added.c
    rows = select(
        func.coalesce(_stored_ids.c.stored, new.series_id), new.period, new.mass, new.value, literal(import_id)
    ).select_from(added.outerjoin(_stored_ids, _stored_ids.c.id == new.series_id))
    connection.execute(observations.insert().from_select(["series_id", "period", "mass", "value", "import_id"], rows))
    _revise_observations(connection, import_id)


def _add_series(connection: Connection, import_id: int) -> None:
    new = new_series.c
    panel_id: ColumnElement[int] = new.panel_id
    for panel in connection.execute(select(new_panels).order_by(new_panels.c.id)).all():
        record = panels.insert().values(name=panel.name, calendar=panel.calendar, aligned=panel.aligned)
        stored = connection.execute(record.returning(panels.c.id)).scalar_one()
        panel_id = case((new.panel_id == panel.id, stored), else_=panel_id)
    copied = (*KEY, "is_trade", "absent")
    rows = select(
        panel_id,
        literal(import_id),
        *new[copied],
        func.coalesce(func.nullif(new.unit, ""), "t"),
        func.nullif(new.currency, ""),
    )
    highest = connection.scalar(select(func.coalesce(func.max(series.c.id), 0)))
    names = ["panel_id", "import_id", *copied, "unit", "currency"]
    if connection.scalar(select(new.id).limit(1)):
        connection.execute(series.insert().from_select(names, rows.order_by(new.id)))
        refresh_statistics(connection, series)
    # Ids rise in the order of insertion.
    pairs = select(func.row_number().over(order_by=series.c.id) + PROVISIONAL, series.c.id)
    ours = pairs.where(series.c.id > highest, series.c.import_id == import_id)
    connection.execute(_stored_ids.insert().from_select(["id", "stored"], ours))
    refresh_statistics(connection, _stored_ids)


def _change_series(connection: Connection, import_id: int) -> None:
    changes = series.c.id.in_(select(changed_series.c.id))
    before = select(literal(import_id), series.c.id, *series.c[TRAITS]).where(changes)
    connection.execute(series_revisions.insert().from_select(["import_id", "series_id", *TRAITS], before))
    statement = series.update().where(changes, series.c.id == changed_series.c.id)
    connection.execute(statement.values({name: changed_series.c[name] for name in TRAITS}))


def _revise_observations(connection: Connection, import_id: int) -> None:
    names = ["import_id", "series_id", "period", "mass", "value"]
    key = (literal(import_id), revised.c.series_id, revised.c.period)
    connection.execute(revisions.insert().from_select(names, select(*key, *revised.c["old_mass", "old_value"])))
    # Every row conflicts. SQLite does this faster than an UPDATE with a join, and needs the WHERE to parse it.
    dialect: Any = postgresql if connection.dialect.name == "postgresql" else sqlite
    insert = dialect.insert(observations).from_select(names, select(*key, *revised.c["mass", "value"]).where(true()))
    figures = {name: insert.excluded[name] for name in ("mass", "value")}
    connection.execute(insert.on_conflict_do_update(index_elements=["series_id", "period"], set_=figures))

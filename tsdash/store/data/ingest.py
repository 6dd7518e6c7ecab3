"""Merging series and observations into the store."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from sqlalchemy import (
    Boolean,
    Column,
    Connection,
    Double,
    Integer,
    MetaData,
    Table,
    Text,
    and_,
    case,
    exists,
    func,
    literal,
    or_,
    select,
)

from tsdash.periods import Calendar
from tsdash.store.bulk import insert_columns
from tsdash.store.tables.base import SERIES, Code
from tsdash.store.tables.data import observations, panels, revisions, series, series_revisions

OBSERVATION = np.dtype([("series_id", "i4"), ("period", "i4"), ("mass", "f8"), ("value", "f8")])  # NaN for NULL
_KEY = ("flow", "product", "origin", "destination")

_temporary = MetaData()
_incoming = Table(
    "incoming_series",
    _temporary,
    Column("position", Integer),
    *(Column(name, Code) for name in _KEY),
    Column("is_trade", Boolean),
    *(Column(name, Text) for name in ("absent", "unit", "currency")),
    prefixes=["TEMPORARY"],
)
# Those of the incoming series that the store had already.
_known = Table(
    "known_series",
    _temporary,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("position", Integer),
    *(Column(name, Text) for name in ("absent", "unit", "currency")),
    prefixes=["TEMPORARY"],
)
_replacements = Table(
    "replacements",
    _temporary,
    *(Column(name, Integer, primary_key=True) for name in ("series_id", "period")),
    *(Column(name, Double) for name in ("mass", "value")),
    prefixes=["TEMPORARY"],
)


@dataclass(frozen=True)
class Stored:
    """A batch of series as the store now has them, in the order given."""

    ids: np.ndarray
    units: np.ndarray
    currencies: np.ndarray  # "" for none
    first_periods: np.ndarray  # of their stored observations; NaN without any
    last_periods: np.ndarray
    new: int
    changed: bool


@contextmanager
def staging(connection: Connection) -> Iterator[None]:
    """The temporary tables that merging needs. After an error, the rollback removes them."""
    _temporary.create_all(connection, checkfirst=False)
    yield
    _temporary.drop_all(connection, checkfirst=False)


def ensure_panel(connection: Connection, name: str, calendar: Calendar, *, aligned: bool) -> tuple[int, Calendar]:
    """The id and the calendar of the panel with this name, which is created if need be."""
    find = select(panels.c.id, panels.c.calendar).where(panels.c.name == name)
    if connection.execute(find).first() is None:
        connection.execute(panels.insert().values(name=name, calendar=calendar, aligned=aligned))
    row = connection.execute(find).one()
    return row.id, row.calendar


def merge_series(
    connection: Connection, import_id: int, panel_id: int, absent: str | None, columns: dict[str, np.ndarray]
) -> Stored:
    """Add the series that are new. A stored one keeps its unit and currency, and its `absent` unless that is given.

    In `columns`, "" is the unit of a series that comes without masses and the currency of one without values.
    """
    count = len(columns["product"])
    _refill(connection, _incoming, {"position": list(range(count))} | {n: c.tolist() for n, c in columns.items()})
    ids, units, currencies = np.zeros(count, np.int32), columns["unit"].copy(), columns["currency"].copy()
    first, last = np.full(count, np.nan), np.full(count, np.nan)

    changed = _update_known(connection, import_id, panel_id, absent)
    of_series = observations.c.series_id == _known.c.id
    span = [select(end(observations.c.period)).where(of_series).scalar_subquery() for end in (func.min, func.max)]
    known = connection.execute(
        select(_known.c.position, _known.c.id, _known.c.unit, func.coalesce(_known.c.currency, ""), *span)
    ).all()
    if known:
        positions, *facts = zip(*known, strict=True)
        for array, fact in zip((ids, units, currencies, first, last), facts, strict=True):
            array[list(positions)] = np.array(fact, array.dtype)

    if len(known) < count:
        ids[ids == 0] = _insert_new(connection, import_id, panel_id)
    new = int(np.isnan(first).sum())
    return Stored(ids, units, currencies, first, last, new, changed or len(known) < count)


def _update_known(connection: Connection, import_id: int, panel_id: int, absent: str | None) -> bool:
    # An undone import can leave a series without observations behind, which then starts afresh.
    given, of_series = _incoming.c, observations.c.series_id == series.c.id
    empty = ~exists().where(of_series)
    without_mass = ~exists().where(of_series, observations.c.mass.is_not(None))
    connection.execute(_known.delete())
    same_key = and_(series.c.panel_id == panel_id, series.c.scope == SERIES, *(series.c[n] == given[n] for n in _KEY))
    found = select(
        series.c.id,
        given.position,
        given.absent if absent else case((empty, given.absent), else_=series.c.absent),
        case((and_(given.unit != "", given.unit != series.c.unit, without_mass), given.unit), else_=series.c.unit),
        func.coalesce(series.c.currency, func.nullif(given.currency, "")),
    ).select_from(
        # A left join fixes the order: one look-up for each incoming series, however large the store.
        _incoming.outerjoin(series, same_key)
    )
    connection.execute(_known.insert().from_select(list(_known.c), found.where(func.coalesce(series.c.id, 0) > 0)))
    _refresh_statistics(connection, _known)

    names = ("absent", "unit", "currency")
    differs = and_(
        series.c.id.in_(select(_known.c.id)),
        series.c.id == _known.c.id,
        or_(*(series.c[name].is_distinct_from(_known.c[name]) for name in names)),
    )
    before = select(literal(import_id), series.c.id, *(series.c[name] for name in names)).where(differs)
    connection.execute(series_revisions.insert().from_select(["import_id", "series_id", *names], before))
    return connection.execute(series.update().where(differs).values({n: _known.c[n] for n in names})).rowcount > 0


def _insert_new(connection: Connection, import_id: int, panel_id: int) -> list[int]:
    """Return the ids, which rise in the order of insertion."""
    given, copied = _incoming.c, (*_KEY, "is_trade", "absent")
    highest = connection.scalar(select(func.coalesce(func.max(series.c.id), 0)))
    is_new = given.position.not_in(select(_known.c.position))
    rows = select(
        literal(panel_id),
        literal(import_id),
        *(given[name] for name in copied),
        func.coalesce(func.nullif(given.unit, ""), "t"),
        func.nullif(given.currency, ""),
    )
    names = ["panel_id", "import_id", *copied, "unit", "currency"]
    connection.execute(series.insert().from_select(names, rows.where(is_new).order_by(given.position)))
    _refresh_statistics(connection, series)
    return list(connection.scalars(select(series.c.id).where(series.c.id > highest).order_by(series.c.id)).all())


def staged_observations(connection: Connection, first_period: int, last_period: int) -> np.ndarray:
    """What the store holds, within these periods, for the latest batch of `merge_series`."""
    query = select(*(observations.c[name] for name in OBSERVATION.names or ())).where(
        observations.c.series_id.in_(select(_known.c.id)), observations.c.period.between(first_period, last_period)
    )
    return np.fromiter(map(tuple, connection.execute(query).all()), OBSERVATION)


def add_observations(connection: Connection, import_id: int, rows: np.ndarray) -> None:
    insert_columns(connection, observations, _columns(rows) | {"import_id": [import_id] * len(rows)})


def revise_observations(connection: Connection, import_id: int, old: np.ndarray, new: np.ndarray) -> None:
    if not len(old):
        return
    insert_columns(connection, revisions, _columns(old) | {"import_id": [import_id] * len(old)})
    _refill(connection, _replacements, _columns(new))
    given = _replacements.c
    connection.execute(
        observations.update()
        .where(observations.c.series_id.in_(select(given.series_id)))
        .where(observations.c.series_id == given.series_id, observations.c.period == given.period)
        .values(mass=given.mass, value=given.value)
    )


def _columns(rows: np.ndarray) -> dict[str, list]:
    figures = {name: np.where(np.isnan(rows[name]), np.array(None), rows[name]).tolist() for name in ("mass", "value")}
    return {"series_id": rows["series_id"].tolist(), "period": rows["period"].tolist()} | figures


def _refill(connection: Connection, table: Table, columns: dict[str, list]) -> None:
    verb = "TRUNCATE" if connection.dialect.name == "postgresql" else "DELETE FROM"
    connection.exec_driver_sql(f"{verb} {table.name}")
    insert_columns(connection, table, columns)
    _refresh_statistics(connection, table)


def _refresh_statistics(connection: Connection, table: Table) -> None:
    """Postgres would go on planning for the table as it was before this transaction filled it."""
    if connection.dialect.name == "postgresql":
        connection.exec_driver_sql(f"ANALYZE {table.name}")

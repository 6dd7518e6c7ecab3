"""Merging series and observations into the store: worked out in temporary tables, then stored in a few statements."""

from dataclasses import dataclass

import numpy as np
from sqlalchemy import Connection, Table, and_, case, exists, func, or_, select

from tsdash.periods import Calendar
from tsdash.store.bulk import insert_columns
from tsdash.store.common import refresh_statistics
from tsdash.store.data import staging
from tsdash.store.data.staging import KEY, PROVISIONAL, TRAITS, incoming, known
from tsdash.store.tables.base import SERIES
from tsdash.store.tables.data import observations, panels, series

OBSERVATION = np.dtype([("series_id", "i4"), ("period", "i4"), ("mass", "f8"), ("value", "f8")])  # NaN for NULL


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


def ensure_panel(connection: Connection, name: str, calendar: Calendar, *, aligned: bool) -> tuple[int, Calendar]:
    """The id and the calendar of the panel with this name, which is staged if need be."""
    for table in (panels, staging.new_panels):
        if row := connection.execute(select(table.c.id, table.c.calendar).where(table.c.name == name)).first():
            return row.id, row.calendar
    number = _next_id(connection, staging.new_panels)
    connection.execute(staging.new_panels.insert().values(id=number, name=name, calendar=calendar, aligned=aligned))
    return number, calendar


def merge_series(connection: Connection, panel_id: int, absent: str | None, columns: dict[str, np.ndarray]) -> Stored:
    """Stage the series that are new. A stored one keeps its unit and currency, and its `absent` unless that is given.

    In `columns`, "" is the unit of a series that comes without masses and the currency of one without values.
    A series comes in one batch only.
    """
    count = len(columns["product"])
    ids, units, currencies = np.zeros(count, np.int32), columns["unit"].copy(), columns["currency"].copy()
    first, last = np.full(count, np.nan), np.full(count, np.nan)

    given = {name: columns[name].tolist() for name in (*KEY, *TRAITS)}
    _refill(connection, incoming, {"position": list(range(count))} | given)
    changed = _find_known(connection, panel_id, absent)
    of_series = observations.c.series_id == known.c.id
    span = [select(end(observations.c.period)).where(of_series).scalar_subquery() for end in (func.min, func.max)]
    found = connection.execute(
        select(known.c.position, known.c.id, known.c.unit, func.coalesce(known.c.currency, ""), *span)
    ).all()
    if found:
        positions, *facts = zip(*found, strict=True)
        for array, fact in zip((ids, units, currencies, first, last), facts, strict=True):
            array[list(positions)] = np.array(fact, array.dtype)

    if len(found) < count:
        is_new = ids == 0
        ids[is_new] = _next_id(connection, staging.new_series) + np.arange(count - len(found))
        rows = {name: column[is_new].tolist() for name, column in columns.items()}
        rows |= {"id": ids[is_new].tolist(), "panel_id": [panel_id] * (count - len(found))}
        insert_columns(connection, staging.new_series, rows)
    new = int(np.isnan(first).sum())
    return Stored(ids, units, currencies, first, last, new, changed or len(found) < count)


def _find_known(connection: Connection, panel_id: int, absent: str | None) -> bool:
    """Fill `known`, and stage what changes about those series. True if anything does."""
    # An undone import can leave a series without observations behind, which then starts afresh.
    given, of_series = incoming.c, observations.c.series_id == series.c.id
    empty = ~exists().where(of_series)
    without_mass = ~exists().where(of_series, observations.c.mass.is_not(None))
    connection.execute(known.delete())
    same_key = and_(series.c.panel_id == panel_id, series.c.scope == SERIES, *(series.c[n] == given[n] for n in KEY))
    found = select(
        series.c.id,
        given.position,
        given.absent if absent else case((empty, given.absent), else_=series.c.absent),
        case((and_(given.unit != "", given.unit != series.c.unit, without_mass), given.unit), else_=series.c.unit),
        func.coalesce(series.c.currency, func.nullif(given.currency, "")),
    ).select_from(
        # A left join fixes the order: one look-up for each incoming series, however large the store.
        incoming.outerjoin(series, same_key)
    )
    connection.execute(known.insert().from_select(list(known.c), found.where(func.coalesce(series.c.id, 0) > 0)))
    refresh_statistics(connection, known)

    differs = or_(*(series.c[name].is_distinct_from(known.c[name]) for name in TRAITS))
    changes = select(*known.c[("id", *TRAITS)]).where(exists().where(series.c.id == known.c.id, differs))
    statement = staging.changed_series.insert().from_select(["id", *TRAITS], changes)
    return connection.execute(statement.execution_options(preserve_rowcount=True)).rowcount > 0


def _next_id(connection: Connection, table: Table) -> int:
    return connection.execute(select(func.coalesce(func.max(table.c.id), PROVISIONAL) + 1)).scalar_one()


def stored_observations(connection: Connection, first_period: int, last_period: int) -> np.ndarray:
    """What the store holds, within these periods, for the latest batch of `merge_series`."""
    query = select(*(observations.c[name] for name in OBSERVATION.names or ())).where(
        observations.c.series_id.in_(select(known.c.id)), observations.c.period.between(first_period, last_period)
    )
    return np.fromiter(map(tuple, connection.execute(query).all()), OBSERVATION)


def add_observations(connection: Connection, rows: np.ndarray) -> None:
    """Stage observations that the store lacks."""
    insert_columns(connection, staging.added, _columns(rows))


def revise_observations(connection: Connection, old: np.ndarray, new: np.ndarray) -> None:
    """Stage new figures for stored observations, and keep the old for an undo."""
    before = _columns(old)
    insert_columns(connection, staging.revised, _columns(new) | {f"old_{n}": before[n] for n in ("mass", "value")})


def _columns(rows: np.ndarray) -> dict[str, list]:
    figures = {name: np.where(np.isnan(rows[name]), np.array(None), rows[name]).tolist() for name in ("mass", "value")}
    return {"series_id": rows["series_id"].tolist(), "period": rows["period"].tolist()} | figures


def _refill(connection: Connection, table: Table, columns: dict[str, list]) -> None:
    verb = "TRUNCATE" if connection.dialect.name == "postgresql" else "DELETE FROM"
    connection.exec_driver_sql(f"{verb} {table.name}")
    insert_columns(connection, table, columns)
    refresh_statistics(connection, table)

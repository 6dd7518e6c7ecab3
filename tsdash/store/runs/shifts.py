"""The shifts of a run, as events and counterparts need them."""

from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, Select, func, select

from tsdash.store.tables.base import SERIES
from tsdash.store.tables.data import product_labels, series
from tsdash.store.tables.runs import SIZE, results


class Shift(NamedTuple):
    series_id: int
    rank: int
    flow: str
    product: str
    origin: str
    destination: str
    label: str | None
    unit: str  # of the volume
    period: int
    direction: int
    height: float  # observed, where the run has that
    volume: float  # signed, for each period: mass in a run on mass, else money
    percent: float | None
    t: float


def one(connection: Connection, run_id: int, measure: str, series_id: int, rank: int) -> Shift | None:
    query = _trade_shifts(run_id, measure).where(results.c.series_id == series_id, results.c.rank == rank)
    row = connection.execute(query).first()
    return Shift(*row) if row else None


def matching(
    connection: Connection, run_id: int, measure: str, condition: ColumnElement[bool], destination: str | None = None
) -> list[Shift]:
    query = _trade_shifts(run_id, measure).where(condition)
    if destination is not None:
        query = query.where(results.c.destination == destination)
    # In this order SQLite reads the rows as they lie, and not by |t|.
    return [Shift(*row) for row in connection.execute(query.order_by(results.c.series_id, results.c.rank))]


def under_heading(
    connection: Connection, run_id: int, measure: str, panel_id: int, heading: str, condition: ColumnElement[bool]
) -> list[Shift]:
    """The shifts of products whose code begins with `heading`, found through the index of the series' keys."""
    keys = series.alias()
    ids = select(keys.c.id).where(
        keys.c.panel_id == panel_id,
        keys.c.flow.in_(["import", "export"]),
        keys.c.product >= heading,  # Postgres takes no collation inside a BETWEEN
        keys.c.product < heading + "\U0010ffff",
    )
    query = _trade_shifts(run_id, measure).where(results.c.series_id.in_(ids), condition)
    return [Shift(*row) for row in connection.execute(query)]


def significant(p_value: float, direction: int, first_period: int, last_period: int) -> ColumnElement[bool]:
    within = results.c.period.between(first_period, last_period)
    counts = results.c.reason.is_(None) & (results.c.p_value <= p_value)
    return counts & (results.c.direction == direction) & within


def descriptions(connection: Connection, panel_id: int) -> dict[int, tuple[str | None, str, str | None]]:
    """The product's label, the unit and the currency of every series and total of a panel."""
    query = (
        select(series.c.id, product_labels.c.label, series.c.unit, series.c.currency)
        .outerjoin(product_labels, product_labels.c.product == series.c.product)
        .where(series.c.panel_id == panel_id)
    )
    return {row.id: (row.label, row.unit, row.currency) for row in connection.execute(query)}


def _trade_shifts(run_id: int, measure: str) -> Select:
    by_value = measure != "mass"
    return (
        select(
            *results.c["series_id", "rank", "flow", "product", "origin", "destination"],
            product_labels.c.label,
            func.coalesce(series.c.currency, "") if by_value else series.c.unit,
            *results.c["period", "direction"],
            SIZE,
            *results.c["money" if by_value else "tonnes", "percent", "t"],
        )
        .join_from(results, series)
        .outerjoin(product_labels, product_labels.c.product == results.c.product)
        .where(results.c.run_id == run_id, results.c.period.is_not(None), series.c.is_trade, results.c.scope == SERIES)
    )

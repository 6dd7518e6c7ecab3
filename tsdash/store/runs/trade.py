"""A run's trade as it saw it, read back to look for leads."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection, Row, func, select

from tsdash.periods import Calendar
from tsdash.store.runs.result_reading import FlagLimits, flagged_clause
from tsdash.store.tables.base import SERIES
from tsdash.store.tables.data import observations, panels, series
from tsdash.store.tables.runs import fits, results, runs

_FLOWS = ("export", "import")


class Window(NamedTuple):
    """What a run covers, which is known before it is complete."""

    id: int
    panel_id: int
    measure: str
    first_period: int
    last_period: int
    calendar: Calendar


def window(connection: Connection, run_id: int) -> Window | None:
    """None for a run that has been removed, or is being removed."""
    query = select(*runs.c[Window._fields[:-1]], panels.c.calendar).join_from(runs, panels)
    row = connection.execute(query.where(runs.c.id == run_id, runs.c.fingerprint != "")).first()
    return Window._make(row) if row else None


def products(connection: Connection, run: Window, flow: str) -> list[tuple[str, int]]:
    """The panel's traded products in byte order, each with its number of series and totals."""
    query = (
        select(series.c.product, func.count())
        .where(series.c.panel_id == run.panel_id, series.c.flow == flow, series.c.is_trade)
        .group_by(series.c.product)
        .order_by(series.c.product)
    )
    return [(product, count) for product, count in connection.execute(query)]


def figures(connection: Connection, run: Window, flow: str, first: str, last: str) -> Sequence[Row[Any]]:
    """The series and totals of the products from `first` to `last`, with their packed figures and market lines."""
    keys = series.c["product", "origin", "destination", "scope", "summed_in"]
    # As subqueries, so that no database starts from all the run's fits.
    of_series = fits.c.run_id == run.id, fits.c.series_id == series.c.id
    line = select(fits.c.market_line).where(*of_series, series.c.scope != SERIES).scalar_subquery()
    observed = select(fits.c.observed).where(*of_series).scalar_subquery()
    query = (
        select(series.c.id, *keys, *series.c["unit", "currency"], line.label("line"), observed.label("observed"))
        .where(series.c.panel_id == run.panel_id, series.c.flow == flow, series.c.is_trade)
        .where(series.c.product >= first, series.c.product <= last)
        .order_by(*keys)
    )
    rows: Sequence[Any] = connection.execute(query).all()
    return [row for row in rows if row.observed is not None]


def flagged_shifts(connection: Connection, run_id: int, limits: FlagLimits) -> Iterator[Row[Any]]:
    """Of series and totals alike."""
    columns = ("series_id", "rank", "scope", "flow", "product", "origin", "destination", "period", "direction")
    query = select(*results.c[columns]).where(results.c.run_id == run_id, flagged_clause(limits))
    return iter(connection.execute(query.execution_options(yield_per=5000)))


def regular_flows(connection: Connection, run_id: int) -> dict[str, int]:
    """How many import series of each destination trade regularly."""
    regular = results.c.scope == SERIES, results.c.rank == 0, results.c.flow == "import", results.c.pattern == "regular"
    query = select(results.c.destination, func.count()).where(results.c.run_id == run_id, *regular)
    return {row[0]: row[1] for row in connection.execute(query.group_by(results.c.destination))}


def route(
    connection: Connection, run: Window, codes: Sequence[str], origin: str, destination: str
) -> tuple[Row[Any], Sequence[Row[Any]]] | None:
    """Any panel's series between two countries, of the longest of the codes; and its period, mass and value."""
    alike = select(panels.c.id).where(panels.c.calendar == run.calendar)
    query = (
        select(*series.c["id", "product", "unit", "currency", "absent"])
        .where(series.c.panel_id.in_(alike), series.c.flow.in_(_FLOWS), series.c.product.in_(codes))
        .where(series.c.origin == origin, series.c.destination == destination, series.c.scope == SERIES)
        .order_by(series.c.product.desc(), series.c.flow, series.c.id)
    )
    for found in connection.execute(query).all():
        observed = select(*observations.c["period", "mass", "value"]).where(observations.c.series_id == found.id)
        if rows := connection.execute(observed.order_by(observations.c.period)).all():
            return found, rows
    return None

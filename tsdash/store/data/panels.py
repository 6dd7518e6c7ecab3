"""Reading a panel's series and observations for a run, a page at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, exists, func, select

from tsdash.periods import Calendar
from tsdash.store.data.overlaps import set_aside
from tsdash.store.tables.data import observations, panels, series

# Undoing an import leaves behind the series that a run or a finding refers to.
_OBSERVED = exists().where(observations.c.series_id == series.c.id)


@dataclass(frozen=True)
class Panel:
    id: int
    name: str
    calendar: Calendar
    aligned: bool
    series_count: int


class SeriesKey(NamedTuple):
    id: int
    flow: str
    product: str
    origin: str
    destination: str
    is_trade: bool
    absent: str
    unit: str
    currency: str | None

    @property
    def reporter(self) -> str:
        return self.origin if self.flow == "export" else self.destination

    @property
    def partner(self) -> str:
        return self.destination if self.flow == "export" else self.origin


def list_panels(connection: Connection) -> list[Panel]:
    """The panels that hold series, smallest first."""
    count = func.count(series.c.id).label("series_count")
    columns = panels.c["id", "name", "calendar", "aligned"]
    query = select(*columns, count).join_from(panels, series).where(_OBSERVED).group_by(*columns)
    return [Panel(**row._mapping) for row in connection.execute(query.order_by(count, panels.c.id))]


def has_figures(connection: Connection, panel_id: int, column: Literal["mass", "value"]) -> bool:
    known = exists().where(observations.c.series_id == series.c.id, observations.c[column].is_not(None))
    return connection.scalar(select(series.c.id).where(series.c.panel_id == panel_id, known).limit(1)) is not None


def span(connection: Connection, panel_id: int) -> tuple[int, int] | None:
    """The panel's first and last period. Two index look-ups a series, not a scan of every observation."""
    first, last = (
        select(end(observations.c.period)).where(observations.c.series_id == series.c.id).scalar_subquery()
        for end in (func.min, func.max)
    )
    row = connection.execute(select(func.min(first), func.max(last)).where(series.c.panel_id == panel_id)).one()
    return None if row[0] is None else (row[0], row[1])


def read_pages(
    connection: Connection, panel_id: int, first: int, last: int, size: int
) -> Iterator[list[tuple[SeriesKey, NDArray[np.float64]]]]:
    """Every series by id, `size` at a time, each with its rows of period, mass and value (NaN for NULL).

    An aggregate beside its own details is left out.
    """
    skipped = set_aside(connection, panel_id)
    of_panel = select(*series.c[SeriesKey._fields]).where(series.c.panel_id == panel_id, _OBSERVED).order_by("id")
    in_window = (
        select(*observations.c["series_id", "period", "mass", "value"])
        .where(observations.c.period.between(first, last))
        .order_by(observations.c.series_id, observations.c.period)
    )
    for page in connection.execute(of_panel.execution_options(yield_per=size)).partitions():
        keys = [SeriesKey(*row) for row in page if row.id not in skipped]
        if not keys:
            continue
        ids = [key.id for key in keys]
        found = connection.execute(in_window.where(observations.c.series_id.in_(ids)))
        # Row by row: a list of them all keeps the garbage collector busy for twice as long as the reading takes.
        rows = np.fromiter(chain.from_iterable(found), np.float64).reshape(-1, 4)
        yield list(zip(keys, np.split(rows[:, 1:], np.searchsorted(rows[:, 0], ids[1:])), strict=True))

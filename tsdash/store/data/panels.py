"""Reading a panel's series and observations for a run, a page at a time."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, case, exists, func, select

from tsdash.periods import Calendar
from tsdash.store.common import chunks
from tsdash.store.data.overlaps import set_aside
from tsdash.store.tables.data import observations, panels, series

# Totals have no observations. Nor have the series that an undone import left behind for a run or a finding.
_OBSERVED = exists().where(observations.c.series_id == series.c.id)


@dataclass(frozen=True)
class Panel:
    id: int
    name: str
    calendar: Calendar
    aligned: bool
    series_count: int


# One record for each series. The partner is the origin of an import and the destination of an export.
_TEXTS = ("flow", "product", "origin", "destination", "absent", "unit", "currency")
KEY = np.dtype([("id", "i8"), ("is_trade", "?"), *((name, "O") for name in (*_TEXTS, "partner", "reporter"))])
Keys = NDArray[np.void]


def list_panels(connection: Connection) -> list[Panel]:
    """The panels that hold series, smallest first."""
    count = func.count(series.c.id).label("series_count")
    columns = panels.c["id", "name", "calendar", "aligned"]
    query = select(*columns, count).join_from(panels, series).where(_OBSERVED).group_by(*columns)
    return [Panel(**row._mapping) for row in connection.execute(query.order_by(count, panels.c.id))]


def has_observations(connection: Connection) -> bool:
    return connection.scalar(select(observations.c.period).limit(1)) is not None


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


def traded_products(connection: Connection, panel_id: int) -> set[tuple[str, str]]:
    """The flow and code of each product."""
    query = select(*series.c["flow", "product"]).where(series.c.panel_id == panel_id, series.c.is_trade, _OBSERVED)
    return {(flow, product) for flow, product in connection.execute(query.distinct())}


def product_starts(keys: Keys) -> list[int]:
    """The rows at which a flow and product begin."""
    other = (keys["product"][1:] != keys["product"][:-1]) | (keys["flow"][1:] != keys["flow"][:-1])
    return [0, *(np.flatnonzero(other) + 1).tolist()] if len(keys) else []


def read_pages(
    connection: Connection, panel_id: int, first: int, last: int, size: int, products: Collection[str] | None = None
) -> Iterator[tuple[Keys, NDArray[np.float64]]]:
    """Every series by its key, about `size` at a time; a traded product is never cut in two.

    With the keys come their observations: rows of the key's place, the period, mass and value (NaN for NULL).
    An aggregate beside its own details is left out, and so is any product beyond `products`, if those are given.
    """
    in_window = select(*observations.c["series_id", "period", "mass", "value"]).where(
        observations.c.period.between(first, last)
    )
    for keys in _key_pages(connection, panel_id, size, products):
        by_id, parts = np.argsort(keys["id"]), []
        for ids in chunks(keys["id"][by_id].tolist()):
            with connection.execute(in_window.where(observations.c.series_id.in_(ids))) as found:
                # The driver's own tuples, one by one: a list of rows would keep the garbage collector busy.
                cells = chain.from_iterable(found.cursor)  # type: ignore[arg-type, var-annotated]
                parts.append(np.fromiter(cells, np.float64))
        rows = np.concatenate(parts).reshape(-1, 4)
        rows[:, 0] = by_id[np.searchsorted(keys["id"][by_id], rows[:, 0])]
        yield keys, rows


def _key_pages(connection: Connection, panel_id: int, size: int, products: Collection[str] | None) -> Iterator[Keys]:
    exports, origin, destination = series.c.flow == "export", series.c.origin, series.c.destination
    sides = case((exports, destination), else_=origin), case((exports, origin), else_=destination)
    query = (
        select(*series.c[("id", "is_trade", *_TEXTS)], *sides)
        .where(series.c.panel_id == panel_id, _OBSERVED)
        .order_by(series.c.flow, series.c.product, origin, destination)
    )
    if products is not None:
        query = query.where(series.c.product.in_(sorted(products)))
    waiting, skipped = np.zeros(0, KEY), set_aside(connection, panel_id)
    for rows in connection.execute(query.execution_options(yield_per=size)).partitions():
        keys = np.concatenate([waiting, np.array([tuple(row) for row in rows if row[0] not in skipped], KEY)])
        start = max(product_starts(keys), default=0)
        cut = start if keys["is_trade"][start:].any() else len(keys)
        if cut:
            yield keys[:cut]
        waiting = keys[cut:]
    if len(waiting):
        yield waiting

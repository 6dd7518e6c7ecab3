"""A run's stored figures, heading by heading, in batches that any worker can search."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

import numpy as np
from sqlalchemy import Row

from tsdash.leads.averages import Floats
from tsdash.leads.heading import Flagged, Heading, Trade, heading_of
from tsdash.runs.panel.blocks import total_scope
from tsdash.store.database import Store
from tsdash.store.runs import trade
from tsdash.store.runs.packing import unpack_many
from tsdash.store.runs.trade import Window
from tsdash.store.tables.base import PRICE, SERIES

BATCH_ROWS = 1000  # series and totals, unless one heading has more
LARGEST_HEADING = 30_000  # beyond any real one; a larger is searched in parts, so that memory stays flat


def heading_batches(store: Store, run: Window, flagged: Mapping[int, Sequence[Flagged]]) -> Iterator[list[Heading]]:
    """Every heading that has totals."""
    for flow in ("import", "export"):
        with store.read() as connection:
            products = trade.products(connection, run, flow)
        for first, last in _ranges(products):
            with store.read() as connection:
                rows = trade.figures(connection, run, flow, first, last)
            under = groupby(rows, key=lambda row: heading_of(row.product))
            if batch := [heading for _, some in under for heading in _headings(run, flow, list(some), flagged)]:
                yield batch


def _ranges(products: Sequence[tuple[str, int]]) -> Iterator[tuple[str, str]]:
    start = rows = 0
    for place, (product, count) in enumerate(products):
        rows += count
        goes_on = place + 1 < len(products) and heading_of(products[place + 1][0]) == heading_of(product)
        if place + 1 == len(products) or rows >= (LARGEST_HEADING if goes_on else BATCH_ROWS):
            yield products[start][0], product
            start, rows = place + 1, 0


def _headings(
    run: Window, flow: str, rows: Sequence[Row[Any]], flagged: Mapping[int, Sequence[Flagged]]
) -> Iterator[Heading]:
    """One for each unit and currency, since those are never added."""
    by_scope = defaultdict(list)
    for row in rows:
        by_scope[row.scope].append(row)
    all_totals = by_scope[total_scope(run.measure)]
    price_ids = {_key(row): row.id for row in by_scope[PRICE]}
    for unit, currency in dict.fromkeys((row.unit, row.currency) for row in all_totals):
        totals = [row for row in all_totals if (row.unit, row.currency) == (unit, currency)]
        series = [row for row in by_scope[SERIES] if row.unit == unit and row.currency in (currency, None)]
        twins = {row.id: price_ids[_key(row)] for row in totals if _key(row) in price_ids}
        ids = (*(row.id for row in (*totals, *series)), *twins.values())
        if series:
            yield Heading(
                *(flow, run.measure, unit, currency, run.calendar, run.first_period),
                totals=_trade(totals, flow),
                series=_trade(series, flow),
                price_ids=twins,
                flagged={one: flagged[one] for one in ids if one in flagged},
                swings=None if run.measure == "price" else _swings(totals, run),
            )


def _key(total: Row[Any]) -> tuple[str, ...]:
    return total.product, total.origin, total.destination, total.summed_in


def _swings(totals: Sequence[Row[Any]], run: Window) -> Floats:
    none = np.full(run.last_period - run.first_period + 1, np.nan)
    return np.array([none if row.line is None else np.frombuffer(row.line, "<f4") for row in totals], float)


def _trade(rows: Sequence[Row[Any]], flow: str) -> Trade:
    ids, products, origins, destinations, *_, observed = zip(*rows, strict=True)
    partners, reporters = (destinations, origins) if flow == "export" else (origins, destinations)
    return Trade(ids, products, partners, reporters, *unpack_many(observed))

"""Changes of product code in a run: one series across a renaming or a merger, and no finding from either.

The series of the new code gets the figures of the old ones on its route. An old series whose route the new code
lacks takes the new code's place there, so that its end shows as the stop that it is.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from tsdash import periods
from tsdash.periods import Calendar
from tsdash.reference.code_changes import CodeChanges
from tsdash.runs.panel.blocks import Block, Figures
from tsdash.runs.panel.gaps import Mask
from tsdash.store.data.panels import Keys, product_starts
from tsdash.store.runs.run_writing import Batch
from tsdash.store.tables.base import PRICE, SERIES

Page = tuple[Figures, Mask]  # with the cells that have a figure
Product = tuple[str, str]  # flow and code

_ROUTE = ["origin", "destination", "unit", "currency"]


class ChangedCodes:
    """What the table of code changes means for one panel's products in one window."""

    def __init__(self, changes: CodeChanges, products: set[Product], window: range, calendar: Calendar) -> None:
        self._changes, self._months = changes, 12 // periods.PER_YEAR[calendar]
        first, last = window[0] * self._months, window[-1] * self._months
        self._heirs: dict[Product, str] = {}
        self._whole: set[Product] = set()  # new codes whose old ones are all in the panel
        for flow, code in products:
            *old, heir = changes.family(code, first, last)
            if heir != code and (flow, heir) in products:
                self._heirs[flow, code] = heir
                if all((flow, other) in products for other in old):
                    self._whole.add((flow, heir))
        self._waiting: dict[Product, list[Page]] = defaultdict(list)
        self._routes: dict[Product, set[tuple]] = {}

    @property
    def codes_to_read(self) -> set[str]:
        """The codes that `prepare` must be shown: the old ones and their heirs."""
        return {code for (_, old), heir in self._heirs.items() for code in (old, heir)}

    def prepare(self, pages: Iterable[Page]) -> None:
        """Keep the old codes' figures, since a code and its heir may lie on any two pages."""
        for page in pages:
            for product, (figures, reported) in _products(page):
                self._routes[product] = set(figures.keys[_ROUTE].tolist())
                if product in self._heirs:
                    self._waiting[product[0], self._heirs[product]].append((figures, reported))

    def joined(self, page: Page) -> Page:
        """The page with the old codes' figures in their heirs'."""
        if not self._waiting:
            return page
        parts = [self._joined(product, part) for product, part in _products(page)]
        return Figures.joined([figures for figures, _ in parts]), np.concatenate([cells for _, cells in parts])

    def without_old_totals(self, block: Block) -> Block:
        """The totals of a new code hold those of its old ones, which would tell each story a second time."""
        if not self._heirs:
            return block
        old = np.array([product in self._heirs for product in block.keys[["flow", "product"]].tolist()], bool)
        return replace(block, twins=block.twins & ~old) if block.scope == SERIES else block.take(~old)

    def explain(self, rows: Batch, measure: str) -> None:
        """Give its reason to each shift that a change of code accounts for, and drop such early warnings."""
        if not self._changes:
            return
        products = {}
        for row in rows.results:
            product = products[row["series_id"]] = row["flow"], row["product"]
            if not row["direction"]:
                continue
            # Goods that came or went change the price either way.
            ways = (-1, 1) if measure == "price" or row["scope"] == PRICE else (row["direction"],)
            complete = row["pattern"] in ("started", "stopped")
            sentences = (self._sentence(product, row["period"], way, complete) for way in ways)
            row["reason"] = next(filter(None, sentences), row["reason"])
        rows.early_warnings[:] = [
            row
            for row in rows.early_warnings
            if not self._sentence(products[row["series_id"]], row["period"], np.sign(row["observed"] - row["expected"]))
        ]

    def notes(self) -> list[str]:
        """For the run's summary."""
        count = len({code for _, code in self._heirs})
        return (
            [f"Codes that were renamed or merged, and are followed under their new code: {count:,}."] if count else []
        )

    def _sentence(self, product: Product, period: int, direction: int, complete: bool = False) -> str | None:
        if heir := self._heirs.get(product):
            return f"Change of code: {product[1]} is followed as {heir}, and its shifts count there."
        if product in self._whole:
            return None
        return self._changes.explains(product[1], period * self._months, direction, complete)

    def _joined(self, product: Product, page: Page) -> Page:
        figures, reported = page
        if heir := self._heirs.get(product):
            stays = ~np.isin(figures.keys["id"], self._stand_ins((product[0], heir)))
            return figures.take(stays), reported[stays]
        if product not in self._waiting:
            return page
        parts = [page, *self._waiting[product]]
        figures, reported = Figures.joined([part for part, _ in parts]), np.concatenate([cells for _, cells in parts])
        kept = _first_on_each_route(figures.keys)
        for row, into in enumerate(kept):
            if into != row:
                for table in (figures.mass, figures.value):
                    added = np.where(reported[into], table[into], 0) + table[row]
                    table[into] = np.where(reported[row], added, table[into])
                reported[into] |= reported[row]
        codes = [part.keys["product"][0] for part, _ in parts]
        figures.keys["product"] = product[1]
        figures.gap_notes[:] = f"Change of code: followed as one series across {', '.join(codes[1:])} and {codes[0]}."
        rows = np.unique(kept)
        return figures.take(rows), reported[rows]

    def _stand_ins(self, heir: Product) -> list[int]:
        """The old series that take the new code's place on a route."""
        keys = np.concatenate([figures.keys for figures, _ in self._waiting[heir]])
        first = keys[np.unique(_first_on_each_route(keys))]
        return [
            series_id for series_id, *route in first[["id", *_ROUTE]].tolist() if (*route,) not in self._routes[heir]
        ]


def _first_on_each_route(keys: Keys) -> list[int]:
    """For each row, the first row that has its route."""
    first: dict[tuple, int] = {}
    return [first.setdefault(route, row) for row, route in enumerate(keys[_ROUTE].tolist())]


def _products(page: Page) -> Iterator[tuple[Product, Page]]:
    figures, reported = page
    for start, stop in pairwise([*product_starts(figures.keys), len(figures)]):
        rows = slice(start, stop)
        yield (figures.keys["flow"][start], figures.keys["product"][start]), (figures.take(rows), reported[rows])

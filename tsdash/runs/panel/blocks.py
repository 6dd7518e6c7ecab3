"""What a run fits, as arrays of series x periods: each market's series, totals and price totals."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from itertools import pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from tsdash import periods
from tsdash.periods import Calendar
from tsdash.runs.market import market_lines
from tsdash.runs.measures import Floats, Trade, measure_values, sums_by
from tsdash.runs.panel.totals import absence_note, sum_over_reporters
from tsdash.store.data.panels import Keys, product_starts
from tsdash.store.tables.base import PRICE, SERIES, TOTAL, TOTAL_REPORTER

Known = tuple[tuple[int, int], ...]  # the index and direction of each shift that the previous run flagged


@dataclass(frozen=True)
class Figures:
    """Series with one window, a row each. NaN is a missing period."""

    keys: Keys
    first_period: int
    mass: Floats
    value: Floats
    gap_notes: NDArray[np.object_]

    def __len__(self) -> int:
        return len(self.keys)

    def take(self, rows: slice | NDArray[Any]) -> Self:
        """Those rows of every array."""
        return replace(self, **{name: getattr(self, name)[rows] for name in self._arrays()})

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """One below the other. All but their arrays must agree."""
        arrays: dict[str, Any] = {
            name: np.concatenate([getattr(part, name) for part in parts]) for name in parts[0]._arrays()
        }
        return replace(parts[0], **arrays)

    def _arrays(self) -> list[str]:
        return [field.name for field in fields(self) if isinstance(getattr(self, field.name), np.ndarray)]


@dataclass(frozen=True)
class Block(Figures):
    """Figures that are ready to be fitted. No row needs another any more, so a block may be cut anywhere."""

    scope: str
    measure: str
    calendar: Calendar
    y: Floats  # the figures in that measure
    lines: Floats  # the market's; NaN throughout for a row that has none
    wholes: Floats  # the mean trade of which a shift is a share; NaN where that is the row's own level
    # A market's only reporter: each series is its own total, and is fitted once and stored as both.
    twins: NDArray[np.bool_]
    twin_ids: NDArray[np.int64]  # filled in with the totals' ids
    known: NDArray[np.object_]  # filled in with each row's `Known`

    @property
    def trade(self) -> Trade:
        """The figures that sizes come from."""
        return Trade(self.y, self.mass, self.value, self.measure, periods.PER_YEAR[self.calendar])

    def basis(self, row: int) -> str:
        """What a change of that row is a share of."""
        return "own" if np.isnan(self.wholes[row]) else "market"

    def share(self, row: int, change: float, own_level: float) -> float:
        """The size of a change against the row's basis."""
        whole = abs(own_level if self.basis(row) == "own" else float(self.wholes[row]))
        return abs(change) / whole if whole else 0.0

    def twin_totals(self) -> Self:
        """The totals that the twins stand for."""
        twins = self.take(self.twins)
        keys = _total_keys(twins.keys)
        keys["id"] = twins.twin_ids
        return replace(twins, keys=keys, scope=total_scope(self.measure))


def total_scope(measure: str) -> str:
    """The scope of the totals that are fitted in this measure."""
    return PRICE if measure == "price" else TOTAL


def blocks_of(page: Figures, measure: str, calendar: Calendar, with_totals: bool = True) -> list[Block]:
    """One block for each scope of a page of whole products. The totals have no ids yet."""
    blocks = [] if (trade := page.keys["is_trade"]).all() else [_block(page.take(~trade), SERIES, measure, calendar)]
    page = page.take(trade)
    for start, stop in pairwise([*product_starts(page.keys), len(page)]):
        product = page.take(slice(start, stop))
        wholes = _reporters_trade(product, measure)
        for rows, market in _markets(product):
            alone = len(set(market.keys["reporter"])) == 1
            twins = np.full(len(market), alone and with_totals)
            blocks.append(replace(_block(market, SERIES, measure, calendar), wholes=wholes[rows], twins=twins))
            blocks += _total_blocks(market, measure, calendar, alone) if with_totals else []
    by_scope = ([block for block in blocks if block.scope == scope] for scope in (SERIES, TOTAL, PRICE))
    return [Block.joined(some) for some in by_scope if some]


def _markets(product: Figures) -> Iterator[tuple[NDArray[np.bool_], Figures]]:
    """Figures in different units or currencies are never added. A series without values fits any currency."""
    keys = product.keys.copy()
    for unit in sorted(set(keys["unit"])):
        in_unit = keys["unit"] == unit
        currencies = sorted(set(keys["currency"][in_unit]) - {None}) or [None]
        keys["currency"][in_unit & ~keys["currency"].astype(bool)] = currencies[0]
        for currency in currencies:
            rows = in_unit & (keys["currency"] == currency)
            yield rows, replace(product, keys=keys).take(rows)


def _reporters_trade(product: Figures, measure: str) -> Floats:
    """For each series, its reporter's mean trade in the product."""
    if measure == "price":
        return np.full(len(product), np.nan)
    keys = product.keys
    labels = zip(keys["reporter"], keys["currency" if measure == "value" else "unit"], strict=True)
    numbers: dict[tuple[str, str | None], int] = {}
    group = np.array([numbers.setdefault(label, len(numbers)) for label in labels])
    return sums_by(group, mean_sizes(measure_values(product.mass, product.value, measure)))[group]


def mean_sizes(values: Floats) -> Floats:
    """The mean absolute figure of each row; 0 for a row without any."""
    return np.nansum(np.abs(values), axis=1) / np.maximum(np.isfinite(values).sum(axis=1), 1)


def _total_blocks(market: Figures, measure: str, calendar: Calendar, alone: bool) -> Iterator[Block]:
    if measure != "price" and not alone:
        totals = _block(_totals(market, measure, calendar), TOTAL, measure, calendar)
        yield replace(totals, wholes=np.full(len(totals), mean_sizes(totals.y).sum()))
    # A price is of the trade that has both figures.
    both = np.isfinite(market.mass) & np.isfinite(market.value)
    if both.any() and not (alone and measure == "price"):
        priced = replace(market, mass=np.where(both, market.mass, np.nan), value=np.where(both, market.value, np.nan))
        yield _block(_totals(priced, "price", calendar), PRICE, "price", calendar)


def _block(figures: Figures, scope: str, measure: str, calendar: Calendar) -> Block:
    keys, count = figures.keys, len(figures)
    y = measure_values(figures.mass, figures.value, measure)
    lines = market_lines(y, keys["partner"], keys["reporter"]) if keys["is_trade"].all() else np.full(y.shape, np.nan)
    lines = lines.astype(np.float32).astype(np.float64)  # as they are stored, so that a refit sees the same
    known = np.empty(count, object)
    known.fill(())
    rest = np.full(count, np.nan), np.zeros(count, bool), np.zeros(count, np.int64), known
    own = keys, figures.first_period, figures.mass, figures.value, figures.gap_notes
    return Block(*own, scope, measure, calendar, y, lines, *rest)


def _totals(market: Figures, measure: str, calendar: Calendar) -> Figures:
    _, first, total = np.unique(market.keys["partner"], return_index=True, return_inverse=True)
    year = periods.PER_YEAR[calendar]
    mass, value = (sum_over_reporters(figures, total, year) for figures in (market.mass, market.value))
    fitted = value if measure == "value" else mass
    notes = np.full(len(first), None)
    for number in np.unique(total[fitted.absent.any(axis=1) | market.gap_notes.astype(bool)]):
        rows = total == number
        own_notes = set(market.gap_notes[rows])
        if len(own_notes) == 1 and None not in own_notes:  # all are absent together, and say why
            notes[number] = own_notes.pop()
        else:
            reporters = market.keys["reporter"][rows].tolist()
            notes[number] = absence_note(
                fitted.totals[number], fitted.absent[rows], reporters, market.first_period, calendar
            )
    return Figures(_total_keys(market.keys[first]), market.first_period, mass.totals, value.totals, notes)


def _total_keys(keys: Keys) -> Keys:
    totals, exports = keys.copy(), keys["flow"] == "export"
    totals["id"] = 0
    totals["reporter"] = totals["origin"][exports] = totals["destination"][~exports] = TOTAL_REPORTER
    return totals

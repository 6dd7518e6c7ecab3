"""A market in the periods before and after a chosen one. All figures are observed means a period."""

from collections import defaultdict
from collections.abc import Container, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from tsdash.leads.averages import means
from tsdash.periods import PER_YEAR
from tsdash.reference.customs_unions import in_one_union
from tsdash.runs.measures import Floats
from tsdash.store.runs.run_reading import Run
from tsdash.web.pages.market.trade import Key, Market, Trade


class Sides(NamedTuple):
    """The columns before and after."""

    before: slice
    after: slice

    @classmethod
    def around(cls, run: Run, period: int, length: int) -> Self:
        """Up to `length` periods on either side; `period` is the first of those after."""
        index, end = period - run.first_period, run.last_period - run.first_period + 1
        return cls(slice(max(0, index - length), index), slice(index, min(end, index + length)))


class Standing(NamedTuple):
    """Mean volume and unit price on each side. NaN where a side has no figure."""

    before: float
    after: float
    price_before: float
    price_after: float

    @property
    def change(self) -> float:
        """In volume."""
        return self.after - self.before

    @property
    def size(self) -> float:
        """The larger side."""
        return float(np.nan_to_num(np.fmax(self.before, self.after)))


class Partner(NamedTuple):
    key: Key
    row: int  # in the market's `partners`
    in_union: bool  # with the reporters, so that no duty is due
    standing: Standing


@dataclass(frozen=True)
class Comparison:
    run: Run
    market: Market
    measure: str  # of the volume: mass or value
    period: int
    sides: Sides
    outside_only: bool  # leaves out the partners inside the reporters' customs union

    @cached_property
    def everyone(self) -> list[Partner]:
        """The largest first."""
        trade, reporter = self.market.partners, self.market.home
        month = self.period * 12 // PER_YEAR[self.run.calendar]
        dated = self.run.calendar != "undated"
        found = [
            Partner(key, row, dated and in_one_union(key.partner, reporter, month), self._standing([row]))
            for row, key in enumerate(trade.keys)
        ]
        return sorted(found, key=lambda partner: (-partner.standing.size, partner.key.partner))

    @cached_property
    def partners(self) -> list[Partner]:
        """Those that are shown."""
        return [partner for partner in self.everyone if not (self.outside_only and partner.in_union)]

    @property
    def has_both_sides(self) -> bool:
        """Whether there are partners inside the customs union and outside it."""
        return len({partner.in_union for partner in self.everyone}) > 1

    @property
    def is_partly_estimated(self) -> bool:
        """Whether some reporters lack figures, in a compared period in which others have them."""
        if (series := self.market.series) is None or len({key.reporter for key in series.keys}) < 2:
            return False
        known = np.isfinite(series.figures(self.measure)[:, self.sides.before.start : self.sides.after.stop])
        return bool((known.any(axis=0) & ~known.all(axis=0)).any())

    def together(self, partners: Sequence[Partner]) -> Standing:
        """Of those with figures on both sides: one that is missing on a side would look like a change."""
        return self._standing([partner.row for partner in partners if np.isfinite(partner.standing.change)])

    def flows(self, shown: Container[str]) -> list[dict[tuple[str, str], float]]:
        """For each side, the volume of these partners, by partner and reporter."""
        series = self.market.series
        assert series is not None
        sides = []
        for side in self.sides:
            volumes: dict[tuple[str, str], float] = defaultdict(float)
            for key, volume in zip(series.keys, means(series.figures(self.measure)[:, side]).tolist(), strict=True):
                if volume > 0 and key.partner in shown:
                    volumes[key.partner, key.reporter] += volume
            sides.append(dict(volumes))
        return sides

    def _standing(self, rows: Sequence[int]) -> Standing:
        if not rows:
            return Standing(*[np.nan] * 4)
        volumes, masses, values = self._means[:, :, rows].sum(axis=2).tolist()
        prices = (
            value / mass if mass > 0 and value > 0 else np.nan for mass, value in zip(masses, values, strict=True)
        )
        return Standing(*volumes, *prices)

    @cached_property
    def _means(self) -> Floats:
        """Volume, and the mass and value that make a price, × sides × partners."""
        trade = self.market.partners
        priced = [np.nan_to_num(self._on_sides(figures)) for figures in _priced(trade)]
        return np.array([self._on_sides(trade.figures(self.measure)), *priced])

    def _on_sides(self, figures: Floats) -> Floats:
        return np.array([means(figures[:, side]) for side in self.sides])


def _priced(trade: Trade) -> tuple[Floats, Floats]:
    """Mass and value in the periods that have both."""
    both = np.isfinite(trade.mass + trade.value)
    return np.where(both, trade.mass, np.nan), np.where(both, trade.value, np.nan)

"""The size of a shift as an analyst reads it: observed means before and after, and the periods they come from."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tsdash.runs.measures import Floats, Trade

Mask = NDArray[np.bool_]

FEWEST = 3  # published periods on a side, even where a gap puts them more than a year away
_SHOWN = 0.5  # of the fitted step: a comparison that shows less of it is blurred by a trend
_REPEATS = 0.8  # a season is real where periods a year apart differ by less than this share of what others do
_NO_LEVEL = 1e-3  # of the change: a percentage of less would be a meaningless number


class Size(NamedTuple):
    """Periods are indexes from 0. Tonnes and money are changes a period, and 0 where the data cannot tell."""

    before_first: int
    before_last: int
    after_first: int
    after_last: int
    level_before: float
    level_after: float
    tonnes: float
    money: float

    @property
    def change(self) -> float:
        """In the fitted measure."""
        return self.level_after - self.level_before

    @property
    def percent(self) -> float | None:
        """Of the level before; None where there was none."""
        level = abs(self.level_before)
        return 100 * self.change / level if level > _NO_LEVEL * abs(self.change) else None


def observed_sizes(trade: Trade, steps: Sequence[Sequence[tuple[int, float]]]) -> list[list[Size]]:
    """Size each row's steps, given as the index of their first period and their fitted height.

    A year before is compared with a year after, neither reaching past another step. Where a trend hides the
    step at that distance, half a year or a quarter is taken.
    """
    flat = [(row, start, height) for row, some in enumerate(steps) for start, height in some]
    if not flat:
        return [[] for _ in steps]
    rows, starts, heights = map(np.array, zip(*flat, strict=True))
    marks = np.zeros(trade.y.shape, np.int8)
    marks[rows, starts] = 1
    trade = trade.take(rows)
    with np.errstate(all="ignore"):
        before, after = _windows(trade, marks.cumsum(axis=1)[rows], starts, heights)
        levels = _level(trade, before), _level(trade, after)
        columns = (*_ends(before), *_ends(after), *levels, *_tonnes_and_money(trade, before, after))
    sizes = map(Size, *(column.tolist() for column in columns))
    return [[next(sizes) for _ in some] for some in steps]


def at_stake(trade: Trade, starts: NDArray[np.intp], changes: Floats) -> tuple[Floats, Floats]:
    """Tonnes and money a period of each row's change from `starts` on, at the prices of the year before and since."""
    time = np.arange(trade.y.shape[1])
    with np.errstate(all="ignore"):
        if trade.measure == "price":
            return np.zeros(len(starts)), _known(changes * _mean(trade.mass, time >= starts[:, None]))
        price = _price(trade, time >= starts[:, None] - trade.year)
        if trade.measure == "mass":
            return changes, _known(changes * price)
        return _known(changes / price), changes


def _windows(trade: Trade, segments: NDArray[np.int64], starts: NDArray[np.intp], heights: Floats) -> tuple[Mask, Mask]:
    """The widest comparison that shows the step; failing that, the widest that points its way; else the widest."""
    options = np.array(list(_comparisons(trade, segments, starts)))
    shown = np.array([(_level(trade, after) - _level(trade, before)) / heights for before, after in options])
    best = ((shown >= _SHOWN).astype(int) + (shown > 0) + np.any(options[:, 1], axis=2)).argmax(axis=0)
    chosen = options[best, :, np.arange(len(starts))]
    return chosen[:, 0], chosen[:, 1]


def _comparisons(trade: Trade, segments: NDArray[np.int64], starts: NDArray[np.intp]) -> Iterator[tuple[Mask, Mask]]:
    year, known = trade.year, np.isfinite(trade.y)
    own = np.take_along_axis(segments, starts[:, None], axis=1)
    earlier, later = known & (segments == own - 1), known & (segments == own)
    nearest = (earlier[:, ::-1].cumsum(axis=1)[:, ::-1] <= FEWEST) & earlier | (later.cumsum(axis=1) <= FEWEST) & later
    distance = np.abs(np.arange(known.shape[1]) - starts[:, None] + 0.5)

    def within(periods: int) -> tuple[Mask, Mask]:
        near = nearest | (distance < periods)
        return earlier & near, later & near

    # Part of a year of a seasonal flow is held against the same periods of the year before.
    before, after = within(max(year, FEWEST))
    matched = np.zeros((2, *known.shape), bool)
    matched[0, :, :-year] = matched[1, :, year:] = before[:, :-year] & after[:, year:]
    matched &= (_has_season(trade, earlier) & (matched[1] == after).all(axis=1))[:, None]
    yield matched[0], matched[1]
    yield before, after
    yield within(year // 2)
    yield within(year // 4)


def _has_season(trade: Trade, earlier: Mask) -> Mask:
    """Whether the periods before the step repeat from year to year, judged on half a year or more."""
    year, length = trade.year, earlier.shape[1]
    if length <= year:
        return np.zeros(len(earlier), bool)
    paired = earlier[:, year:] & earlier[:, :-year]

    def difference(lag: int) -> Floats:
        return _mean(np.abs(trade.y[:, year:] - trade.y[:, year - lag : length - lag]), paired)

    others = np.mean([difference(max(1, part * year // 4)) for part in (1, 2, 3)], axis=0)
    return np.asarray((difference(year) < _REPEATS * others) & (2 * paired.sum(axis=1) >= year))


def _level(trade: Trade, window: Mask) -> Floats:
    return _price(trade, window) if trade.measure == "price" else _mean(trade.y, window)


def _tonnes_and_money(trade: Trade, before: Mask, after: Mask) -> tuple[Floats, Floats]:
    """A shift in price moves no mass: its money is the change of price on the mass traded after it."""
    if trade.measure == "price":
        since = np.arange(after.shape[1]) - np.array(_ends(after))[:, :, None]
        mass = _mean(trade.mass, (since[0] >= 0) & (since[1] <= 0))
        return np.zeros(len(after)), _known((_price(trade, after) - _price(trade, before)) * mass)
    mass, value = (_known(_mean(figures, after) - _mean(figures, before)) for figures in (trade.mass, trade.value))
    return mass, value


def _price(trade: Trade, window: Mask) -> Floats:
    priced = window & (trade.mass > 0) & (trade.value > 0)
    return _mean(trade.value, priced) / _mean(trade.mass, priced)


def _mean(figures: Floats, window: Mask) -> Floats:
    counted = window & np.isfinite(figures)
    return np.asarray(np.where(counted, figures, 0.0).sum(axis=1) / counted.sum(axis=1))


def _ends(window: Mask) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    return window.argmax(axis=1), window.shape[1] - 1 - window[:, ::-1].argmax(axis=1)


def _known(figures: Floats) -> Floats:
    return np.where(np.isnan(figures), 0.0, figures) + 0.0  # adding zero turns -0.0 into 0.0

"""Which rises took up a fall, and whether they could be chance.

Gains are taken from the observed periods, so a gradual one counts in full. Each candidate has either moved as
flows do by chance, or gained some share of the fall. The Bayes factor of the second against the first, averaged over
who the gainers might be, falls as the candidates grow in number.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from tsdash.leads.averages import Floats, means
from tsdash.leads.heading import Heading, Rows
from tsdash.leads.steps import EVEN_ODDS, Step

# By chance, a total's yearly mean moves by about a fifth against its market, and now and then by far more.
_WANDER, _DEGREES = 0.15, 4
_SHARES = np.geomspace(0.04, 2.0, 17)  # of the fall that one gainer takes: a third or so, seldom more than all
_SHARE_WEIGHTS = np.exp(-0.5 * (np.log(_SHARES / 0.4) / 0.9) ** 2)
_SHARE_WEIGHTS /= _SHARE_WEIGHTS.sum()
_SHARE_STEP = 0.12  # half the distance between two of them
_MOST_GROWTH = 1.5  # of a market, that is allowed for
_PLACES = 6  # the log Bayes factor between no overlap of the reporters and a full one
_USUAL_OVERLAP = 0.5  # which speaks neither way
_PRICE_DRIFT = 0.1  # of a supplier against its market, from one year to the next
_SAME_GOODS, _OTHER_GOODS = 0.15, 0.35  # the spread of the log ratio of two prices
_AT_ONCE, _ON_TIME, _OFF_TIME = 8, 2, 0.3  # Bayes factors of a sudden rise: with the fall, near it, and not
_GAINERS = 1.5  # expected among the candidates
_LEAST_SHARE, _MOST_SHARE = 0.03, 2.0  # of the fall, for a rise to be named as a gainer
_MOST_SHARE_ON_TIME = 3.0  # growing trade hides a part of its own fall, and a rise in the same month shows it
_LEAST_MOVE = 1.5  # in standard deviations, likewise
_MADE_UP_FOR = 1.25  # gains of this many times the fall leave no room for a further gainer
_BEYOND_CHANCE = 10  # a Bayes factor
MOST_GAINERS = 8


@dataclass(frozen=True)
class Match:
    """The rises beside a fall."""

    gainers: Sequence[int]  # rows, the largest gain first
    bayes_factor: float
    candidates: int  # how many flows might have risen
    balance: float = 0.0  # from 0 to 1: how near the likely gains come to the fall

    @property
    def merit(self) -> float:
        """Of two matches that are both beyond chance, the better is the one that accounts for the fall."""
        return self.balance * self.bayes_factor / (self.bayes_factor + _BEYOND_CHANCE)


class Source(NamedTuple):
    """The fall beside a rise."""

    row: int
    chance: float  # that it is where the rise came from
    p_value: float  # of so large a change in just that period


NO_MATCH = Match((), 0.0, 0)


def match(
    heading: Heading, row: int, candidates: Sequence[int], before: slice, after: slice, rises: Mapping[int, list[Step]]
) -> Match:
    """Look among the candidates for the trade that the total in `row` lost. `rises` says when rows rose suddenly."""
    rows, old, new = _observed(heading, row, candidates, before, after)
    rows, old, new = rows[new > 0], old[new > 0], new[new > 0]
    if not rows.size:
        return NO_MATCH
    loss = float(means(heading.volume[row, before]) - means(heading.volume[row, after]))
    floor, gains = _LEAST_SHARE * loss, new - old
    rise, factors = _weigh(heading, rows, before, after, _SHARES * loss, floor)
    timing = np.array([_timing(rises.get(other, ()), after, heading.year) for other in rows.tolist()])
    most = np.where(timing > 1, _MOST_SHARE_ON_TIME, _MOST_SHARE) * loss
    risen = np.flatnonzero((rise >= _LEAST_MOVE) & (gains >= floor) & (gains <= most))
    risen = risen[np.argsort(-gains[risen], kind="stable")[: 2 * MOST_GAINERS]]
    if not risen.size:
        return NO_MATCH
    weighed = factors.copy()
    for place, gainer in zip(risen, rows[risen].tolist(), strict=True):
        weighed[place] *= _likeness(heading, row, gainer, before, after) * timing[place]
    # A supplier of some standing is likelier to take up trade than one of a hundred that hardly sell.
    standing = np.sqrt(np.minimum(old, loss) / loss + 0.01)
    chances = np.minimum(_GAINERS * standing / standing.sum(), 0.5)
    # The likeliest first, until the fall is made up for; but a rise that began with it is never crowded out.
    risen = risen[np.argsort(-(chances * weighed)[risen], kind="stable")[:MOST_GAINERS]]
    named = risen[(np.cumsum(gains[risen]) - gains[risen] < _MADE_UP_FOR * loss) | (timing[risen] == _AT_ONCE)]
    weighed, of_named = np.minimum(weighed, 1), weighed[named]  # a rise that is not named must not speak for the match
    weighed[named] = of_named
    nobody = np.prod(1 - chances)
    factor = (np.prod(1 - chances + chances * weighed) - nobody) / (1 - nobody)
    # Beside a great fall, a surge may be too small to say anything of the match. It still belongs to the story.
    small = [
        place
        for place in np.flatnonzero((gains >= floor / 3) & (gains < floor))
        if any(
            step.p_value <= EVEN_ODDS and after.start - heading.year / 6 <= step.index < after.stop
            for step in rises.get(rows[place], ())
        )
    ]
    gainers = sorted([*named, *small], key=lambda place: -gains[place])[:MOST_GAINERS]
    odds = (chances * weighed / (1 - chances))[named]
    share = float(gains[named] @ (odds / (1 + odds))) / loss
    return Match(rows[gainers].tolist(), float(factor), len(rows), min(share, 1 / max(share, 1)))


def source(heading: Heading, row: int, candidates: Sequence[int], before: slice, after: slice) -> Source | None:
    """The mirror image: the candidate that most likely lost what the total in `row` gained."""
    rows, old, _ = _observed(heading, row, candidates, before, after)
    gain = float(means(heading.volume[row, after]) - means(heading.volume[row, before]))
    rows = rows[old >= gain / _SHARES[-1]]
    if not rows.size:
        return None
    rise, factors = _weigh(heading, rows, before, after, -gain / _SHARES, _LEAST_SHARE * gain)
    if not (falls := np.flatnonzero(rise <= -_LEAST_MOVE)).size:
        return None
    for place in falls:
        factors[place] *= _likeness(heading, rows[place], row, before, after)
    best = falls[factors[falls].argmax()]
    # Beforehand, a rise is as likely to be new trade as to come from any of them.
    chance = factors[best] / (len(rows) + factors.sum())
    return Source(int(rows[best]), float(chance), float(2 * stdtr(_DEGREES, rise[best])))


def by_reporter(heading: Heading, rows: Sequence[int], side: slice, less: slice | None = None) -> dict[str, float]:
    """The mean volume of these totals together in each reporter, less that of other periods."""
    parts = [part for row in rows for part in heading.series_of(row)]
    volume = heading.series_volume[parts]
    figures = np.nan_to_num(means(volume[:, side]) - (0 if less is None else means(volume[:, less])))
    sums: dict[str, float] = {}
    for part, figure in zip(parts, figures.tolist(), strict=True):
        reporter = heading.series.reporters[part]
        sums[reporter] = sums.get(reporter, 0.0) + figure
    return sums


def changes_by_reporter(heading: Heading, rows: Sequence[int], before: slice, after: slice) -> dict[str, float]:
    """The change in volume of these totals together, in each reporter."""
    return by_reporter(heading, rows, after, less=before)


def overlap(heading: Heading, row: int, gainers: Sequence[int], before: slice, after: slice) -> float:
    """From 0 to 1: how far the gain is spread over the reporters as the loss is."""
    lost = by_reporter(heading, [row], before, less=after)
    return _shared(lost, changes_by_reporter(heading, gainers, before, after))


def _shared(one: Mapping[str, float], other: Mapping[str, float]) -> float:
    """How far the positive figures of both are spread alike."""
    first, second = (sum(figure for figure in figures.values() if figure > 0) for figures in (one, other))
    both = (name for name in one if one[name] > 0 and other.get(name, 0) > 0)
    return sum(min(one[name] / first, other[name] / second) for name in both)


def price_ratio(heading: Heading, row: int, gainer: int, before: slice, after: slice) -> float:
    """The gainer's unit price over that of the lost trade, moved along with its market. NaN without prices."""
    mass, value, fair = heading.totals.mass, heading.totals.value, heading.fair[row]
    figures = [float(means(table[at])) for at in ((gainer, after), (row, before)) for table in (value, mass)]
    if not all(figure > 0 for figure in figures):
        return np.nan
    moved = float(np.nan_to_num(means(fair[after]) / means(fair[before]), nan=1))
    return figures[0] / figures[1] / (figures[2] / figures[3] * moved)


def _observed(
    heading: Heading, row: int, candidates: Sequence[int], before: slice, after: slice
) -> tuple[Rows, Floats, Floats]:
    """The other candidates that have figures on both sides, and their means there."""
    rows = np.array([other for other in candidates if other != row], dtype=np.intp)
    old, new = means(heading.volume[rows, before]), means(heading.volume[rows, after])
    known = (old >= 0) & (new >= 0)
    return rows[known], old[known], new[known]


def _weigh(
    heading: Heading, rows: Rows, before: slice, after: slice, moves: Floats, floor: float
) -> tuple[Floats, Floats]:
    """Each row's rise in standard deviations, and the Bayes factor of its having made one of the moves.

    `floor` is added to all figures, since flows far below the move are all alike.
    """
    volume = np.maximum(heading.volume[rows], 0)
    limits = (1, _MOST_GROWTH) if moves[0] > 0 else (1 / _MOST_GROWTH, 1)
    expected = (means(volume[:, before]) * np.clip(_growth(heading, rows, before, after), *limits))[:, None]
    new, noise = means(volume[:, after])[:, None] + floor, _noise(volume + floor, before, after, moves[0] > 0)[:, None]
    rise = (np.log(new / (expected + floor)) / noise)[:, 0]
    # How far it moves is known only roughly: as far as the next of the moves.
    moved = np.maximum(expected + moves, 0) + floor
    spread = np.hypot(noise, np.log1p(_SHARE_STEP * abs(moves) / moved))
    likelihood = (_density(np.log(new / moved) / spread) * noise / spread) @ _SHARE_WEIGHTS
    return rise, likelihood / _density(rise)


def _likeness(heading: Heading, row: int, gainer: int, before: slice, after: slice) -> float:
    """The Bayes factor of the gain's going to the same reporters as the lost trade, and at its price."""
    factor = _price_factor(heading, row, gainer, before, after)
    if heading.has_several_reporters:
        # A reporter's own growth can hide its share of a fall, so it also counts that it had the trade.
        had = by_reporter(heading, [row], slice(before.start, after.stop))
        won = changes_by_reporter(heading, [gainer], before, after)
        shared = max(overlap(heading, row, [gainer], before, after), _shared(had, won))
        factor *= float(np.exp(_PLACES * (shared - _USUAL_OVERLAP)))
    return factor


def _price_factor(heading: Heading, row: int, gainer: int, before: slice, after: slice) -> float:
    """A gainer's price is a mix of what it always sold and of the new trade, and only the latter says anything."""
    ratio = price_ratio(heading, row, gainer, before, after)
    if not np.isfinite(ratio):
        return 1.0
    new = float(np.clip(1 - means(heading.volume[gainer, before]) / means(heading.volume[gainer, after]), 0, 1))
    own = float(np.nan_to_num(ratio / price_ratio(heading, gainer, gainer, before, after), nan=1))

    def density(share: float, spread: float) -> float:
        """Where that share of the trade has the lost trade's price."""
        spread = float(np.hypot(_PRICE_DRIFT * (1 - new), spread * new))
        return float(_density(np.log(ratio / (share + (1 - share) * own)) / spread) / spread)

    # By chance, an old supplier sells more at its own price, and a newcomer at any.
    return density(new, _SAME_GOODS) / density(new**4, _OTHER_GOODS)


def _timing(rises: Sequence[Step], after: slice, year: int) -> float:
    """A gradual rise says nothing either way. A faint one counts only if it began with the fall."""
    lags = [(12 * (rise.index - after.start) / year, rise.p_value <= EVEN_ODDS) for rise in rises]
    if any(-1 <= lag <= 2 for lag, _ in lags):
        return _AT_ONCE
    if not (near := [lag for lag, clear in lags if clear and abs(lag) < 12]):
        return 1.0
    # From two months before the fall to four after it: shipments take weeks, and stocks last.
    return _ON_TIME if any(-2 <= lag <= 4 for lag in near) else _OFF_TIME


def _growth(heading: Heading, rows: Rows, before: slice, after: slice) -> Floats:
    """By how much each row's whole market grew. A flow that only kept in step with it has not moved."""
    products = [heading.totals.products[row] for row in rows]
    growth = {}
    for product in dict.fromkeys(products):
        volume = heading.volume[heading.markets[product]]
        old, new = means(volume[:, before]), means(volume[:, after])
        known = np.isfinite(old + new)
        growth[product] = new[known].sum() / old[known].sum() if old[known].sum() > 0 else 1.0
    return np.array([growth[product] for product in products])


def _noise(volume: Floats, before: slice, after: slice, rising: bool) -> Floats:
    """The standard deviation of the log ratio of two means: scatter, wander, and a drift that was there already."""
    variance = np.full(len(volume), _WANDER**2)
    for side in (volume[:, before], volume[:, after]):
        count = np.isfinite(side).sum(axis=1)
        variance += means((side / means(side)[:, None] - 1) ** 2) / np.maximum(count - 1, 1)
    earlier = volume[:, max(0, 2 * before.start - before.stop) : before.start]
    if 2 * earlier.shape[1] >= before.stop - before.start:
        drift = np.log(means(volume[:, before]) / means(earlier))
        variance += np.fmax(drift if rising else -drift, 0) ** 2 / 4
    return np.sqrt(variance)


def _density(z: Floats) -> Floats:
    return (1 + z**2 / _DEGREES) ** (-(_DEGREES + 1) / 2)

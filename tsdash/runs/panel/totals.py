"""Summing a market's series over the reporters, so that a reporter's absence moves no total.

Where a reporter's figure is missing, the others are scaled up by the share that it had in its nearest year
with figures. So the total goes on at its level, and still falls, rises or stops when the others do.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tsdash import periods
from tsdash.periods import Calendar
from tsdash.runs.measures import Floats, sums_by
from tsdash.runs.panel.gaps import stretches

Places = NDArray[np.intp]

MOST_ESTIMATED = 0.5  # of a total; beyond that it would be more guess than figure, and is missing
_ROUNDS = 3  # a share is of the whole total, which may itself be an estimate where absences overlap
_MOST_NAMED = 6


class Summed(NamedTuple):
    """Totals x periods, and for each series x periods the share of its total that it was missing with."""

    totals: Floats
    absent: Floats


def sum_over_reporters(figures: Floats, total: Places, year: int) -> Summed:
    """Add up series x periods (NaN where missing). `total` numbers the total that each series belongs to."""
    known = np.isfinite(figures)
    figures, absent = np.where(known, figures, 0.0), np.zeros(figures.shape)
    sums = sums_by(total, figures)
    if known.all():
        return Summed(sums, absent)
    gappy = np.flatnonzero(~known.all(axis=1))
    nearest = _NearestYear(known[gappy], year)
    own, sizes = nearest.sums(np.abs(figures[gappy])), sums_by(total, np.abs(figures))
    lacking = np.zeros(sums.shape)
    for _ in range(_ROUNDS):
        whole = nearest.sums(_scaled_up(sizes, lacking)[total[gappy]])
        absent[gappy] = np.divide(own, whole, out=np.zeros(own.shape), where=~known[gappy] & (whole > 0))
        lacking = sums_by(total, absent)
    usable = (lacking <= MOST_ESTIMATED) & (sums_by(total, known.astype(np.float64)) > 0)
    return Summed(np.where(usable, _scaled_up(sums, lacking), np.nan), absent)


def absence_note(total: Floats, absent: Floats, reporters: Sequence[str], first: int, calendar: Calendar) -> str | None:
    """What was done about one total's absent reporters. `absent` holds the rows of its series."""
    missing = np.isnan(total)
    estimated = absent.any(axis=0) & ~missing
    sentences = []
    if estimated.any():
        share = 100 * absent[:, estimated].sum(axis=0).max()
        sentences.append(
            f"Partly estimated in {_when(estimated, first, calendar)}: there are no figures from "
            f"{_who(absent[:, estimated], reporters)}, so the other reporters are scaled up by the usual share of "
            f"those absent ({'under 1' if share < 1 else f'up to {share:.0f}'}% of the total)."
        )
    if (blank := missing & absent.any(axis=0)).any():
        sentences.append(
            f"Missing, not zero, in {_when(blank, first, calendar)}: there are no figures from "
            f"{_who(absent[:, blank], reporters)}, usually more than half of the total."
        )
    return " ".join(sentences) or None


class _NearestYear:
    """For each period of each series, the year's worth of its known periods that lie nearest."""

    def __init__(self, known: NDArray[np.bool_], year: int) -> None:
        self._known_first = np.argsort(~known, axis=1, kind="stable")
        count = known.sum(axis=1, keepdims=True)
        self._start = np.clip(known.cumsum(axis=1) - year // 2, 0, np.maximum(count - year, 0))
        self._stop = np.minimum(self._start + year, count)

    def sums(self, figures: Floats) -> Floats:
        running = np.zeros((len(figures), figures.shape[1] + 1))
        np.cumsum(np.take_along_axis(figures, self._known_first, axis=1), axis=1, out=running[:, 1:])
        return np.take_along_axis(running, self._stop, axis=1) - np.take_along_axis(running, self._start, axis=1)


def _scaled_up(sums: Floats, lacking: Floats) -> Floats:
    return sums / (1 - np.minimum(lacking, 0.99))


def _when(mask: NDArray[np.bool_], first: int, calendar: Calendar) -> str:
    spans = stretches(mask)
    ends = ([periods.label(first + index, calendar) for index in (start, stop - 1)] for start, stop in spans)
    return _listed([" to ".join(dict.fromkeys(pair)) for pair in ends])


def _who(absent: Floats, reporters: Sequence[str]) -> str:
    """The largest first."""
    shares = absent.max(axis=1)
    return _listed([reporters[row] for row in np.argsort(-shares, kind="stable") if shares[row] > 0])


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:_MOST_NAMED]) + (f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED))

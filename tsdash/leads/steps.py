"""The shifts of totals, and the periods before and after them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tsdash.leads.heading import Floats, means, medians

EVEN_ODDS = 0.002  # the p-value at which a shift, taken alone, is as likely real as not
_LEAST_MONTHS = 5  # on each side: less is a dip or a spike


@dataclass(frozen=True)
class Step:
    """A shift; the periods are indices into the window."""

    index: int
    direction: int
    p_value: float
    earliest: int
    latest: int


Episode = tuple[Step, slice, slice]  # with the periods before and after


def find_steps(figures: Sequence[Floats], year: int, prices: bool = False) -> list[list[Step]]:
    """Each row's clearest step, by a year before against a year after on the log scale."""
    if not figures or len(figures[0]) <= 2 * least_periods(year):
        return [[] for _ in figures]
    y = np.maximum(np.array(figures), 0)
    y = np.log(y + (0 if prices else 0.1) * means(y)[:, None])
    noise = np.fmax(1.05 * medians(abs(np.diff(y))), 0.02)
    z = np.zeros(y.shape)
    for index in range(least_periods(year), y.shape[1] - least_periods(year)):
        sides = y[:, max(0, index - year) : index], y[:, index : index + year]
        variance = sum((means((side - means(side)[:, None]) ** 2) + noise**2) / side.shape[1] for side in sides)
        z[:, index] = np.nan_to_num((means(sides[1]) - means(sides[0])) / np.sqrt(variance))
    best = abs(z).argmax(axis=1).tolist()
    return [
        [Step(index, 1 if row[index] > 0 else -1, min(1.0, float(np.exp(3 - 2 * abs(row[index])))), index, index)]
        for index, row in zip(best, z, strict=True)
    ]


def episodes(steps: Sequence[Step], figures: Floats, year: int, least_fall: float, p_value: float) -> Iterator[Episode]:
    """The steps up to that p-value which the observed figures bear out, each with up to a year on either side.

    Steps the same way within a year are one, told by the clearest. A clear step the other way ends a side.
    """
    taken: list[Step] = []
    for step in sorted((step for step in steps if step.p_value <= p_value), key=lambda step: step.p_value):
        if any(other.direction == step.direction and abs(other.index - step.index) < year for other in taken):
            continue
        turns = [other.index for other in steps if other.direction != step.direction and other.p_value <= EVEN_ODDS]
        first = max(0, step.index - year, *(turn for turn in turns if turn < step.index))
        end = min([len(figures), step.index + year, *(turn for turn in turns if turn > step.index)])
        before, after = slice(first, step.index), slice(step.index, end)
        high, low = (figures[before], figures[after])[:: -step.direction]
        if min(np.isfinite(high).sum(), np.isfinite(low).sum()) < least_periods(year):
            continue
        # The medians too, or one large shipment would make a level.
        if all(0 <= average(low) < (1 - least_fall) * average(high) for average in (means, medians)):
            taken.append(step)
            yield step, before, after


def step_near(figures: Floats, rise: int, year: int, p_value: float) -> Step:
    """The fall that fits best from a third of a year before a rise to one period after it."""
    around = slice(max(0, rise - year), rise + year)
    y = figures[around]
    y = np.log(np.maximum(y, 0) + 0.1 * means(abs(y)))
    known = np.isfinite(y)
    y = np.where(known, y - means(y), 0)
    starts = np.arange(max(1, rise - around.start - year // 3), min(rise - around.start + 2, len(y)))
    above, count = np.cumsum(y)[starts - 1], np.cumsum(known)[starts - 1]
    explained = np.maximum(above, 0) ** 2 * known.sum() / np.maximum(count * (known.sum() - count), 1)
    noise = (y @ y - explained.max()) / known.sum()
    likely = around.start + starts[explained >= explained.max() - 4 * noise]  # two standard deviations
    return Step(around.start + int(starts[explained.argmax()]), -1, p_value, int(likely[0]), int(likely[-1]))


def least_periods(year: int) -> int:
    """On each side of a shift."""
    return -(-_LEAST_MONTHS * year // 12)

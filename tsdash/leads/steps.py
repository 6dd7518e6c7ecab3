"""The shifts of totals, and the periods before and after them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tsdash.leads.averages import Floats, means, medians
from tsdash.nlts.evidence.steps import weigh_many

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


def find_steps(figures: Floats, year: int, swings: Floats | None = None) -> list[list[Step]]:
    """Each row's steps by the test that the series get; at least the best one, however weak."""
    return [
        [Step(step.index, step.direction, step.p_value, step.earliest, step.latest) for step in steps]
        for steps in weigh_many(figures, swings, year)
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
    # Shipments take a while, but seldom months: the fit must be the better the further it is from the rise.
    explained -= noise * abs(around.start + starts - rise) * 12 / year
    likely = around.start + starts[explained >= explained.max() - 4 * noise]  # two standard deviations
    return Step(around.start + int(starts[explained.argmax()]), -1, p_value, int(likely[0]), int(likely[-1]))


def least_periods(year: int) -> int:
    """On each side of a shift."""
    return -(-_LEAST_MONTHS * year // 12)

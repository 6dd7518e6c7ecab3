"""Which steps a series has, and how sure each is."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from tsdash.nlts.evidence.bayes_factor import Weighed, weigh
from tsdash.nlts.evidence.observed import Observed
from tsdash.nlts.evidence.outliers import LONGEST_RUN
from tsdash.nlts.evidence.significance import SIGNIFICANT, p_value
from tsdash.nlts.model import MIN_VALUES, Floats, Mask, Model
from tsdash.nlts.problem import NO_MARKET, as_market

MIN_SIDE = LONGEST_RUN + 1
MONTHS_FOR_EACH_STEP = 12
MOST_STEPS = 12
WORTH_A_LOOK = 0.1  # a step with a lower p-value may be half of an episode, which only the pair explains
FADED = 0.05  # the p-value at which a step of an earlier fit is given up
SAME_CHANGE = 12  # months within which a step in the same direction may be the earlier one, moved
CALM = 2.0  # an early warning needs a t of about 3.4
RIVAL = 0.05  # a neighbouring month with this share of the likeliest one's chance cannot be ruled out
DOUBT = 0.1  # the chance left out on each side of the months in which a step may have begun

Earlier = Sequence[tuple[int, int]]  # the index and direction of each step that an earlier fit found


@dataclass(frozen=True)
class Step:
    """A change of level. Months count from 0, and `log_factor` is the log of its Bayes factor."""

    index: int
    log_factor: float
    weighed: Weighed = field(repr=False, compare=False)
    held: bool = False  # in the month that an earlier fit gave it

    @cached_property
    def p_value(self) -> float:
        return p_value(self.log_factor)

    @property
    def t(self) -> float:
        return float(self.weighed.ts[self.index])

    @property
    def direction(self) -> int:
        return 1 if self.t > 0 else -1

    @property
    def earliest(self) -> int:
        return min(int(self.weighed.chances.cumsum().searchsorted(DOUBT)), self.index)

    @property
    def latest(self) -> int:
        return max(int(self.weighed.chances.cumsum().searchsorted(1 - DOUBT)), self.index)

    @property
    def calm_end(self) -> bool:
        """Whether the last months are so ordinary that they cannot be a surprise."""
        latest = slice(-LONGEST_RUN, None)
        calm = all(0 < abs(t) < CALM for t in self.weighed.ts[latest].tolist())
        return calm and self.p_value >= FADED and True not in self.weighed.outliers[latest].tolist()

    def could_be(self, index: int) -> bool:
        """Whether that month is nearly as likely a beginning as the likeliest."""
        chances = self.weighed.chances
        return bool(abs(index - self.index) <= 1 and chances[index] >= RIVAL * chances[self.index])

    def moved_to(self, index: int) -> "Step":
        """The evidence for a step in that month, which is less where the month is an unlikely one."""
        if self.could_be(index):
            return replace(self, index=index)
        near = float(self.weighed.chances[max(index - 1, 0) : index + 2].sum())
        return replace(self, index=index, log_factor=self.log_factor + math.log(max(near, 1e-300)))


def weigh_many(
    y: Floats, market: Floats | None = None, period: int = 12, max_shifts: int = 3
) -> list[tuple[Step, ...]]:
    """The steps of each row, without the paper's fit. A row that is too short or constant has none."""
    model = Model(1, min(2, period // 2), 1, period)
    found: list[tuple[Step, ...]] = []
    for row, values in enumerate(np.array(y, dtype=float, order="C")):
        present = np.flatnonzero(~np.isnan(values))
        if len(present) < MIN_VALUES or np.ptp(values[present]) <= 1e-13 * abs(values[present[0]]):
            found.append(())
            continue
        allowed = np.zeros(len(values), bool)
        allowed[present[LONGEST_RUN + 1 : 1 - MIN_SIDE]] = True
        line = NO_MARKET if market is None else as_market(market[row], len(values))
        found.append(find_steps(Observed(model, values, line), allowed, max_shifts))
    return found


def find_steps(series: Observed, allowed: Mask, max_shifts: int) -> tuple[Step, ...]:
    """Strongest first. Of several, each is significant given the others; a single one may be as weak as it likes."""
    limit = min(max_shifts, MOST_STEPS, (int(series.whole.counts[1]) + 1) // MONTHS_FOR_EACH_STEP)
    # Where only one step may be found, a short episode in a long series can only be a run of outliers.
    longest_run = max(LONGEST_RUN, len(allowed) // MONTHS_FOR_EACH_STEP) if limit == 1 else LONGEST_RUN
    first = _next_step(series, [], allowed, longest_run)
    if first is None:
        return ()
    best, chain, together = [first], [first], first.log_factor
    while len(chain) < limit and chain[-1].p_value < WORTH_A_LOOK:
        further = _next_step(series, chain, allowed)
        if further is None:
            break
        chain, together = [*chain, further], together + further.log_factor
        if further.p_value < SIGNIFICANT:
            revised = _each_given_the_others(series, chain, allowed, together)
            if all(step.p_value < SIGNIFICANT for step in revised):
                best = chain = revised
    return tuple(sorted(best, key=lambda step: -step.log_factor))


def with_earlier(
    series: Observed, allowed: Mask, steps: Sequence[Step], earlier: Earlier, max_shifts: int
) -> list[Step]:
    """Keep the steps of an earlier fit, in their months, until their evidence has clearly faded."""
    kept: list[Step] = []
    others = [step for step in steps if step.p_value < SIGNIFICANT]
    for index, direction in earlier:
        if not (0 <= index < len(allowed) and allowed[index]) or len(kept) == max_shifts:
            continue
        # Its rival is the same change in another month, which must not stand beside it.
        rivals = [s for s in others if s.direction == direction and abs(s.index - index) <= SAME_CHANGE]
        rival = min(rivals, key=lambda step: abs(step.index - index), default=None)
        rest = [step for step in others if step is not rival]
        found = rival or _next_step(series, kept + rest, allowed)
        if found is None or found.weighed.ts[index] * direction <= 0:
            continue
        step = found.moved_to(index)
        plausible = found.weighed.chances[index] >= RIVAL * found.weighed.chances[found.index]
        if rival and plausible:
            step = replace(rival, index=index)
        apart = all(abs(other.index - index) >= MIN_SIDE for other in kept + rest)
        if step.p_value < FADED and apart and (plausible or not rival):
            kept, others = [*kept, replace(step, held=True)], rest
    return (kept + others)[:max_shifts] or list(steps)


def _each_given_the_others(series: Observed, chain: list[Step], allowed: Mask, together: float) -> list[Step]:
    """An early step was placed and weighed without the later ones. None is surer than all are together."""
    steps = list(chain)
    for n in range(len(steps)):
        if n < len(steps) - 1 or any(old.index != new.index for old, new in zip(chain, steps, strict=True)):
            steps[n] = _next_step(series, steps[:n] + steps[n + 1 :], allowed) or replace(
                steps[n], log_factor=-math.inf
            )
    return [replace(step, log_factor=min(step.log_factor, together)) for step in steps]


def _next_step(series: Observed, known: list[Step], allowed: Mask, longest_run: int = LONGEST_RUN) -> Step | None:
    indices = [step.index for step in known]
    if indices:
        quiet = series.quiet_months(indices)
        allowed = allowed & ~quiet
        for index in indices:
            allowed[max(index - LONGEST_RUN, 0) : index + MIN_SIDE] = False
    if not allowed.any():
        return None
    weighed = weigh(series.state(quiet) if indices else series.whole, np.array(indices, np.int64), allowed, longest_run)
    return Step(weighed.month, weighed.log_factor, weighed)

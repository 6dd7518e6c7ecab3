"""The published search, in double precision."""

import numpy as np

from tsdash.nlts.compiling import compiled, subroutine
from tsdash.nlts.model import Floats, Ints
from tsdash.nlts.search.als import refit
from tsdash.nlts.search.candidates import Effort, copy, empty_rankings, enter, load, random_below, take_steps
from tsdash.nlts.search.lanes import LANES, any_lane, get, put
from tsdash.nlts.search.workspace import FIRST, OBJECTIVE, Workspace

STARTS, KEPT = 250, 10
DRAWS = 10  # then a singular subset has to do: with many harmonics nearly all are
TWO_STEPS = Effort(steps=2, rounds=50, gain=0.0)
TO_CONVERGENCE = Effort(steps=100, rounds=50, gain=1e-10)


@compiled
def paper_search(work: Workspace, firsts: Ints, random: Ints) -> Floats:
    """A ranking for each position, of its own ten best starts and the ten best of the position before."""
    found = empty_rankings(work, len(firsts), 2 * KEPT)
    starts = np.empty((STARTS, len(work.fits)))
    for p in range(len(firsts)):
        for offset in range(0, STARTS, LANES):
            _fit_elemental_subsets(work, firsts[p], random)
            take_steps(work, starts, offset, TWO_STEPS, False)
        pool = empty_rankings(work, 1, 2 * KEPT if p else KEPT)[0]
        for row in range(STARTS):
            enter(pool[:KEPT], starts[row], 0.0)
        for row in range(KEPT, len(pool)):
            copy(found[p - 1, row - KEPT], pool[row])
            pool[row, FIRST] = firsts[p]
        for offset in range(0, len(pool), LANES):
            load(work, pool, offset)
            take_steps(work, pool, offset, TO_CONVERGENCE, False)
        for row in range(len(pool)):
            enter(found[p], pool[row], 0.0)
    return found


@subroutine
def _fit_elemental_subsets(work: Workspace, first: int, random: Ints) -> None:
    fits = work.fits
    put(fits, FIRST, first)
    put(fits, OBJECTIVE, 1)  # until the first C-step: whether the lane needs another subset
    for _ in range(DRAWS):
        for lane in range(LANES):
            if fits[OBJECTIVE, lane]:
                _draw_subset(work, lane, first, random)
        for g in range(work.powers):
            put(fits, len(fits) - work.powers + g, 0 if g else 1)
        put(fits, OBJECTIVE, refit(work, TWO_STEPS.rounds))
        if not any_lane(get(fits, OBJECTIVE) > 0):
            break


@subroutine
def _draw_subset(work: Workspace, lane: int, first: int, random: Ints) -> None:
    """One month a coefficient: the shift's first month, one before it, and the rest from anywhere."""
    weights = work.weights
    months = len(weights)
    for t in range(months):
        weights[t, lane] = 0
    weights[first, lane] = weights[random_below(first, random), lane] = 1
    for _ in range(min(work.linear + work.waves + work.powers - 1, months) - 2):
        t = random_below(months, random)
        while weights[t, lane]:
            t = random_below(months, random)
        weights[t, lane] = 1

"""Make, improve and rank candidate fits. A pool is an array of them, one a row, laid out as workspace.py says."""

from typing import NamedTuple

import numpy as np

from tsdash.nlts.compiling import subroutine
from tsdash.nlts.model import Floats, Ints
from tsdash.nlts.search.als import refit
from tsdash.nlts.search.lanes import LANES, any_lane, get, put, where
from tsdash.nlts.search.trimming import trim
from tsdash.nlts.search.workspace import FIRST, OBJECTIVE, Workspace


class Effort(NamedTuple):
    steps: int  # C-steps at most
    rounds: int  # ALS rounds in each at most
    gain: float  # stop when no lane's objective falls by this share


@subroutine
def start(work: Workspace, pool: Floats, first: int, random: Ints, draws: int, effort: Effort) -> None:
    """Fill the pool with fits that start from elemental subsets. A singular subset is drawn up to `draws` times."""
    fits = work.fits
    amplitude = len(fits) - work.powers
    for offset in range(0, len(pool), LANES):
        put(fits, FIRST, first)
        put(fits, OBJECTIVE, 1)  # until the first trim: whether the lane needs a subset
        for _ in range(draws):
            for lane in range(LANES):
                if fits[OBJECTIVE, lane]:
                    _draw_subset(work, lane, first, random)
            for g in range(work.powers):
                put(fits, amplitude + g, 0 if g else 1)
            put(fits, OBJECTIVE, refit(work, effort.rounds))
            if not any_lane(get(fits, OBJECTIVE) > 0):
                break
        _take_steps(work, pool, offset, effort)


@subroutine
def improve(work: Workspace, pool: Floats, effort: Effort) -> None:
    """Take C-steps from every candidate of the pool."""
    fits = work.fits
    for offset in range(0, len(pool), LANES):
        for lane in range(LANES):
            row = min(offset + lane, len(pool) - 1)
            for k in range(len(fits)):
                fits[k, lane] = pool[row, k]
        _take_steps(work, pool, offset, effort)


@subroutine
def _take_steps(work: Workspace, pool: Floats, offset: int, effort: Effort) -> None:
    """Take C-steps from `work.fits`, and write each lane's best to the pool."""
    fits, best = work.fits, work.best
    for k in range(len(fits)):
        put(best, k, get(fits, k))
    put(best, OBJECTIVE, np.inf)
    for step in range(effort.steps + 1):
        if step:
            refit(work, effort.rounds)
        trim(work)
        old, new = get(best, OBJECTIVE), get(fits, OBJECTIVE)
        for k in range(len(fits)):  # rounding can undo a step, so the best is kept apart
            put(best, k, where(new < old, get(fits, k), get(best, k)))
        if not any_lane(new < old * (1 - effort.gain)):
            break
    for lane in range(min(LANES, len(pool) - offset)):
        for k in range(len(best)):
            pool[offset + lane, k] = best[k, lane]


@subroutine
def _draw_subset(work: Workspace, lane: int, first: int, random: Ints) -> None:
    """One month a coefficient: the shift's first month, one before it, and the rest from anywhere."""
    weights = work.weights
    months = len(weights)
    for t in range(months):
        weights[t, lane] = 0
    weights[first, lane] = weights[_random_below(first, random), lane] = 1
    for _ in range(min(work.linear + work.waves + work.powers - 1, months) - 2):
        t = _random_below(months, random)
        while weights[t, lane]:
            t = _random_below(months, random)
        weights[t, lane] = 1


@subroutine
def _random_below(limit: int, random: Ints) -> int:
    """A linear congruential generator, whose state belongs to one search and so to one thread."""
    random[0] = (1664525 * random[0] + 1013904223) & 0xFFFFFFFF
    return (random[0] * limit) >> 32


@subroutine
def copy_best(source: Floats, target: Floats, first: int, apart: float) -> None:
    """Fill `target` with the best of `source` in order, with their shift moved to `first`.

    With `apart` above zero, a candidate whose objective is within that share of a better one's is passed over, as
    the same fit found twice. If the source runs out, its last choice is repeated.
    """
    chosen, floor = 0, -1.0
    for row in range(len(target)):
        last, lowest = chosen, np.inf
        for i in range(len(source)):
            objective = source[i, OBJECTIVE]
            if objective < lowest and (objective > floor or (objective == floor and i > last and not apart)):
                chosen, lowest = i, objective
        floor = source[chosen, OBJECTIVE] * (1 + apart)
        for k in range(source.shape[1]):
            target[row, k] = source[chosen, k]
        target[row, FIRST] = first

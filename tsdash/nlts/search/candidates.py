"""Improve and rank candidate fits. A pool is an array of them, one a row, laid out as workspace.py says."""

from typing import NamedTuple

import numpy as np

from tsdash.nlts.compiling import subroutine
from tsdash.nlts.model import Floats, Ints
from tsdash.nlts.search.als import refit
from tsdash.nlts.search.lanes import LANES, any_lane, get, put, where
from tsdash.nlts.search.trimming import trim
from tsdash.nlts.search.workspace import OBJECTIVE, Workspace


class Effort(NamedTuple):
    steps: int  # C-steps at most
    rounds: int  # ALS rounds in each at most
    gain: float  # stop when no lane's objective falls by this share


@subroutine
def load(work: Workspace, pool: Floats, offset: int) -> None:
    """Put the pool's candidates from `offset` on into the lanes. The last one fills those left over."""
    fits = work.fits
    for lane in range(LANES):
        row = min(offset + lane, len(pool) - 1)
        for k in range(len(fits)):
            fits[k, lane] = pool[row, k]


@subroutine
def take_steps(work: Workspace, pool: Floats, offset: int, effort: Effort, from_subsets: bool) -> None:
    """Take C-steps from `work.fits`, or from fits to `work.weights`, and write each lane's best to the pool."""
    fits, best = work.fits, work.best
    for k in range(len(fits)):
        put(best, k, get(fits, k))
    put(best, OBJECTIVE, np.inf)
    for step in range(effort.steps + 1):
        if step or from_subsets:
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
def random_below(limit: int, random: Ints) -> int:
    """A linear congruential generator, whose state belongs to one search and so to one thread."""
    random[0] = (1664525 * random[0] + 1013904223) & 0xFFFFFFFF
    return (random[0] * limit) >> 32


@subroutine
def empty_rankings(work: Workspace, count: int, places: int) -> Floats:
    """Rankings are pools in order of objective, whose free places have an infinite one."""
    rankings = np.zeros((count, places, len(work.fits)))
    for p in range(count):
        for place in range(places):
            rankings[p, place, OBJECTIVE] = np.inf
    return rankings


@subroutine
def enter(ranking: Floats, candidate: Floats, apart: float) -> None:
    """Give a candidate its place in a ranking, if it earns one.

    Objectives that differ by less than the share `apart` count as one fit found twice, and the better one stays.
    """
    objective, place = candidate[OBJECTIVE], 0
    if not objective < ranking[len(ranking) - 1, OBJECTIVE]:
        return
    while place < len(ranking) - 1 and ranking[place, OBJECTIVE] * (1 + apart) <= objective:
        place += 1
    if not objective < ranking[place, OBJECTIVE]:
        return
    if ranking[place, OBJECTIVE] >= objective * (1 + apart):
        for row in range(len(ranking) - 1, place, -1):
            copy(ranking[row - 1], ranking[row])
    copy(candidate, ranking[place])


@subroutine
def copy(candidate: Floats, target: Floats) -> None:
    """A plain loop, because a slice assignment takes seconds to compile."""
    for k in range(len(target)):
        target[k] = candidate[k]

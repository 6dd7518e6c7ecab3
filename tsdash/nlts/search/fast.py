"""The default search: few starts a position, because positions hand their best fits on and vary them.

Each visit to a position tries sixteen candidates in single precision. Some are a neighbour's best fits as they are,
some are good fits refitted to a random part of their subset, and the rest start afresh from a few random months.
"""

import numpy as np

from tsdash.nlts.compiling import compiled, subroutine
from tsdash.nlts.model import Floats, Ints
from tsdash.nlts.search.candidates import Effort, copy, empty_rankings, enter, load, random_below, take_steps
from tsdash.nlts.search.lanes import LANES, LaneArray, borrowed, get, put, where, zero
from tsdash.nlts.search.routes import BEST_SO_FAR, EVERYWHERE
from tsdash.nlts.search.trimming import trim
from tsdash.nlts.search.workspace import FIRST, OBJECTIVE, Workspace

FINISHING = Effort(steps=30, rounds=8, gain=1e-7)
GAIN = 1e-3  # a visit ends when no lane gains this share
PLACES = 8  # in a position's ranking
APART = 2e-3  # closer objectives share a place, so that the ranking holds different fits
PARENTS = 6  # places whose fits are varied
HANDICAP = 0.02  # what a focused visit adds to a position's objective when the next one is chosen
LEAST_KEPT, MOST_KEPT, TAKEN_BACK = 0.35, 0.7, 0.03  # a month's chance to be in a varied subset, if in and if out


@compiled
def fast_search(work: Workspace, firsts: Ints, random: Ints, noise: LaneArray, route: Ints) -> Floats:
    """A ranking for each position, after the visits of the route."""
    count = len(firsts)
    rankings, visits = empty_rankings(work, count, PLACES), np.zeros(count)
    work, random, noise, found = borrowed((work, random, noise, rankings))
    pool = work.pool
    for turn in range(len(route)):
        where_to, side, handed_on, varied, steps = (
            route[turn, 0],
            route[turn, 1],
            route[turn, 2],
            route[turn, 3],
            route[turn, 4],
        )
        p = where_to if where_to >= 0 else _most_promising(found, visits, HANDICAP if where_to == BEST_SO_FAR else 0.0)
        if where_to == EVERYWHERE:
            for lane in range(LANES):
                copy(found[p, 0], pool[lane])
                pool[lane, FIRST] = firsts[min(side + lane, count - 1)]
            load(work, pool, 0)
        else:
            if where_to == BEST_SO_FAR:
                visits[p] += 1
                side = 1 if visits[p] % 2 else -1
            _fill_lanes(work, found[p], found[min(max(p + side, 0), count - 1)], handed_on, varied, random)
            _choose_subsets(work, firsts[p], handed_on, varied, random, noise)
        # The only call: each further one would be compiled again, in full.
        take_steps(work, pool, 0, Effort(steps, 1, GAIN), where_to != EVERYWHERE)
        for lane in range(LANES):
            enter(found[min(side + lane, count - 1) if where_to == EVERYWHERE else p], pool[lane], APART)
    return rankings


@compiled
def finish(work: Workspace, found: Floats) -> None:
    """Take each position's best fit to convergence, in a workspace of double precision."""
    winners = np.empty((len(found), len(work.fits)))
    for p in range(len(found)):
        copy(found[p, 0], winners[p])
    for offset in range(0, len(winners), LANES):
        load(work, winners, offset)
        take_steps(work, winners, offset, FINISHING, False)
    for p in range(len(found)):
        copy(winners[p], found[p, 0])
        for place in range(1, PLACES):  # single precision may have flattered the others
            found[p, place, OBJECTIVE] = max(found[p, place, OBJECTIVE], found[p, place - 1, OBJECTIVE])


@subroutine
def _most_promising(found: Floats, visits: Floats, handicap: float) -> int:
    best, lowest = 0, np.inf
    for p in range(len(found)):
        objective = found[p, 0, OBJECTIVE] * (1 + handicap * visits[p])
        if objective < lowest:
            best, lowest = p, objective
    return best


@subroutine
def _fill_lanes(work: Workspace, own: Floats, neighbours: Floats, handed_on: int, varied: int, random: Ints) -> None:
    """Load the lanes' parents from two rankings. A lane without one gets an infinite objective."""
    fits = work.fits
    for lane in range(LANES):
        place = lane if lane < handed_on else random_below(PARENTS, random)
        use_own = lane >= handed_on and lane % 2 == 1 and own[place, OBJECTIVE] < np.inf
        for k in range(len(fits)):
            fits[k, lane] = own[place, k] if use_own else neighbours[place, k]
        if lane >= handed_on + varied:
            fits[OBJECTIVE, lane] = np.inf


@subroutine
def _choose_subsets(work: Workspace, first: int, handed_on: int, varied: int, random: Ints, noise: LaneArray) -> None:
    """Set `work.weights` to each parent's subset, or a random part of it, or a few months from anywhere."""
    fits, weights, chances = work.fits, work.weights, work.scratch
    months, nothing = len(weights), zero(fits)
    has_parent = get(fits, OBJECTIVE) < np.inf
    put(fits, FIRST, first)
    trim(work)
    for lane in range(LANES):
        nth = lane - handed_on
        chances[0, lane] = 1 if nth < 0 else LEAST_KEPT + (MOST_KEPT - LEAST_KEPT) * nth / varied
        chances[1, lane] = 0 if nth < 0 else TAKEN_BACK
    afresh = (work.linear + work.waves + work.powers - 3) / months  # with the two below, a month a coefficient
    if_in, if_out = where(has_parent, get(chances, 0), afresh), where(has_parent, get(chances, 1), afresh)
    offset = random_below(len(noise) - months, random)
    for t in range(months):
        chance = where(get(weights, t) > 0, if_in, if_out)
        put(weights, t, where(get(noise, offset + t) < chance, nothing + 1, nothing))
    # A fresh start has a constant amplitude, and a month on each side of the shift.
    for g in range(work.powers):
        row = len(fits) - work.powers + g
        put(fits, row, where(has_parent, get(fits, row), 0 if g else 1))
    for t in (first, random_below(first, random)):
        put(weights, t, where(has_parent, get(weights, t), 1))

"""The default search: few starts a position, because positions hand their best fits on and vary them.

Each visit to a position tries sixteen candidates in single precision. Some are a neighbour's best fits as they are,
some are good fits refitted to a random part of their subset, and the rest start afresh from a few random months.
"""

from typing import NamedTuple

import numpy as np

from tsdash.nlts.compiling import compiled, subroutine
from tsdash.nlts.model import Floats, Ints
from tsdash.nlts.search.als import refit
from tsdash.nlts.search.candidates import Effort, copy, empty_rankings, enter, improve, random_below, take_steps
from tsdash.nlts.search.lanes import LANES, LaneArray, get, put, where, zero
from tsdash.nlts.search.trimming import trim
from tsdash.nlts.search.workspace import FIRST, OBJECTIVE, Workspace


class Mix(NamedTuple):
    """What a visit's lanes hold. Those left over start afresh."""

    handed_on: int
    varied: int
    effort: Effort


OPENING = Mix(handed_on=3, varied=3, effort=Effort(steps=2, rounds=1, gain=1e-3))
SWEEPING = Mix(handed_on=3, varied=7, effort=Effort(steps=2, rounds=1, gain=1e-3))
FOCUSING = Mix(handed_on=2, varied=11, effort=Effort(steps=3, rounds=1, gain=1e-3))
FINISHING = Effort(steps=30, rounds=8, gain=1e-7)

PLACES = 8  # in a position's ranking
APART = 2e-3  # closer objectives share a place, so that the ranking holds different fits
PARENTS = 6  # places whose fits are varied
HANDICAP = 0.02  # what a focused visit adds to a position's objective when the next one is chosen
LEAST_KEPT, MOST_KEPT, TAKEN_BACK = 0.35, 0.7, 0.03  # a month's chance to be in a varied subset, if in and if out


def plan_visits(coefficients: int, coverage: float, positions: int) -> tuple[int, int]:
    """The sweeps, and the focused visits after them.

    The default model gets 2 and 24. Where a random start is less likely to miss all trimmed months, there are more
    in proportion, up to eight times as many. Long series get fewer sweeps, since each holds many starts.
    """
    times = min(max(round(0.75**8 / coverage**coefficients), 1), 8)
    return 2 * min(times, max(1200 // max(positions, 1), 1)), 24 * times


@compiled
def fast_search(work: Workspace, firsts: Ints, random: Ints, noise: LaneArray, sweeps: int, focused: int) -> Floats:
    """A ranking for each position, after sweeps up and down in turn and some more visits to the best positions."""
    count = len(firsts)
    found = empty_rankings(work, count, PLACES)
    pool, visits = np.empty((max(count, LANES), len(work.fits))), np.zeros(count)
    for visit in range(sweeps * count + focused if count else 0):
        sweep, p = divmod(visit, count)
        if sweep < sweeps:
            mix = SWEEPING if sweep else OPENING
            p, side = (count - 1 - p, 1) if sweep % 2 else (p, -1)
        else:
            mix, p = FOCUSING, _most_promising(found, visits)
            visits[p] += 1
            side = 1 if visits[p] % 2 else -1
        neighbour = min(max(p + side, 0), count - 1)
        _fill_lanes(work, found[p], found[neighbour], mix, random)
        _choose_subsets(work, firsts[p], mix, random, noise)
        refit(work, mix.effort.rounds)
        take_steps(work, pool, 0, mix.effort)
        for lane in range(LANES):
            enter(found[p], pool[lane], APART)
    # A late discovery has reached only its neighbours, so every position tries the best fit of all.
    for p in range(count):
        visits[p] = 0
    best = _most_promising(found, visits)
    for p in range(count):
        copy(found[best, 0], pool[p])
        pool[p, FIRST] = firsts[p]
    improve(work, pool[:count], FOCUSING.effort)
    for p in range(count):
        enter(found[p], pool[p], APART)
    return found


@compiled
def finish(work: Workspace, found: Floats) -> None:
    """Take each position's best fit to convergence, in a workspace of double precision."""
    winners = np.empty((len(found), len(work.fits)))
    for p in range(len(found)):
        copy(found[p, 0], winners[p])
    improve(work, winners, FINISHING)
    for p in range(len(found)):
        copy(winners[p], found[p, 0])
        for place in range(1, PLACES):  # single precision may have flattered the others
            found[p, place, OBJECTIVE] = max(found[p, place, OBJECTIVE], found[p, place - 1, OBJECTIVE])


@subroutine
def _most_promising(found: Floats, visits: Floats) -> int:
    best, lowest = 0, np.inf
    for p in range(len(found)):
        objective = found[p, 0, OBJECTIVE] * (1 + HANDICAP * visits[p])
        if objective < lowest:
            best, lowest = p, objective
    return best


@subroutine
def _fill_lanes(work: Workspace, own: Floats, neighbours: Floats, mix: Mix, random: Ints) -> None:
    """Load the lanes' parents from two rankings. A lane without one gets an infinite objective."""
    fits = work.fits
    for lane in range(LANES):
        handed_on = lane < mix.handed_on
        place = lane if handed_on else random_below(PARENTS, random)
        use_own = not handed_on and lane % 2 == 1 and own[place, OBJECTIVE] < np.inf
        for k in range(len(fits)):
            fits[k, lane] = own[place, k] if use_own else neighbours[place, k]
        if lane >= mix.handed_on + mix.varied:
            fits[OBJECTIVE, lane] = np.inf


@subroutine
def _choose_subsets(work: Workspace, first: int, mix: Mix, random: Ints, noise: LaneArray) -> None:
    """Set `work.weights` to each parent's subset, or a random part of it, or a few months from anywhere."""
    fits, weights, chances = work.fits, work.weights, work.scratch
    months, nothing = len(weights), zero(fits)
    has_parent = get(fits, OBJECTIVE) < np.inf
    put(fits, FIRST, first)
    trim(work)
    for lane in range(LANES):
        varied = lane - mix.handed_on
        chances[0, lane] = 1 if varied < 0 else LEAST_KEPT + (MOST_KEPT - LEAST_KEPT) * varied / mix.varied
        chances[1, lane] = 0 if varied < 0 else TAKEN_BACK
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

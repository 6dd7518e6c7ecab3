"""The default search: few starts a position, because neighbouring positions hand each other their best fits."""

import numpy as np

from tsdash.nlts.compiling import compiled
from tsdash.nlts.model import Floats, Ints
from tsdash.nlts.search.candidates import Effort, copy_best, improve, start
from tsdash.nlts.search.lanes import LANES
from tsdash.nlts.search.workspace import Workspace

HALF = LANES // 2
APART = 1e-3
OPENING = Effort(steps=2, rounds=1, gain=0.0)
SWEEPING = Effort(steps=5, rounds=2, gain=1e-3)
FINISHING = Effort(steps=20, rounds=20, gain=1e-8)


@compiled
def fast_search(single: Workspace, double: Workspace, firsts: Ints, random: Ints) -> Floats:
    count, width = len(firsts), len(single.fits)
    found = np.empty((count, LANES, width))
    starts, pool = np.empty((3 * LANES, width)), np.empty((LANES, width))
    for p in range(count):
        start(single, starts, firsts[p], random, 1, OPENING)
        copy_best(starts, pool, firsts[p], APART)
        if p:
            copy_best(found[p - 1], pool[HALF:], firsts[p], APART)
        improve(single, pool, SWEEPING)
        copy_best(pool, found[p], firsts[p], 0.0)
    for p in range(count - 2, -1, -1):
        copy_best(found[p], pool[:HALF], firsts[p], APART)
        copy_best(found[p + 1], pool[HALF:], firsts[p], APART)
        improve(single, pool, SWEEPING)
        copy_best(pool, found[p], firsts[p], 0.0)
    winners = np.empty((count, width))
    for p in range(count):
        copy_best(found[p], winners[p : p + 1], firsts[p], 0.0)
    improve(double, winners, FINISHING)
    for p in range(count):
        copy_best(winners[p : p + 1], found[p, :1], firsts[p], 0.0)
        for k in range(1, LANES):
            found[p, k, 0] = max(found[p, k, 0], found[p, 0, 0])
    return found

"""The published search."""

import numpy as np

from tsdash.nlts.compiling import compiled
from tsdash.nlts.model import Floats, Ints
from tsdash.nlts.search.candidates import Effort, copy_best, improve, start
from tsdash.nlts.search.workspace import Workspace

STARTS, KEPT = 250, 10
DRAWS = 10  # a limit, because with many harmonics nearly every elemental subset is singular
TWO_STEPS = Effort(steps=2, rounds=50, gain=0.0)
TO_CONVERGENCE = Effort(steps=100, rounds=50, gain=1e-10)


@compiled
def paper_search(work: Workspace, firsts: Ints, random: Ints) -> Floats:
    """The candidates at each position, best first: its own ten, and the ten of the position before."""
    width = len(work.fits)
    found = np.full((len(firsts), 2 * KEPT, width), np.inf)
    starts, pool = np.empty((STARTS, width)), np.empty((2 * KEPT, width))
    for p in range(len(firsts)):
        start(work, starts, firsts[p], random, DRAWS, TWO_STEPS)
        copy_best(starts, pool[:KEPT], firsts[p], 0.0)
        if p:
            copy_best(found[p - 1], pool[KEPT:], firsts[p], 0.0)
        count = 2 * KEPT if p else KEPT
        improve(work, pool[:count], TO_CONVERGENCE)
        copy_best(pool[:count], found[p, :count], firsts[p], 0.0)
    return found

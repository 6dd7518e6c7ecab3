"""Which positions the fast search visits, in what order, and with what in its sixteen lanes."""

from functools import lru_cache

import numpy as np

from tsdash.nlts.model import Ints
from tsdash.nlts.search.lanes import LANES

# In place of a position: the most promising one, or sixteen at once that each try the best fit of all.
BEST_SO_FAR, EVERYWHERE = -1, -2
# The lanes that take a neighbour's fit as it is, those that vary a good fit, and the C-steps. The others start afresh.
OPENING, SWEEPING, FOCUSING = (3, 3, 2), (3, 7, 2), (2, 11, 3)
FOCUSED_VISITS = 24


@lru_cache(maxsize=256)
def route(coefficients: int, coverage: float, positions: int, thorough: bool) -> Ints:
    """A row a visit: its position, the side of its neighbour (or the first of sixteen positions), and its lanes.

    The default model gets two sweeps, or one if the search is quick. Where a random start is less likely to miss all
    trimmed months, there are more visits, up to eight times as many. Long series get fewer sweeps, since each holds
    many starts.
    """
    if not positions:
        return np.zeros((0, 5), np.int64)
    times = min(max(round(0.75**8 / coverage**coefficients), 1), 8)
    sweeps = (1 + thorough) * min(times, max(1200 // positions, 1))
    visits = [(p, -1, *OPENING) for p in range(positions)]
    for sweep in range(1, sweeps):
        side = 1 if sweep % 2 else -1
        visits += [(p, side, *SWEEPING) for p in range(positions)[::-side]]
    visits += [(BEST_SO_FAR, 0, *FOCUSING)] * (FOCUSED_VISITS * times)
    # A late discovery has reached only its neighbours.
    visits += [(EVERYWHERE, first, *FOCUSING) for first in range(0, positions, LANES)]
    return np.array(visits, np.int64)

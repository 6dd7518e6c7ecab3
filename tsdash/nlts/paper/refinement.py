"""Step 3 of the paper: refining the position with Huber's criterion."""

import numpy as np

from tsdash.nlts.compiling import compiled
from tsdash.nlts.leastsquares import residuals
from tsdash.nlts.model import Floats, Ints

HUBER_B = 2.0
HUBER_REACH = 7


@compiled
def refine(design: Floats, y: Floats, positions: Ints, best: int, coef: Floats, scale: float) -> tuple[Ints, Floats]:
    """The positions around the best one, and Huber's criterion at each."""
    first = last = best
    while first > 0 and positions[first - 1] >= positions[best] - HUBER_REACH:
        first -= 1
    while last + 1 < len(positions) and positions[last + 1] <= positions[best] + HUBER_REACH:
        last += 1
    window = positions[first : last + 1].copy()
    unshifted = residuals(design, coef[:-1], y)
    criterion = np.zeros(len(window))
    for s in range(len(window)):
        for t in range(window[0] - 1, window[-1]):
            size = abs(unshifted[t] - coef[-1] * (t + 1 >= window[s])) / scale
            if not np.isnan(size):
                criterion[s] += size * size / 2 if size <= HUBER_B else HUBER_B * (size - HUBER_B / 2)
    return window, criterion

"""Step 2 of the paper: the position with the lowest trimmed objective."""

import numpy as np

from tsdash.nlts.compiling import compiled
from tsdash.nlts.leastsquares import residuals, with_steps
from tsdash.nlts.model import Floats, Ints
from tsdash.nlts.paper.scale import FLOOR

TIE = 1e-5


@compiled
def best_index(design: Floats, y: Floats, positions: Ints, objectives: Floats, coefs: Floats, h: int) -> int:
    """The position with the lowest objective. Of several exact fits, the one that fits most months."""
    lowest = np.inf
    for s in range(len(positions)):
        lowest = min(lowest, objectives[s, 0])
    # Neighbours tie where the months between them are trimmed. Take the middle one, not the one rounding favours.
    tied = [s for s in range(len(positions)) if objectives[s, 0] <= lowest + TIE * abs(lowest)]
    best = tied[(len(tied) - 1) // 2]
    exact, most = h * FLOOR**2, 0
    for s in range(len(positions)):
        if objectives[s, 0] < exact:
            fitting = 0
            for errors in residuals(with_steps(design, positions[s : s + 1]), coefs[s], y):
                fitting += abs(errors) < 3 * FLOOR
            if fitting > most:
                best, most = s, fitting
    return best

"""Step 4 of the paper: which months the final fit leaves out."""

import math

import numpy as np

from tsdash.nlts.compiling import compiled
from tsdash.nlts.leastsquares import residuals
from tsdash.nlts.model import Floats, Mask
from tsdash.nlts.paper.scale import FLOOR, ascending, mad_scale, median

CHI2_99 = 6.6348966010212145


@compiled
def adaptive_keep(columns: Floats, coef: Floats, y: Floats) -> Mask:
    """Leave out as many of the largest residuals as the normal tail cannot account for."""
    squares = residuals(columns, coef, y)
    centre = median(squares)
    scale = max(mad_scale(squares, centre), FLOOR)
    for t in range(len(y)):
        squares[t] = ((squares[t] - centre) / scale) ** 2
    ordered = ascending(squares)
    count, excess = len(ordered), 0.0
    for i in range(count - 1, -1, -1):
        excess = max(excess, math.erf(math.sqrt(ordered[i] / 2)) - i / count)
        if ordered[i] < CHI2_99:
            break
    # Residuals below the floor are rounding noise, and never outliers.
    limit = max(ordered[count - 1 - int(count * excess + 0.5)], 1.0 if scale == FLOOR else 0.0)
    kept = np.zeros(len(y), np.bool_)
    for t in range(len(y)):
        kept[t] = squares[t] <= limit
    return kept

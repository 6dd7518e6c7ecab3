"""One series' data, and the memory in which sixteen candidate fits are improved side by side."""

import threading
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tsdash.nlts.model import Floats, Ints, Model
from tsdash.nlts.search.algebra import Recipe
from tsdash.nlts.search.lanes import LANES, LaneArray, lane_array
from tsdash.nlts.search.selection import selection_network
from tsdash.nlts.search.tables import recipes

# A candidate is a row of numbers: its trimmed sum of squares, the index of the first observed month after the
# shift, the coefficients (the step's, then the design's), and last the amplitude polynomial at unit length.
OBJECTIVE, FIRST, COEFFICIENTS = 0, 1, 2


class Workspace(NamedTuple):
    """Missing months are left out throughout. The floats are all single or all double precision."""

    kept: int  # the paper's h
    linear: int  # coefficients of step and trend
    waves: int
    powers: int  # coefficients of the amplitude polynomial
    variables: int  # of the normal equations
    tolerance: float  # a pivot below this counts as zero
    y: NDArray[Any]
    to_fitted: Recipe  # this and the next two as in tables.Recipes, with y filled in
    to_moments: Recipe
    to_equations: Recipe
    network: Ints
    pool: Floats  # a candidate from each lane
    fits: LaneArray  # the candidates being improved
    best: LaneArray  # and the best that each has been
    weights: LaneArray  # a month: 1 inside the subset, 0 outside
    both_weights: LaneArray  # those, and then the same from the shift on
    squares: LaneArray  # a month: the squared residual
    scratch: LaneArray  # a month
    moments: LaneArray
    gram: LaneArray  # the normal equations, row after row
    system: LaneArray  # those of one half of an ALS round
    factors: LaneArray  # the season's wave weights, then its amplitude polynomial


def workspace(y: Floats, model: Model, kept: int, dtype: type) -> Workspace:
    """It is this thread's until it asks for the next one of that precision."""
    present = ~np.isnan(y)
    work, places, months, powers = _unfilled(present.tobytes(), model, kept, dtype, threading.get_ident())
    work.y[:] = y[present]
    work.to_moments.factors[places] = powers * work.y[months]
    return work


@lru_cache(maxsize=64)
def _unfilled(
    months_present: bytes, model: Model, kept: int, dtype: type, _thread: int
) -> tuple[Workspace, Ints, Ints, Floats]:
    """With the factors that y multiplies: their places, their months, and what they are without it."""
    present = np.frombuffer(months_present, bool)
    fitted, moments, equations, y_places, y_months = recipes(model, present, dtype)
    linear, waves, powers = int(model.trend) + 2, int(model.waves), int(model.amplitude) + 1
    months, variables = int(present.sum()), linear + waves * powers + 1
    width, system = COEFFICIENTS + variables - 1 + powers, (max(waves, powers) + 1) ** 2
    lengths = 2 * months, width, width, months, len(fitted.targets), len(moments.targets), variables**2, system
    memory, arrays = lane_array(sum(lengths) + waves + powers, dtype), []
    for length in lengths:
        arrays.append(memory[:length])
        memory = memory[length:]
    both_weights, fits, best, *rest = arrays
    tolerance = months * (2e-6 if dtype is np.float32 else 1e-11)
    sizes = int(kept), linear, waves, powers, variables
    y: Floats = np.zeros(months, dtype)
    tables = y, fitted, moments, equations, selection_network(months, int(kept) - 1)
    lanes = fits, best, both_weights[:months], both_weights, *rest, memory
    work = Workspace._make((*sizes, tolerance, *tables, np.empty((LANES, width)), *lanes))
    return work, y_places, y_months, moments.factors[y_places]

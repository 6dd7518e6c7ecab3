"""One series' data, and the memory in which sixteen candidate fits are improved side by side."""

import threading
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tsdash.nlts.model import Floats, Ints, Model
from tsdash.nlts.search.algebra import in_blocks
from tsdash.nlts.search.lanes import LaneArray, lane_array
from tsdash.nlts.search.tables import products, selection_network

# A candidate is a row of numbers: its trimmed sum of squares, the index of the first observed month after the
# shift, the coefficients (the step's, then the design's), and last the amplitude polynomial at unit length.
OBJECTIVE, FIRST, COEFFICIENTS = 0, 1, 2


class Workspace(NamedTuple):
    """Missing months are left out throughout. The floats are all single or all double precision."""

    kept: int  # the paper's h
    linear: int  # coefficients of step and trend
    waves: int
    powers: int  # coefficients of the amplitude polynomial
    tolerance: float  # a pivot below this counts as zero
    columns: NDArray[Any]  # this and the next three as in tables.Products, with y filled in
    table: NDArray[Any]
    source: Ints
    shares: NDArray[Any]
    rows: NDArray[Any]  # [column, month]: the design
    network: Ints
    fits: LaneArray  # the candidates being improved
    best: LaneArray  # and the best that each has been
    weights: LaneArray  # a month: 1 inside the subset, 0 outside
    squares: LaneArray  # a month: the squared residual
    scratch: LaneArray  # a month
    sums: LaneArray
    gram: LaneArray  # the normal equations, row after row
    system: LaneArray  # those of one half of an ALS round
    factors: LaneArray  # the season's wave weights, then its amplitude polynomial


def workspace(y: Floats, model: Model, kept: int, dtype: type) -> Workspace:
    """It is this thread's until it asks for the next one of that precision."""
    present = ~np.isnan(y)
    work = _unfilled(present.tobytes(), model, kept, dtype, threading.get_ident())
    work.columns[:, len(work.source) - 2] = y[present]
    return work


@lru_cache(maxsize=64)
def _unfilled(months_present: bytes, model: Model, kept: int, dtype: type, _thread: int) -> Workspace:
    present = np.frombuffer(months_present, bool)
    columns, table, source, shares = products(model, len(present))
    variables, waves, powers = len(source), int(model.waves), int(model.amplitude) + 1
    columns, table, shares = columns.astype(dtype), table.astype(dtype, copy=False), shares.astype(dtype, copy=False)
    if not present.all():
        columns, table = columns[present], table[present]
    rows = in_blocks(columns[:, : variables - 2].T)
    months, width = len(columns), COEFFICIENTS + variables - 1 + powers
    sums, system = table.shape[1] + 2 * columns.shape[1], (max(waves, powers) + 1) ** 2
    lengths = (width, width, months, months, rows.shape[1], sums, variables**2, system, waves + powers)
    memory, arrays = lane_array(sum(lengths), dtype), []
    for length in lengths:
        arrays.append(memory[:length])
        memory = memory[length:]
    tolerance = months * (2e-6 if dtype is np.float32 else 1e-11)
    sizes = int(kept), int(model.trend) + 2, waves, powers
    network = selection_network(months, int(kept) - 1)
    return Workspace(*sizes, tolerance, columns, table, source, shares, rows, network, *arrays)

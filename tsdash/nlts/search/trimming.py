"""The first half of a C-step: find the months that each lane's fit suits best."""

from tsdash.nlts.compiling import subroutine
from tsdash.nlts.model import Ints
from tsdash.nlts.search.lanes import LaneArray, Lanes, get, put, where, zero
from tsdash.nlts.search.tables import BLOCK
from tsdash.nlts.search.workspace import COEFFICIENTS, FIRST, OBJECTIVE, Workspace


@subroutine
def trim(work: Workspace) -> None:
    """Set the objective of `work.fits`, and `work.weights` to the h months with the smallest residuals."""
    squares, weights = work.squares, work.weights
    _square_residuals(work)
    cut = _select(work.scratch, work.network, work.kept - 1)
    nothing = zero(squares)
    one, total, below, above = nothing + 1, nothing, nothing, nothing
    for t in range(len(squares)):
        square = get(squares, t)
        total = where(square < cut, total + square, total)
        below = where(square < cut, below + one, below)
        above = where(cut < square, above + one, above)
    put(work.fits, OBJECTIVE, total + (work.kept - below) * cut)
    # Months tied at the cut share the places that are left. The objective still cannot rise.
    share = (work.kept - below) / (len(squares) - below - above)
    for t in range(len(squares)):
        square = get(squares, t)
        put(weights, t, where(square < cut, one, where(cut < square, nothing, share)))


@subroutine
def _square_residuals(work: Workspace) -> None:
    """Fill `work.squares`, and `work.scratch` with a copy."""
    fits, columns, squares, scratch = work.fits, work.columns, work.squares, work.scratch
    count = len(work.source) - 2
    first, height, nothing = get(fits, FIRST), get(fits, COEFFICIENTS), zero(fits)
    month = nothing
    for t in range(len(squares)):
        put(squares, t, columns[t, count] - where(month < first, nothing, height))
        month = month + 1
    for k in range(0, count, BLOCK):
        at, left = COEFFICIENTS + 1 + k, count - k
        a = get(fits, at)
        b = get(fits, at + 1) if left > 1 else nothing
        c = get(fits, at + 2) if left > 2 else nothing
        d = get(fits, at + 3) if left > 3 else nothing
        e = get(fits, at + 4) if left > 4 else nothing
        f = get(fits, at + 5) if left > 5 else nothing
        for t in range(len(squares)):
            residual = get(squares, t) - a * columns[t, k] - b * columns[t, k + 1] - c * columns[t, k + 2]
            put(squares, t, residual - d * columns[t, k + 3] - e * columns[t, k + 4] - f * columns[t, k + 5])
    for t in range(len(squares)):
        square = get(squares, t) * get(squares, t)
        put(squares, t, square)
        put(scratch, t, square)


@subroutine
def _select(values: LaneArray, network: Ints, rank: int) -> Lanes:
    """Each lane's value of this rank. Reorders `values`."""
    for pair in range(len(network)):
        low, high = network[pair, 0], network[pair, 1]
        a, b = get(values, low), get(values, high)
        put(values, low, where(a < b, a, b))
        put(values, high, where(b < a, a, b))
    return get(values, rank)

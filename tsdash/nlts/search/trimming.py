"""The first half of a C-step: find the months that each lane's fit suits best."""

from tsdash.nlts.compiling import subroutine
from tsdash.nlts.search.algebra import weighted_sums
from tsdash.nlts.search.lanes import get, put, where, zero
from tsdash.nlts.search.selection import select
from tsdash.nlts.search.workspace import COEFFICIENTS, FIRST, OBJECTIVE, Workspace


@subroutine
def trim(work: Workspace) -> None:
    """Set the objective of `work.fits`, and `work.weights` to the h months with the smallest residuals."""
    squares, weights = work.squares, work.weights
    _square_residuals(work)
    cut = select(work.scratch, work.network)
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
    fits, squares, scratch = work.fits, work.squares, work.scratch
    weighted_sums(work.to_fitted, fits[COEFFICIENTS + 1 :], scratch)
    first, height, month = get(fits, FIRST), get(fits, COEFFICIENTS), zero(fits)
    for t in range(len(squares)):
        fitted = get(scratch, t)
        residual = work.y[t] - where(month < first, fitted, fitted + height)
        put(squares, t, residual * residual)
        put(scratch, t, residual * residual)
        month = month + 1

"""Linear algebra on sixteen problems at once, one a lane."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from tsdash.nlts.compiling import subroutine
from tsdash.nlts.search.lanes import LaneArray, Lanes, get, put, where, zero

BLOCK = 6  # sums that one pass of weighted_sums keeps in registers


def in_blocks(table: NDArray[Any]) -> NDArray[Any]:
    """A copy for weighted_sums, with columns of zeros added to fill the last block."""
    rows, columns = table.shape
    padded = np.zeros((rows, columns + -columns % BLOCK), table.dtype)
    padded[:, :columns] = table
    return padded


@subroutine
def weighted_sums(table: NDArray[Any], weights: LaneArray, sums: LaneArray) -> None:
    """Multiply each row of the table by its weight, and put the columns' totals in `sums`."""
    for block in range(table.shape[1] // BLOCK):
        k = block * BLOCK
        a = b = c = d = e = f = zero(sums)
        for t in range(len(table)):
            weight = get(weights, t)
            a, b, c = a + weight * table[t, k], b + weight * table[t, k + 1], c + weight * table[t, k + 2]
            d, e, f = d + weight * table[t, k + 3], e + weight * table[t, k + 4], f + weight * table[t, k + 5]
        put(sums, k, a)
        put(sums, k + 1, b)
        put(sums, k + 2, c)
        put(sums, k + 3, d)
        put(sums, k + 4, e)
        put(sums, k + 5, f)


@subroutine
def eliminate(matrix: LaneArray, size: int, count: int, tolerance: float) -> Lanes:
    """Eliminate the first `count` unknowns of a symmetric system, given by its upper half with the right side last.

    Each pivot is replaced by its inverse, or by zero if it vanishes. Returns how many vanished.
    """
    vanished = zero(matrix)
    for i in range(count):
        pivot = get(matrix, i * size + i)
        usable = pivot > tolerance
        inverse = where(usable, 1 / where(usable, pivot, 1), 0)
        vanished = where(usable, vanished, vanished + 1)
        put(matrix, i * size + i, inverse)
        for j in range(i + 1, size - 1):
            factor = get(matrix, i * size + j) * inverse
            for k in range(j, size):
                put(matrix, j * size + k, get(matrix, j * size + k) - factor * get(matrix, i * size + k))
    return vanished


@subroutine
def substitute(matrix: LaneArray, size: int, count: int, unknowns: LaneArray, offset: int) -> None:
    """Find the `count` eliminated unknowns from the others."""
    for i in range(count - 1, -1, -1):
        rest = get(matrix, i * size + size - 1)
        for k in range(size - 2, i, -1):
            rest -= get(matrix, i * size + k) * get(unknowns, offset + k)
        put(unknowns, offset + i, rest * get(matrix, i * size + i))

"""Linear algebra on sixteen problems at once, one a lane."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tsdash.nlts.compiling import subroutine
from tsdash.nlts.model import Floats, Ints
from tsdash.nlts.search.lanes import LaneArray, Lanes, get, item, put, where, zero

BLOCK = 5  # sums that one pass of weighted_sums keeps in registers


class Recipe(NamedTuple):
    """Weighted sums, in blocks. The sums of a block take the same values, each with factors of its own."""

    ends: Ints  # of each block's terms
    sources: Ints  # a term: the place of its value
    factors: NDArray[Any]  # BLOCK a term
    targets: Ints  # BLOCK a block: the places of its sums


def in_blocks(table: Floats) -> Floats:
    """From [term, sum] to [block, term, sum], with zeros to fill the last block."""
    terms, sums = table.shape
    padded = np.zeros((terms, sums + -sums % BLOCK))
    padded[:, :sums] = table
    return padded.reshape(terms, -1, BLOCK).swapaxes(0, 1)


@subroutine
def weighted_sums(recipe: Recipe, values: LaneArray, sums: LaneArray) -> None:
    ends, sources, factors, targets = recipe
    start = 0
    for block in range(len(ends)):
        a = b = c = d = e = zero(sums)
        for term in range(start, ends[block]):
            value, k = get(values, item(sources, term)), term * BLOCK
            a, b, c = a + value * item(factors, k), b + value * item(factors, k + 1), c + value * item(factors, k + 2)
            d, e = d + value * item(factors, k + 3), e + value * item(factors, k + 4)
        start, k = ends[block], block * BLOCK
        put(sums, item(targets, k), a)
        put(sums, item(targets, k + 1), b)
        put(sums, item(targets, k + 2), c)
        put(sums, item(targets, k + 3), d)
        put(sums, item(targets, k + 4), e)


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

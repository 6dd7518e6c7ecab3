"""What all series of one length and model share, computed once."""

from functools import lru_cache
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from tsdash.nlts.model import Floats, Ints, Model, design

BLOCK = 6  # sums that one pass over the months keeps in registers


class Products(NamedTuple):
    """The recipe for a subset's normal equations, whose variables are the step, the design's columns and y.

    Every entry is one of a list of weighted sums over the months: first those of `table`'s columns, then those of
    the design and y times the step, then the same times y.
    """

    columns: Floats  # [month, column]: the design, then zeros, the first of which is y's place
    table: Floats  # [month, product]: the distinct products of two columns of the design
    source: Ints  # [variable, variable]: which sum an entry is


@lru_cache(maxsize=16)
def products(model: Model, length: int) -> Products:
    rows = design(model, length)
    count = len(rows)
    # Each row is a power of time times a wave (-1: none), so many pairs of rows have the same product.
    factors = [(power, -1) for power in range(model.trend + 1)]
    factors += [(power, wave) for power in range(model.amplitude + 1) for wave in range(model.waves)]
    source = np.zeros((count + 2, count + 2), np.int64)
    known: dict[tuple[int, ...], int] = {}
    distinct = []
    for i, j in combinations_with_replacement(range(count), 2):
        key = (factors[i][0] + factors[j][0], *sorted((factors[i][1], factors[j][1])))
        if key not in known:
            known[key] = len(distinct)
            distinct.append(rows[i] * rows[j])
        source[1 + i, 1 + j] = known[key]
    columns, table = _in_blocks([*rows, np.zeros(length)]), _in_blocks(distinct)
    source[0, 1:] = table.shape[1] + np.arange(count + 1)
    source[0, 0] = source[0, 1]  # the step's square is the step times the constant
    source[1:, -1] = table.shape[1] + columns.shape[1] + np.arange(count + 1)
    return Products(columns, table, np.maximum(source, source.T))


def _in_blocks(rows: list[Floats]) -> Floats:
    return np.ascontiguousarray(np.pad(np.transpose(rows), ((0, 0), (0, -len(rows) % BLOCK))))


@lru_cache(maxsize=256)
def selection_network(count: int, rank: int) -> Ints:
    """Pairs of places: putting each pair in order, in turn, brings the value of this 0-based rank to its place.

    It is Batcher's odd-even merge sort, less the pairs that cannot affect that place.
    """
    pairs = []
    for level in range((count - 1).bit_length()):
        run = 1 << level
        for gap in (run >> halvings for halvings in range(level + 1)):
            for start in range(gap % run, count - gap, 2 * gap):
                lows = range(start, min(start + gap, count - gap))
                pairs += [(low, low + gap) for low in lows if low // (2 * run) == (low + gap) // (2 * run)]
    relevant, needed = {rank}, []
    for pair in reversed(pairs):
        if relevant.intersection(pair):
            relevant.update(pair)
            needed.append(pair)
    return np.array(needed[::-1], np.int64).reshape(-1, 2)

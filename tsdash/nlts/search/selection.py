"""Finding each lane's value of a given rank, without a branch that depends on a lane."""

from functools import lru_cache

import numpy as np

from tsdash.nlts.compiling import subroutine
from tsdash.nlts.model import Ints
from tsdash.nlts.search.lanes import LaneArray, Lanes, get, item, put, where

Pairs = list[tuple[int, int]]


@subroutine
def select(values: LaneArray, network: Ints) -> Lanes:
    """Reorders `values`."""
    for pair in range(len(network) - 1):
        high, low = item(network, 2 * pair), item(network, 2 * pair + 1)
        a, b = get(values, low), get(values, high)
        put(values, low, where(a < b, a, b))
        put(values, high, where(b < a, a, b))
    return get(values, network[-1, 0])


@lru_cache(maxsize=256)
def selection_network(count: int, rank: int) -> Ints:
    """Pairs of places, each to get its larger value first, and last the place that then has this 0-based rank.

    It is Batcher's odd-even merge sort of the largest values, less the pairs that cannot affect that place.
    """
    pairs: Pairs = []
    place = _largest(list(range(count)), count - rank, pairs)[-1]
    waits, turns = {place: 0}, []
    for pair in reversed(pairs):
        if pair[0] in waits or pair[1] in waits:
            waits[pair[0]] = waits[pair[1]] = 1 + max(waits.get(pair[0], 0), waits.get(pair[1], 0))
            turns.append((waits[pair[0]], pair))
    # Pairs that do not wait for each other stand together, so that the processor can overlap them.
    return np.array([*(pair for _, pair in sorted(turns, reverse=True)), (place, place)], np.int64)


def _largest(places: list[int], count: int, pairs: Pairs) -> list[int]:
    if not (half := len(places) // 2):
        return places
    return _merged(_largest(places[:half], count, pairs), _largest(places[half:], count, pairs), pairs)[:count]


def _merged(one: list[int], other: list[int], pairs: Pairs) -> list[int]:
    if not one or not other:
        return one or other
    if len(one) == len(other) == 1:
        pairs.append((one[0], other[0]))
        return one + other
    even, odd = _merged(one[::2], other[::2], pairs), _merged(one[1::2], other[1::2], pairs)
    neighbours = list(zip(odd, even[1:], strict=False))
    pairs += neighbours
    return [even[0], *(place for pair in neighbours for place in pair), *even[1 + len(odd) :], *odd[len(even) - 1 :]]

"""What all series of one length and model share, computed once."""

from functools import cache, lru_cache
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from tsdash.nlts.model import MAX_LENGTH, Floats, Ints, Model, design, scaled_time
from tsdash.nlts.search.algebra import in_blocks
from tsdash.nlts.search.lanes import LaneArray, lane_array


class Products(NamedTuple):
    """The recipe for a subset's normal equations, whose variables are the step, the design's columns and y.

    It draws on a list of weighted sums over the months: first those of `table`'s columns, then those of the design
    and y times the step, then the same times y. Each entry of the upper half is a combination of two of them.
    """

    columns: Floats  # [month, column]: the design, then zeros, the first of which is y's place
    table: Floats  # [month, column]: powers of time times waves
    source: Ints  # [variable, variable, 2]: the two sums
    shares: Floats  # [variable, variable, 2]: and their multipliers


@lru_cache(maxsize=16)
def products(model: Model, length: int) -> Products:
    """A product of two waves is two waves again, so the default model's 55 products of columns need only 27 sums."""
    # A column is (power of time, harmonic, 1 for a sine and 0 for a cosine).
    terms = [(power, 0, 0) for power in range(model.trend + 1)]
    terms += [(power, w // 2 + 1, w % 2) for power in range(model.amplitude + 1) for w in range(model.waves)]
    count = len(terms)
    source, shares = np.zeros((count + 2, count + 2, 2), np.int64), np.zeros((count + 2, count + 2, 2))
    needed: dict[tuple[int, int, int], int] = {}
    for i, j in combinations_with_replacement(range(count), 2):
        (power, a, sine_a), (other_power, b, sine_b) = terms[i], terms[j]
        sine = sine_a ^ sine_b
        of_sum = -1 if sine_a and sine_b else 1
        of_difference = np.sign(a - b) * (sine_a - sine_b) if sine else 1
        for half, (harmonic, sign) in enumerate([(a + b, of_sum), (abs(a - b), of_difference)]):
            if sign:
                source[1 + i, 1 + j, half] = needed.setdefault((power + other_power, harmonic, sine), len(needed))
                shares[1 + i, 1 + j, half] = sign / 2
    time, angle = scaled_time(length), 2 * np.pi * np.arange(1, length + 1) / (model.period or 1)
    waves = [time**power * (np.sin if sine else np.cos)(harmonic * angle) for power, harmonic, sine in needed]
    table, columns = in_blocks(np.transpose(waves)), in_blocks(np.c_[design(model, length).T, np.zeros(length)])
    source[0, 1:, 0] = table.shape[1] + np.arange(count + 1)
    source[0, 0] = source[0, 1]  # the step's square is the step times the constant
    source[1:, -1, 0] = table.shape[1] + columns.shape[1] + np.arange(count + 1)
    shares[0, :, 0] = shares[:, -1, 0] = 1
    return Products(columns, table, source, shares)


@cache
def uniform_noise() -> LaneArray:
    """Random numbers in [0, 1). Reading them from a random place is far cheaper than drawing one a month and lane."""
    noise = lane_array(4 * MAX_LENGTH, np.float32)
    noise[:] = np.random.default_rng(0).random(noise.shape, np.float32)
    return noise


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

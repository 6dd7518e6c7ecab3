"""A robust refit in which each stretch between shifts has a noise of its own.

Trimming makes the paper's residuals look too quiet, and removes a noisy side altogether. This refit takes
back the months that are not really outliers, so that the noise behind the adjusted t is the real one.
"""

import math

import numpy as np

from tsdash.nlts.compiling import compiled
from tsdash.nlts.leastsquares import Shape, alternate, residuals
from tsdash.nlts.model import Floats, Ints, Mask
from tsdash.nlts.scale import FLOOR, mad_scale, median

CUTOFFS = (4.0, 3.5, 3.5)  # in scales, one for each round
POOLING = 8.0  # months of pooled noise added to each side, unless the sides clearly differ
IDLE_SHARE = 0.85
QUIETEST = 0.05  # of the noisiest side
CLEANING_REACH = 4


@compiled
def side_of(positions: Ints, length: int) -> Ints:
    side = np.zeros(length, np.int64)
    for position in positions:
        for t in range(position - 1, length):
            side[t] += 1
    return side


@compiled
def idle_months(y: Floats, zero: Mask, positions: Ints) -> Mask:
    """The months of the sides that are exact zeros, but for a stray shipment."""
    side = side_of(positions, len(y))
    balance = np.zeros(len(positions) + 1)
    for t in range(len(y)):
        if not np.isnan(y[t]):
            balance[side[t]] += zero[t] - IDLE_SHARE
    idle = np.zeros(len(y), np.bool_)
    for t in range(len(y)):
        idle[t] = len(positions) > 0 and balance[side[t]] > -1e-9
    return idle


@compiled
def without_spikes(level: Floats) -> Mask:
    """Keep the months near their running median: a filter that removes short runs, and leaves steps alone."""
    length = len(level)
    distance, local = np.empty(length), np.empty(length)
    for t in range(length):
        first = max(0, min(t - CLEANING_REACH, length - 2 * CLEANING_REACH - 1))
        window = level[first : first + 2 * CLEANING_REACH + 1]
        centre = median(window)
        distance[t], local[t] = level[t] - centre, mad_scale(window, centre)
    overall = max(1.2 * mad_scale(distance, 0.0), FLOOR)  # a month is part of its own median, which shrinks this
    kept = np.zeros(length, np.bool_)
    for t in range(length):
        kept[t] = abs(distance[t]) <= max(4 * overall, 3 * local[t])
    return kept


@compiled
def side_noise(left: Floats, kept: Mask, idle: Mask, side: Ints, spent: int) -> tuple[Floats, Floats]:
    """Each side's standard deviation, and its degrees of freedom. `spent` counts the coefficients."""
    sides = side[-1] + 1
    squares, months = np.zeros(sides), np.zeros(sides)
    all_squares, all_months, idle_count = 0.0, 0.0, 0
    for t in range(len(left)):
        idle_count += idle[t]
        if kept[t] and not idle[t]:
            squares[side[t]] += left[t] ** 2
            months[side[t]] += 1
            all_squares += left[t] ** 2
            all_months += 1
    all_free = max(all_months - (sides - 1 if idle_count else spent), 1.0)
    pooled = max(all_squares / all_free, FLOOR**2)
    # Bartlett's statistic says how clearly the sides differ.
    free, unlike = np.zeros(sides), 0.0
    for s in range(sides):
        free[s] = months[s] * all_free / max(all_months, 1.0)
        if months[s] > 1:
            unlike += free[s] * math.log(pooled / max(squares[s] / free[s], FLOOR**2))
    pooling = POOLING / (1 + (unlike / (6 + 2 * sides)) ** 2)
    noise, noisiest = np.zeros(sides), FLOOR
    for s in range(sides):
        if months[s]:
            noise[s] = math.sqrt((squares[s] + pooling * pooled) / (free[s] + pooling))
        noisiest = max(noisiest, noise[s])
        free[s] = min(free[s] + pooling * sides, all_free)
    for s in range(sides):
        noise[s] = max(noise[s], QUIETEST * noisiest, FLOOR)
    return noise, free


@compiled
def refit(
    columns: Floats, y: Floats, zero: Mask, positions: Ints, start: Floats, trusted: Mask, shape: Shape
) -> tuple[Floats, Mask, Floats, Floats]:
    """From a fit to the `trusted` months: coefficients, kept months, and each side's noise and freedom."""
    length = len(y)
    side, idle = side_of(positions, length), idle_months(y, zero, positions)
    spent = shape[0] + shape[1] + shape[2] - 1 + len(positions)
    kept, weights = np.zeros(length, np.bool_), np.zeros(length)
    for t in range(length):
        kept[t] = zero[t] if idle[t] else trusted[t] and not np.isnan(y[t])
        weights[t] = kept[t] * (QUIETEST**-2 if idle[t] else 1.0)
    coef = alternate(columns, y, weights, start, shape, 1e-3)
    left = residuals(columns, coef, y)
    noise, free = side_noise(left, kept, idle, side, spent)
    for cutoff in CUTOFFS:
        for t in range(length):
            kept[t] = zero[t] if idle[t] else abs(left[t]) <= cutoff * noise[side[t]]
            weights[t] = kept[t] / noise[side[t]] ** 2
        coef = alternate(columns, y, weights, coef, shape, 1e-3)
        left = residuals(columns, coef, y)
        noise, free = side_noise(left, kept, idle, side, spent)
    return coef, kept, noise, free

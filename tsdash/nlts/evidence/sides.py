"""A robust refit in which each stretch between shifts has a noise of its own.

Trimming makes the paper's residuals look too quiet, and removes a noisy side altogether. This refit takes
back the months that are not really outliers, so that the noise behind the adjusted t is the real one.
"""

import math

import numpy as np

from tsdash.nlts.compiling import compiled
from tsdash.nlts.evidence.takeback import take_back
from tsdash.nlts.leastsquares import Shape, alternate, fitted_variances, gram, invert, jacobian, residuals
from tsdash.nlts.model import Floats, Ints, Mask
from tsdash.nlts.paper.scale import FLOOR, mad_scale, median

CUTOFF = 3.7  # in standard deviations
ROUNDS = 3
POOLING = 8.0  # months of pooled noise added to each side, unless the sides clearly differ
IDLE_SHARE = 0.85
QUIETEST = 0.05  # of the noisiest side
CLEANING_REACH = 4
BREAK_MONTHS, BREAK_CAP, BREAK_EVIDENCE = 5, 3.5, 11.0  # the last is twice a log-likelihood ratio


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
def side_noise(errors: Floats, leverage: Floats, counted: Mask, side: Ints) -> tuple[Floats, Floats]:
    """Each side's standard deviation, and its degrees of freedom, from the `counted` months."""
    sides = side[-1] + 1
    squares, free = np.zeros(sides), np.zeros(sides)
    all_squares = all_free = 0.0
    for t in range(len(errors)):
        if counted[t]:
            squares[side[t]] += errors[t] ** 2
            free[side[t]] += max(1 - leverage[t], 1e-6)
            all_squares += errors[t] ** 2
            all_free += max(1 - leverage[t], 1e-6)
    all_free = max(all_free, 1.0)
    pooled = max(all_squares / all_free, FLOOR**2)
    unlike = 0.0  # Bartlett's statistic: how clearly the sides differ
    for s in range(sides):
        if free[s] > 0:
            unlike += free[s] * math.log(pooled / max(squares[s] / free[s], FLOOR**2))
    pooling = POOLING / (1 + (unlike / (6 + 2 * sides)) ** 2)
    noise, noisiest = np.zeros(sides), FLOOR
    for s in range(sides):
        if free[s] > 0:
            noise[s] = math.sqrt((squares[s] + pooling * pooled) / (free[s] + pooling))
        noisiest = max(noisiest, noise[s])
        free[s] = min(free[s] + pooling * sides, all_free)
    for s in range(sides):
        noise[s] = max(noise[s], QUIETEST * noisiest, FLOOR)
    return noise, free


@compiled
def noise_break(errors: Floats, noise: Floats, idle: Mask, side: Ints) -> int:
    """The month from which the noise clearly changes inside a side, counted from 0; or 0."""
    length = len(errors)
    months, squares = np.zeros(length + 1), np.zeros(length + 1)
    for t in range(length):
        counts = not (idle[t] or np.isnan(errors[t]))
        months[t + 1] = months[t] + counts
        squares[t + 1] = squares[t] + (min(abs(errors[t]) / noise[side[t]], BREAK_CAP) ** 2 + 0.02 if counts else 0.0)
    best, most, start, stop = 0, BREAK_EVIDENCE, 0, 0
    for t in range(length):
        if t == stop:
            start = t
            while stop < length and side[stop] == side[t]:
                stop += 1
        before, after = months[t] - months[start], months[stop] - months[t]
        if min(before, after) >= BREAK_MONTHS:
            evidence = (before + after) * math.log((squares[stop] - squares[start]) / (before + after))
            evidence -= before * math.log((squares[t] - squares[start]) / before)
            evidence -= after * math.log((squares[stop] - squares[t]) / after)
            if evidence > most:
                best, most = t, evidence
    return best


@compiled
def refit(
    columns: Floats, y: Floats, zero: Mask, positions: Ints, start: Floats, trusted: Mask, shape: Shape
) -> tuple[Floats, Mask, Ints, Floats, Floats]:
    """From a fit to the `trusted` months: coefficients, kept months, and stretches with their noise and freedom.

    The stretches are the sides of the steps; one side is split where its noise changes without a step.
    """
    side, idle = side_of(positions, len(y)), idle_months(y, zero, positions)
    coef, kept, noise, free = _reweigh(columns, y, zero, idle, side, start, trusted, shape)
    split = noise_break(residuals(columns, coef, y), noise, idle, side)
    if split:
        for t in range(split, len(y)):
            side[t] += 1
        coef, kept, noise, free = _reweigh(columns, y, zero, idle, side, coef, kept, shape)
    return coef, kept, side, noise, free


@compiled
def _reweigh(
    columns: Floats, y: Floats, zero: Mask, idle: Mask, side: Ints, start: Floats, trusted: Mask, shape: Shape
) -> tuple[Floats, Mask, Floats, Floats]:
    length = len(y)
    kept, counted, active = np.zeros(length, np.bool_), np.zeros(length, np.bool_), np.zeros(length, np.bool_)
    weights, precision, leverage = np.zeros(length), np.ones(length), np.zeros(length)
    for t in range(length):
        active[t] = not (idle[t] or np.isnan(y[t]))
        kept[t] = zero[t] if idle[t] else trusted[t] and active[t]
        precision[t] = QUIETEST**-2 if idle[t] else 1.0
    coef = start
    for turn in range(ROUNDS + 1):
        for t in range(length):
            weights[t], counted[t] = kept[t] * precision[t], kept[t] and active[t]
        coef = alternate(columns, y, weights, coef, shape, 1e-3)
        errors, rows = residuals(columns, coef, y), jacobian(columns, coef, shape)
        covariance = invert(gram(rows, weights))
        reach = fitted_variances(rows, covariance)
        for t in range(length):
            leverage[t] = reach[t] * precision[t]
        noise, free = side_noise(errors, leverage, counted, side)
        if turn == ROUNDS - 1:
            take_back(rows, covariance, errors, precision, kept, active)
        for t in range(length):
            if turn < ROUNDS - 1 and active[t]:
                spread = 1.0 if kept[t] else math.sqrt(1 + leverage[t])
                kept[t] = abs(errors[t]) <= CUTOFF * spread * noise[side[t]]
            precision[t] = noise[side[t]] ** -2
    return coef, kept, noise, free

"""The adjusted t: a step's height over a standard error that allows for autocorrelation and unequal noise."""

import math

import numpy as np

from tsdash.nlts.compiling import compiled
from tsdash.nlts.evidence.sides import idle_months, refit, side_of
from tsdash.nlts.leastsquares import Shape, combine, gram, invert, jacobian, residuals, with_steps
from tsdash.nlts.model import Floats, Ints, Mask
from tsdash.nlts.paper.scale import median

MIN_SIDE = 5
MIN_SIDE_SHARE = 0.6
MAX_CORRELATION = 0.9
BIAS_FACTOR, BIAS_MONTHS = 1.4, 7.0  # set by simulation, and checked by benchmarks/accuracy.py
SUDDEN_MONTHS, SUDDEN_SHARE = 4, 0.4

ACCEPTED, THIN_SIDE, GRADUAL = 0, 1, 2


@compiled
def autocorrelation(errors: Floats, weights: Floats, rows: Floats, influence: Floats) -> float:
    """The lag-1 correlation of the weighted residuals, with the part that the fit absorbed put back."""
    lagged = squares = absorbed = 0.0
    months = pairs = 0
    for t in range(len(errors)):
        if weights[t] > 0:
            squares += weights[t] * errors[t] ** 2
            months += 1
            if t and weights[t - 1] > 0:
                lagged += math.sqrt(weights[t] * weights[t - 1]) * errors[t] * errors[t - 1]
                pairs += 1
                for a in range(len(rows)):
                    absorbed += rows[a, t - 1] * influence[a, t] * math.sqrt(weights[t - 1] / weights[t])
    if pairs < 2 or squares < 1e-3 * months:
        return 0.0
    raw = lagged / squares * (months - 1) / pairs
    bias = (BIAS_FACTOR * max(absorbed, 1.0) + BIAS_MONTHS) / max(months - len(rows), 1)
    return min(max(raw + bias * (1 + raw), 0.0), MAX_CORRELATION)


@compiled
def influences(rows: Floats, weights: Floats) -> Floats:
    """How much each month moves each coefficient."""
    covariance = invert(gram(rows, weights))
    influence = np.empty(rows.shape)
    for a in range(len(rows)):
        row = combine(rows, covariance[a])
        for t in range(len(weights)):
            influence[a, t] = row[t] * weights[t]
    return influence


@compiled
def correlated_variance(effect: Floats, correlation: float) -> float:
    """The variance of a weighted sum of unit AR(1) noise."""
    total = carried = 0.0
    for weight in effect:
        total += weight * (weight + 2 * carried)
        carried = correlation * (carried + weight)
    return total


@compiled
def thin_sides(y: Floats, kept: Mask, positions: Ints) -> Mask:
    """The sides that keep too few of their months to be a level."""
    side = side_of(positions, len(y))
    months, kept_months = np.zeros(len(positions) + 1), np.zeros(len(positions) + 1)
    for t in range(len(y)):
        months[side[t]] += not np.isnan(y[t])
        kept_months[side[t]] += kept[t]
    thin = np.zeros(len(months), np.bool_)
    for s in range(len(months)):
        thin[s] = kept_months[s] < MIN_SIDE or kept_months[s] <= MIN_SIDE_SHARE * months[s]
    return thin


@compiled
def _both_hold(errors: Floats, positions: Ints, step: int, height: float) -> bool:
    """Whether each side of a step has enough months that are nearer to its own level than to the other's."""
    side, before, after = side_of(positions, len(errors)), 0, 0
    for t in range(len(errors)):
        before += side[t] == step and errors[t] * height <= height**2 / 2
        after += side[t] == step + 1 and -errors[t] * height <= height**2 / 2
    return min(before, after) >= MIN_SIDE


@compiled
def _nearby(errors: Floats, kept: Mask, start: int, direction: int) -> float:
    """The median residual of the kept months next to a step, on one side."""
    found, count, t = np.full(SUDDEN_MONTHS, np.nan), 0, start
    while 0 <= t < len(errors) and count < SUDDEN_MONTHS:
        if kept[t]:
            found[count] = errors[t]
            count += 1
        t += direction
    return median(found)


@compiled
def assess(
    design: Floats, y: Floats, zero: Mask, positions: Ints, start: Floats, trusted: Mask, shape: Shape
) -> tuple[Floats, Mask, Floats, Floats, Floats, Ints]:
    """Refit with these steps: coefficients, kept months, each month's noise, each step's t, freedom and verdict."""
    length, steps = len(y), len(positions)
    columns = with_steps(design, positions)
    coef, kept, side, noise, free = refit(columns, y, zero, positions, start, trusted, shape)
    idle, monthly_noise = idle_months(y, zero, positions), np.zeros(length)
    errors, rows = residuals(columns, coef, y), jacobian(columns, coef, shape)
    weights, active_weights = np.zeros(length), np.zeros(length)
    for t in range(length):
        monthly_noise[t] = noise[side[t]]
        weights[t] = kept[t] / noise[side[t]] ** 2
        active_weights[t] = 0.0 if idle[t] else weights[t]
    influence = influences(rows, weights)
    correlation = autocorrelation(errors, active_weights, rows, influence)
    thin = thin_sides(y, kept, positions)
    ts, freedom, refusals = np.zeros(steps), np.ones(steps), np.zeros(steps, np.int64)
    for s in range(steps):
        height, effect, shares = coef[s - steps], np.zeros(length), np.zeros(len(noise))
        for t in range(length):
            effect[t] = influence[s - steps, t] * noise[side[t]]
            shares[side[t]] += effect[t] ** 2
        variance = correlated_variance(effect, correlation)
        if variance > 0:
            ts[s] = height / math.sqrt(variance)
            total = spread = most = 0.0
            for k in range(len(noise)):  # Satterthwaite
                total += shares[k]
                spread += shares[k] ** 2 / max(free[k], 1.0)
                most = max(most, free[k])
            freedom[s] = max(min(total**2 / spread, most), 1.0)
        jump = height + _nearby(errors, kept, positions[s] - 1, 1) - _nearby(errors, kept, positions[s] - 2, -1)
        starts_or_stops = idle[positions[s] - 2] or idle[positions[s] - 1]
        if thin[s] or thin[s + 1] or not (starts_or_stops or _both_hold(errors, positions, s, height)):
            refusals[s] = THIN_SIDE
        elif jump * height < SUDDEN_SHARE * height**2:
            refusals[s] = GRADUAL
    return coef, kept, monthly_noise, ts, freedom, refusals

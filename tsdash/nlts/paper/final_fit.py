"""Step 5 of the paper: least squares on the kept months."""

import math

import numpy as np

from tsdash.nlts.compiling import compiled, internal
from tsdash.nlts.leastsquares import Shape, alternate, gram, invert, jacobian, residuals
from tsdash.nlts.model import Floats, Ints, Mask
from tsdash.nlts.paper.scale import FLOOR

IDLE_WEIGHT = 1e5
IDLE_SHARE = 0.85  # of a side's months that must be zero


@compiled
def idle_months(y: Floats, zero: Mask, positions: Ints) -> Mask:
    """The months of the sides that are exact zeros, but for a stray shipment."""
    idle, first = np.zeros(len(y), np.bool_), 0
    for side in range(len(positions) + 1 if len(positions) else 0):
        end = positions[side] - 1 if side < len(positions) else len(y)
        balance = 0.0
        for t in range(first, end):
            if not np.isnan(y[t]):
                balance += zero[t] - IDLE_SHARE
        for t in range(first, end):
            idle[t] = balance > -1e-9
        first = end
    return idle


@internal
def final_weights(kept: Mask, idle: Mask) -> Floats:
    """The `idle` months of a flow that starts or stops have no noise, so the curve must go through them."""
    weights = np.zeros(len(kept))
    for t in range(len(kept)):
        weights[t] = kept[t] * (IDLE_WEIGHT if idle[t] else 1.0)
    return weights


@compiled
def final_fit(
    columns: Floats, y: Floats, kept: Mask, idle: Mask, start: Floats, shape: Shape
) -> tuple[Floats, Floats, float, int, float]:
    """Coefficients, their t for each step, the sum of squares, its months, and the noise behind the t."""
    weights = final_weights(kept, idle)
    coef = alternate(columns, y, weights, start, shape, 1e-7)
    errors = residuals(columns, coef, y)
    squares, months, any_idle = 0.0, 0, False
    for t in range(len(y)):
        any_idle |= idle[t]
        if kept[t] and not idle[t]:
            squares += errors[t] ** 2
            months += 1
    covariance = invert(gram(jacobian(columns, coef, shape), weights))
    steps = len(coef) - shape[0] - shape[1] * shape[2]
    spent = steps if any_idle else len(covariance)
    noise = max(math.sqrt(squares / max(months - spent, 1)), FLOOR)
    ts = np.zeros(steps)
    for s in range(1, steps + 1):
        if covariance[-s, -s] > 0:
            ts[-s] = coef[-s] / (noise * math.sqrt(covariance[-s, -s]))
    return coef, ts, squares, months, noise

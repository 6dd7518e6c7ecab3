"""Steps 2 to 5 of the paper's algorithm, on a standardised series."""

import math

import numpy as np

from tsdash.nlts.compiling import compiled
from tsdash.nlts.leastsquares import Shape, alternate, gram, invert, jacobian, residuals, with_steps
from tsdash.nlts.model import Floats, Ints, Mask
from tsdash.nlts.scale import FLOOR, ascending, mad_scale, median

HUBER_B = 2.0
HUBER_REACH = 7
CHI2_99 = 6.6348966010212145
IDLE_WEIGHT = 1e5
TIE = 1e-5


@compiled
def best_index(design: Floats, y: Floats, positions: Ints, objectives: Floats, coefs: Floats, h: int) -> int:
    """Step 2: the position with the lowest objective. Of several exact fits, the one that fits most months."""
    lowest = np.inf
    for s in range(len(positions)):
        lowest = min(lowest, objectives[s, 0])
    # Neighbours tie where the months between them are trimmed. Take the middle one, not the one rounding favours.
    tied = [s for s in range(len(positions)) if objectives[s, 0] <= lowest + TIE * abs(lowest)]
    best = tied[(len(tied) - 1) // 2]
    exact, most = h * FLOOR**2, 0
    for s in range(len(positions)):
        if objectives[s, 0] < exact:
            fitting = 0
            for left in residuals(with_steps(design, positions[s : s + 1]), coefs[s], y):
                fitting += abs(left) < 3 * FLOOR
            if fitting > most:
                best, most = s, fitting
    return best


@compiled
def refine(design: Floats, y: Floats, positions: Ints, best: int, coef: Floats, scale: float) -> tuple[Ints, Floats]:
    """Step 3: the positions around the best one, and Huber's criterion at each."""
    first = last = best
    while first > 0 and positions[first - 1] >= positions[best] - HUBER_REACH:
        first -= 1
    while last + 1 < len(positions) and positions[last + 1] <= positions[best] + HUBER_REACH:
        last += 1
    window = positions[first : last + 1].copy()
    unshifted = residuals(design, coef[:-1], y)
    criterion = np.zeros(len(window))
    for s in range(len(window)):
        for t in range(window[0] - 1, window[-1]):
            size = abs(unshifted[t] - coef[-1] * (t + 1 >= window[s])) / scale
            if not np.isnan(size):
                criterion[s] += size * size / 2 if size <= HUBER_B else HUBER_B * (size - HUBER_B / 2)
    return window, criterion


@compiled
def adaptive_keep(columns: Floats, coef: Floats, y: Floats) -> Mask:
    """Step 4: leave out as many of the largest residuals as the normal tail cannot account for."""
    squares = residuals(columns, coef, y)
    centre = median(squares)
    scale = max(mad_scale(squares, centre), FLOOR)
    for t in range(len(y)):
        squares[t] = ((squares[t] - centre) / scale) ** 2
    ordered = ascending(squares)
    count, excess = len(ordered), 0.0
    for i in range(count - 1, -1, -1):
        excess = max(excess, math.erf(math.sqrt(ordered[i] / 2)) - i / count)
        if ordered[i] < CHI2_99:
            break
    # Residuals below the floor are rounding noise, and never outliers.
    limit = max(ordered[count - 1 - int(count * excess + 0.5)], 1.0 if scale == FLOOR else 0.0)
    kept = np.zeros(len(y), np.bool_)
    for t in range(len(y)):
        kept[t] = squares[t] <= limit
    return kept


@compiled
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
    """Step 5: coefficients, their t for each step, the sum of squares, its months, and the noise behind the t."""
    weights = final_weights(kept, idle)
    coef = alternate(columns, y, weights, start, shape, 1e-7)
    left = residuals(columns, coef, y)
    squares, months, any_idle = 0.0, 0, False
    for t in range(len(y)):
        any_idle |= idle[t]
        if kept[t] and not idle[t]:
            squares += left[t] ** 2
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

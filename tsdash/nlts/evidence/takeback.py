"""Which left-out months are outliers, and which only look so because the fit was chosen without them.

With many coefficients for few months, trimming can always find a subset that fits far too well. So the months
return one by one, nearest first, and a set stays out only if it is worse than the worst set of its size in noise.
"""

import math

import numpy as np

from tsdash.nlts.compiling import compiled
from tsdash.nlts.leastsquares import combine, fitted_variances
from tsdash.nlts.model import Floats, Mask

# The evidence that each outlier must bring, in logarithms of a probability: more where coefficients crowd the months.
PRICE, CROWDING_PRICE = 1.0, 4.0


@compiled
def _evidence(kept_squares: float, all_squares: float, free: float, out: int, months: int) -> float:
    """Minus the log of the F test's p-value for `out` months, times the number of ways to choose them."""
    share = min(max(kept_squares / all_squares, 1e-12), 1 - 1e-9)
    a, b = max(free, 0.5) / 2, out / 2
    log_beta = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    log_tail = a * math.log(share) + max(b - 1, 0.0) * math.log(1 - share) - math.log(a) - log_beta
    ways = math.lgamma(months + 1) - math.lgamma(out + 1) - math.lgamma(months - out + 1)
    return -log_tail - ways


@compiled
def take_back(rows: Floats, covariance: Floats, errors: Floats, precision: Floats, kept: Mask, active: Mask) -> None:
    """Add months to `kept`, given the fit to them: its Jacobian, covariance and residuals."""
    size, length = rows.shape
    errors, covariance, reach = errors.copy(), covariance.copy(), fitted_variances(rows, covariance)
    squares, free, months, out = 1e-30, 0.0, 0, 0
    for t in range(length):
        months += active[t]
        out += active[t] and not kept[t]
        if active[t] and kept[t]:
            squares += precision[t] * errors[t] ** 2
            free += 1 - precision[t] * reach[t]
    order, path, inside = np.zeros(out, np.int64), np.zeros(out), kept.copy()
    for step in range(out):
        nearest, least = 0, np.inf
        for t in range(length):
            if active[t] and not inside[t] and errors[t] ** 2 / (1 / precision[t] + reach[t]) < least:
                nearest, least = t, errors[t] ** 2 / (1 / precision[t] + reach[t])
        order[step], path[step], inside[nearest] = nearest, squares, True
        squares += least
        # Recursive least squares: the fit with one more month.
        direction = combine(covariance, rows[:, nearest].copy())
        effect, gain, miss = combine(rows, direction), 1 / (1 / precision[nearest] + reach[nearest]), errors[nearest]
        for t in range(length):
            errors[t] -= effect[t] * gain * miss
            reach[t] -= effect[t] ** 2 * gain
        for a in range(size):
            for b in range(size):
                covariance[a, b] -= direction[a] * direction[b] * gain
    returning, most, price = out, 0.0, PRICE + CROWDING_PRICE * size / max(months - size, 1)
    for step in range(out):
        evidence = _evidence(path[step], squares, free + step, out - step, months) - price * (out - step)
        if evidence > most:
            returning, most = step, evidence
    for t in order[:returning]:
        kept[t] = True

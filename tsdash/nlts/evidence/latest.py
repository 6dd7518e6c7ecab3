"""The latest months, held against what the months before them led one to expect."""

import math

import numpy as np

from tsdash.nlts.compiling import compiled
from tsdash.nlts.evidence.bayes_factor import NEGLIGIBLE, given_steps
from tsdash.nlts.evidence.covariances import Kinds
from tsdash.nlts.evidence.outliers import find_outliers, without
from tsdash.nlts.evidence.scales import on_scales
from tsdash.nlts.evidence.state import State, begin, branch, free_stretch, log_likelihoods
from tsdash.nlts.leastsquares import invert
from tsdash.nlts.model import Floats, Ints


@compiled
def likely_kinds(base: State, known: Ints, longest_run: int) -> tuple[Floats, Floats]:
    """Given these steps, the log likelihood of each kind and scale, and the outliers."""
    given = given_steps(base, known)
    outliers = find_outliers(given, given.pulls.shape[2] - 1, longest_run)
    return log_likelihoods(without(given, outliers)[0])[0], outliers


@compiled
def against_forecast(kinds: Kinds, y: Floats, market: Floats, known: Ints, latest: Ints, longest_run: int) -> Floats:
    """For the last one, two, … of the months `latest`: their expected mean, the t of the difference, and its p."""
    earlier, held = y.copy(), len(latest)
    for t in latest:
        earlier[t] = math.nan
    scales = on_scales(earlier, market)
    for v in range(len(scales.values)):
        for t in latest:
            scales.values[v, t] = math.log1p(max(y[t] / scales.offsets[v, t], -0.5))
    given = given_steps(begin(kinds, scales), known)
    before = branch(given)
    for t in latest:
        free_stretch(before, t, t + 1, math.inf)
    before.counts[1] -= held
    outliers = find_outliers(before, latest[0], longest_run)
    before = without(before, outliers)[0]
    each, total = log_likelihoods(before)
    pulls, _, _, _, counts, products, updates = without(given, outliers)[0]
    freedom = max(before.counts[1] - len(known) - len(outliers), 2)
    found, weights = np.zeros((held, 3)), 0.0
    precision, misses = np.empty((held, held)), np.empty(held)
    for k in range(len(each)):
        for i, a in enumerate(latest):
            for j, b in enumerate(latest):
                shared = products[k, a, b] - products[k, a + 1, b] - products[k, a, b + 1] + products[k, a + 1, b + 1]
                for row in range(counts[0]):
                    shared -= (updates[k, row, a] - updates[k, row, a + 1]) * (
                        updates[k, row, b] - updates[k, row, b + 1]
                    )
                precision[i, j] = shared
        covariance = invert(precision)
        for v in range(each.shape[1]):
            if each[k, v] < total - NEGLIGIBLE:
                continue
            weight = math.exp(each[k, v] - total)
            weights += weight
            miss = variance = expected = 0.0
            for i in range(held - 1, -1, -1):
                misses[i] = 0
                for j, b in enumerate(latest):
                    misses[i] += covariance[i, j] * (pulls[k, v, b] - pulls[k, v, b + 1])
                    variance += covariance[i, j] * (2 if j > i else j == i)
                miss, months = miss + misses[i], held - i
                expected += scales.offsets[v, latest[i]] * math.expm1(scales.values[v, latest[i]] - misses[i])
                t_value = miss / math.sqrt(max(variance * before.squares[k, v] / freedom, 1e-300))
                t_value = min(max(t_value, -1e4), 1e4)
                # Wallace's normal deviate of a Student t.
                deviate = math.sqrt(freedom * math.log1p(t_value**2 / freedom)) * (8 * freedom + 1) / (8 * freedom + 3)
                found[months - 1, 0] += weight * expected / months
                found[months - 1, 1] += weight * t_value
                found[months - 1, 2] += weight * math.erfc(deviate / math.sqrt(2))
    for i in range(held):
        for j in range(3):
            found[i, j] /= weights
    return found

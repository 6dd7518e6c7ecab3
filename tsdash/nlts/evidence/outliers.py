"""Finding the outliers of a series, and runs of them. Each has a price, which the likelihood must repay."""

import math

import numpy as np

from tsdash.nlts.compiling import internal
from tsdash.nlts.evidence.covariances import CURVES
from tsdash.nlts.evidence.state import FREE, State, branch, free_stretch, log_likelihoods
from tsdash.nlts.model import Floats, Mask

LONGEST_RUN = 4  # from five months on, a level is a shift
OUTLIER_PRICE, RUN_PRICE = 3.2, 7.0  # minus the log of the chance that one begins in a given month
OUTLIER_VARIANCE = 50.0  # at least: an outlier is some seven times the noise
PATIENCE = 2  # outliers mask each other, so the search goes on after one that does not pay
MOST = 24
STEADY_KINDS = len(CURVES)


@internal
def find_outliers(given: State, until: int, longest: int) -> Floats:
    """Rows of first month, end and variance, for the runs that end by `until`.

    A run of more than LONGEST_RUN months must have ordinary months on both sides.
    """
    state, length = branch(given), given.pulls.shape[2] - 1
    found, taken = np.empty((min(MOST, given.counts[1] // 4), 3)), np.zeros(length, np.bool_)
    each, best = log_likelihoods(state)
    count, paid = 0, 0.0
    for n in range(len(found)):
        if n - count >= PATIENCE:
            break
        first, end, variance = _most_likely_run(state, each, taken, until, longest)
        if end == 0:
            break
        found[n, 0], found[n, 1], found[n, 2] = first, end, variance
        taken[first] = end - first == 1  # a month within a run may still stand out from it
        free_stretch(state, first, end, variance)
        paid += OUTLIER_PRICE if end - first == 1 else RUN_PRICE
        each, total = log_likelihoods(state)
        if total - paid > best:
            best, count = total - paid, n + 1
    return found[:count]


@internal
def without(given: State, outliers: Floats) -> tuple[State, float]:
    """The state with these outliers taken out, and their price."""
    state, paid = branch(given), 0.0
    for n in range(len(outliers)):
        first, end = int(outliers[n, 0]), int(outliers[n, 1])
        free_stretch(state, first, end, outliers[n, 2])
        paid += OUTLIER_PRICE if end - first == 1 else RUN_PRICE
    return state, paid


@internal
def _most_likely_run(state: State, each: Floats, taken: Mask, until: int, longest: int) -> tuple[int, int, float]:
    """Asks the likeliest kind, and the likeliest without wander, since wander can pass a run off as its own."""
    pulls, squares, _, precisions, counts, products, updates = state
    top, run = -math.inf, (0, 0, 0.0)
    for kinds in (STEADY_KINDS, len(each)):
        k, v = 0, 0
        for kind in range(kinds):
            for scale in range(each.shape[1]):
                if each[kind, scale] > each[k, v]:
                    k, v = kind, scale
        if kinds > STEADY_KINDS and k < STEADY_KINDS:
            break
        for months in range(1, longest + 1):
            margin = 0 if months <= LONGEST_RUN else LONGEST_RUN + 1
            explained, first, precision = 0.0, 0, 0.0
            for a in range(margin, until - margin - months + 1):
                shared = products[k, a, a + months]
                for row in range(counts[0]):
                    shared -= updates[k, row, a] * updates[k, row, a + months]
                own = precisions[k, a] + precisions[k, a + months] - 2 * shared
                pull = (pulls[k, v, a] - pulls[k, v, a + months]) ** 2
                if own > 1e-4 and pull > explained * own and not (taken[a] or taken[a + months - 1]):
                    explained, first, precision = pull / own, a, own
            if explained > 0:
                left = max(1 - explained / squares[k, v], 1e-12)
                variance = min(max(OUTLIER_VARIANCE, counts[1] * (1 - left) / left / precision), FREE)
                gain = -(counts[1] * math.log(left) + math.log(1 + variance * precision)) / 2
                gain += each[k, v] - (OUTLIER_PRICE if months == 1 else RUN_PRICE)
                if gain > top:
                    top, run = gain, (first, first + months, variance)
    return run

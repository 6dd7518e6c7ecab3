"""Robust scales, and the factors that make a trimmed scale unbiased."""

import math
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from tsdash.nlts.compiling import internal
from tsdash.nlts.model import Floats

FLOOR = 1e-3  # of the series' standard deviation: exact fits would otherwise have an infinite t
MAD_TO_SD = 1.4826

# Pison, Van Aelst and Willems (2002): (a, b) at coverages of 0.5 and 0.875.
RAW = ((0.262024, 0.604757), (-0.351585, 1.016466))
REWEIGHTED = ((1.110981, 1.518289), (-0.660468, 0.889396))


@lru_cache(maxsize=4096)
def correction(kept: int, count: int, coverage: float, constants: tuple[tuple[float, float], ...]) -> float:
    """The factor for a scale from the `kept` smallest of `count` residuals."""
    variance = 1.0
    if kept < count:
        cut = ndtri((count + kept) / (2 * count))
        variance -= 2 * count / kept * cut * math.exp(-cut * cut / 2) / math.sqrt(2 * math.pi)
    knots = [1 - math.exp(a) / count**b for a, b in constants]
    return 1 / math.sqrt(variance * np.interp(coverage, [0.5, 0.875, 1], [*knots, 1]))


@internal
def ascending(values: Floats) -> Floats:
    """The values that are not NaN, sorted. Insertion suits these short arrays, and compiles quickly."""
    ordered, count = np.empty(len(values)), 0
    for value in values:
        if not np.isnan(value):
            i = count
            while i > 0 and ordered[i - 1] > value:
                ordered[i] = ordered[i - 1]
                i -= 1
            ordered[i] = value
            count += 1
    return ordered[:count]


@internal
def median(values: Floats) -> float:
    ordered = ascending(values)
    count = len(ordered)
    return (ordered[(count - 1) // 2] + ordered[count // 2]) / 2 if count else np.nan


@internal
def mad_scale(values: Floats, centre: float) -> float:
    distances = np.empty(len(values))
    for t in range(len(values)):
        distances[t] = abs(values[t] - centre)
    return MAD_TO_SD * median(distances)

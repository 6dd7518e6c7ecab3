"""How the product's other partners swung: the line against which a series is judged."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from tsdash.runs.measures import Floats, sums_by

ACTIVE_SHARE = 0.75  # of its months with trade, for a series to say something about the market
OFFSET = 0.1  # of the median, so that a month without trade has a logarithm
LEVEL_MONTHS = 25  # a running median over two years keeps every lasting shift out of the line
CLIP = 2.5  # standard deviations: one partner's own spike is not the market's
OWN_VARIANCE = 0.05  # even the steadiest flow has swings of its own, so none outweighs the rest
SAME_REPORTER = 6.0  # a flow to the same reporter shares its holidays and lockdowns
SHRINKAGE = 5.0  # the weight of "no swing", which keeps a thin market's line flat
_ROWS_A_SORT = 100  # sorting copies every window


def market_lines(values: Floats, partners: NDArray[Any], reporters: NDArray[Any]) -> Floats:
    """For each row of one market (series x periods, NaN where missing), the others' swing as a ratio about 1.

    Its own partner is left out altogether. A row without steady other partners has no line: it is NaN throughout.
    """
    lines = np.full(values.shape, np.nan)
    known = np.isfinite(values)
    steady = ((values > 0).sum(axis=1) >= np.maximum(ACTIVE_SHARE * known.sum(axis=1), 3)) & ~(values < 0).any(axis=1)
    partner = np.unique(partners, return_inverse=True)[1]
    if not steady.any() or not partner.any():
        return lines
    reporter = np.unique(reporters, return_inverse=True)[1]
    pair = np.unique(partner * len(values) + reporter, return_inverse=True)[1]
    terms = np.zeros((len(values), 2 * values.shape[1]))
    terms[steady] = np.hstack(_weighted_swings(values[steady]))
    sums = terms.sum(axis=0) - sums_by(partner, terms)[partner]
    if reporter.any():
        sums += (SAME_REPORTER - 1) * (sums_by(reporter, terms)[reporter] - sums_by(pair, terms)[pair])
    swings, weights = np.split(sums, 2, axis=1)
    informed = weights.max(axis=1) > 1e-6
    lines[informed] = np.exp(swings[informed] / (weights[informed] + SHRINKAGE))
    return lines


def _weighted_swings(values: Floats) -> tuple[Floats, Floats]:
    """Each series' log swings about its own level times its weight, and that weight; both 0 where it is missing."""
    missing = np.isnan(values)
    middle = (np.nanmedian if missing.any() else np.median)(values, axis=1, keepdims=True)
    logs = np.log(np.where(missing, 1, values / middle) + OFFSET)
    swings = logs - _running_median(logs)
    noise = np.sqrt(
        (np.where(missing, 0, swings) ** 2).sum(axis=1, keepdims=True) / (~missing).sum(axis=1, keepdims=True)
    )
    weights = ~missing / (noise**2 + OWN_VARIANCE)
    return weights * np.clip(swings, -CLIP * noise, CLIP * noise), weights


def _running_median(rows: Floats) -> Floats:
    """With the ends mirrored. Sorting each window is five times as fast as SciPy's filter."""
    reach = LEVEL_MONTHS // 2
    mirrored = np.pad(np.arange(rows.shape[1]), reach, "symmetric")
    windows, medians = sliding_window_view(rows[:, mirrored], LEVEL_MONTHS, axis=1), np.empty_like(rows)
    for first in range(0, len(rows), _ROWS_A_SORT):
        some = slice(first, first + _ROWS_A_SORT)
        medians[some] = np.sort(windows[some])[:, :, reach]
    return medians

"""Forecasts, and the latest periods held against one. Both come from the model of the evidence."""

from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import stdtrit

from tsdash.nlts.evidence.covariances import covariances, kinds
from tsdash.nlts.evidence.latest import against_forecast, likely_kinds
from tsdash.nlts.evidence.observed import Observed
from tsdash.nlts.evidence.outliers import LONGEST_RUN
from tsdash.nlts.evidence.scales import on_scales
from tsdash.nlts.evidence.significance import SMALLEST_P
from tsdash.nlts.evidence.state import begin
from tsdash.nlts.evidence.steps import MIN_SIDE
from tsdash.nlts.model import MAX_LENGTH, Floats, Ints, Mask
from tsdash.nlts.problem import NO_MARKET, Problem

if TYPE_CHECKING:
    import pandas as pd

LEVEL_MONTHS = 3  # after the last shift, to forecast from
LEAST_WEIGHT = 0.02  # of the likeliest kind's, for a kind to count in a forecast


@dataclass(frozen=True)
class Surprise:
    """The latest published periods against their forecast.

    Attributes:
        position: The first of those periods, counted from 1.
        months: How many they are.
        observed: Their mean.
        expected: The mean that the periods before them led one to expect.
        t: The difference, in standard errors.
        p_value: The chance of such a difference in any of the last one to four periods.
    """

    position: int
    months: int
    observed: float
    expected: float
    t: float
    p_value: float


def forecast(problem: Problem, positions: Ints, steps: int, level: float) -> "pd.DataFrame":
    import pandas as pd

    if not isinstance(steps, Integral) or not 1 <= steps <= MAX_LENGTH:
        raise ValueError(f"steps must be a whole number from 1 to {MAX_LENGTH:,}, not {steps!r}")
    if not 0 < level < 1:
        raise ValueError(f"level must lie between 0 and 1, not {level!r}")
    length = len(problem.y)
    bands = np.full((3, steps), problem.centre) if problem.constant else _bands(problem, positions, steps, level)
    index = pd.RangeIndex(length + 1, length + steps + 1, name="position")
    return pd.DataFrame(dict(zip(("mean", "lower", "upper"), bands, strict=True)), index=index)


def _bands(problem: Problem, positions: Ints, steps: int, level: float) -> Floats:
    """The middle, lower and upper line, each averaged over the likely kinds and scales."""
    y = _without_quiet_past(problem, positions)
    length, scales = len(y), on_scales(y, NO_MARKET)
    each, outliers = likely_kinds(begin(kinds(problem.model, length), scales), positions - 1, LONGEST_RUN)
    weights = np.exp(each - each.max())
    weights[weights < LEAST_WEIGHT] = 0
    used = np.append(~np.isnan(y), np.zeros(steps, bool))
    for first, end, _ in outliers:
        used[int(first) : int(end)] = False
    levels = (np.arange(1, length + steps + 1)[:, None] >= [1, *positions]).astype(float)
    freedom = max(int(used.sum()) - levels.shape[1], 2)
    reach = stdtrit(freedom, (1 + level) / 2) * np.array([[0], [-1], [1]])
    bands = np.zeros((3, steps))
    for covariance, own in zip(covariances(problem.model, length, steps), weights, strict=True):
        for scale in np.flatnonzero(own):
            mean, squares = _krige(covariance, levels, used, scales.values[scale][used[:length]], steps)
            lines = np.minimum(mean + reach * np.sqrt(squares / freedom), 50)  # a far horizon must not overflow
            bands += own[scale] * scales.offsets[scale, 0] * np.expm1(lines)
    return bands / weights.sum()


def _without_quiet_past(problem: Problem, positions: Ints) -> Floats:
    """The months before a flow began say nothing of its noise."""
    if not len(positions):
        return problem.y
    quiet = Observed(problem.model, problem.y, NO_MARKET).quiet_months((positions - 1).tolist())
    return problem.y if quiet[-1] else np.where(quiet, np.nan, problem.y)


def _krige(covariance: Floats, levels: Floats, used: Mask, values: Floats, steps: int) -> tuple[Floats, Floats]:
    """The best linear forecast of the last months with the levels free, and its variance times the freedom."""
    count, free = len(values), levels.shape[1]
    system = np.block([[covariance[np.ix_(used, used)], levels[used]], [levels[used].T, -1e-9 * np.eye(free)]])
    links = np.vstack([covariance[used, -steps:], levels[-steps:].T])
    centred = np.append(values - values[-1], np.zeros(free))
    solved = np.linalg.solve(system, np.column_stack([centred, links]))
    variances = np.diag(covariance)[-steps:] - (links * solved[:, 1:]).sum(axis=0)
    return values[-1] + solved[:, 0] @ links, np.maximum(variances * (centred[:count] @ solved[:count, 0]), 0)


def surprise(problem: Problem, positions: Ints) -> Surprise | None:
    y, present = _without_quiet_past(problem, positions), np.flatnonzero(~np.isnan(problem.y))
    since_shift = int((present >= positions[-1] - 1).sum()) if len(positions) else len(present)
    held = min(LONGEST_RUN, since_shift - LEVEL_MONTHS, len(present) - problem.model.parameters - MIN_SIDE)
    if held < 1:
        return None
    latest = present[-held:].copy()
    found = against_forecast(kinds(problem.model, len(y)), y, problem.market, positions - 1, latest, LONGEST_RUN)
    values, options = y[latest].tolist(), []
    for months, (expected, t, p) in enumerate(found.tolist(), start=1):
        if any(values[-months:]) or expected > 0:  # no trade is no surprise where none was expected
            observed, p = sum(values[-months:]) / months, min(max(held * p, SMALLEST_P), 1.0)
            options.append(Surprise(int(latest[-months]) + 1, months, observed, expected, t, p))
    return min(options, key=lambda option: (option.p_value, -abs(option.t)), default=None)

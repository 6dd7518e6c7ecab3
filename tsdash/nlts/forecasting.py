"""Forecasts, and the latest periods held against one."""

import math
from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import stdtr, stdtrit

from tsdash.nlts.compiling import compiled
from tsdash.nlts.evidence.adjusted import MIN_SIDE, autocorrelation, correlated_variance, influences
from tsdash.nlts.evidence.scans import deseasonalised
from tsdash.nlts.evidence.sides import refit
from tsdash.nlts.evidence.significance import SMALLEST_P, silence_p_value
from tsdash.nlts.leastsquares import Shape, combine, jacobian, residuals, with_steps
from tsdash.nlts.model import MAX_LENGTH, Floats, Ints, Mask, design
from tsdash.nlts.problem import Problem

if TYPE_CHECKING:
    import pandas as pd

LATEST = 4
LEVEL_MONTHS = 3  # after the last shift, to forecast from


@dataclass(frozen=True)
class Surprise:
    """The means over the last `months` published periods, from `position` on."""

    position: int
    months: int
    observed: float
    expected: float
    t: float
    p_value: float


@compiled
def _predict(
    design: Floats, y: Floats, zero: Mask, positions: Ints, start: Floats, shape: Shape, targets: Floats
) -> tuple[Floats, Floats, float]:
    """For each row of weights over the months missing in `y`: the forecast of that sum, its error, and the freedom."""
    length = len(y)
    columns = with_steps(design, positions)
    trusted = deseasonalised(design, y, start, shape)[1]
    coef, kept, side, noise, free = refit(columns, y, zero, positions, start, trusted, shape)
    weights = np.zeros(length)
    for t in range(length):
        weights[t] = kept[t] / noise[side[t]] ** 2
    rows, fitted = jacobian(columns, coef, shape), combine(columns, coef)
    influence = influences(rows, weights)
    correlation = autocorrelation(residuals(columns, coef, y), weights, rows, influence)
    means, errors = np.zeros(len(targets)), np.zeros(len(targets))
    for k in range(len(targets)):
        reach = np.zeros(len(rows))
        for t in range(length):
            means[k] += targets[k, t] * fitted[t]
            for a in range(len(rows)):
                reach[a] += targets[k, t] * rows[a, t]
        effect = combine(influence, reach)
        for t in range(length):
            effect[t] = (targets[k, t] - effect[t]) * noise[side[t]]
        errors[k] = math.sqrt(correlated_variance(effect, correlation))
    return means, errors, max(free[-1], 2.0)


def forecast(problem: Problem, start: Floats, positions: Ints, steps: int, level: float) -> "pd.DataFrame":
    import pandas as pd

    if not isinstance(steps, Integral) or not 1 <= steps <= MAX_LENGTH:
        raise ValueError(f"steps must be a whole number from 1 to {MAX_LENGTH:,}, not {steps!r}")
    if not 0 < level < 1:
        raise ValueError(f"level must lie between 0 and 1, not {level!r}")
    length = len(problem.y)
    z, zero = np.append(problem.z, np.full(steps, np.nan)), np.append(problem.zero, np.zeros(steps, bool))
    columns, targets = design(problem.model, length, steps), np.eye(steps, length + steps, length)
    means, errors, freedom = _predict(columns, z, zero, positions, start, problem.shape, targets)
    mean = problem.centre + problem.spread * means
    margin = 0.0 if problem.constant else stdtrit(freedom, (1 + level) / 2) * problem.spread * errors
    index = pd.RangeIndex(length + 1, length + steps + 1, name="position")
    return pd.DataFrame({"mean": mean, "lower": mean - margin, "upper": mean + margin}, index=index)


def surprise(problem: Problem, start: Floats, positions: Ints) -> Surprise | None:
    present = np.flatnonzero(~np.isnan(problem.y))
    since_shift = int((present >= positions[-1] - 1).sum()) if len(positions) else len(present)
    held = min(LATEST, since_shift - LEVEL_MONTHS, len(present) - problem.model.parameters - MIN_SIDE)
    if held < 1:
        return None
    latest = present[-held:]
    z, zero = problem.z.copy(), problem.zero.copy()
    z[latest], zero[latest] = np.nan, False
    targets = np.zeros((held, len(z)))
    for months in range(1, held + 1):
        targets[months - 1, latest[-months:]] = 1 / months
    means, errors, freedom = _predict(problem.design, z, zero, positions, start, problem.shape, targets)
    values, zeros = problem.y[latest].tolist(), int(problem.zero[present[-since_shift:]].sum())
    options = []
    for months, mean, error in zip(range(1, held + 1), means.tolist(), errors.tolist(), strict=True):
        observed, expected = sum(values[-months:]) / months, problem.centre + problem.spread * mean
        t = (observed - expected) / (problem.spread * error)
        p = 2 * float(stdtr(freedom, -abs(t)))
        if not any(values[-months:]):
            if expected <= 0:
                continue  # no trade, where none was expected
            # However noisy a flow is, months of nothing are a surprise if it never paused before.
            p = 2 * min(p, silence_p_value(since_shift - zeros, since_shift, 0, months))
        p = min(max(held * p, SMALLEST_P), 1.0)
        options.append(Surprise(int(latest[-months]) + 1, months, observed, expected, t, p))
    return min(options, key=lambda option: (option.p_value, -abs(option.t)), default=None)

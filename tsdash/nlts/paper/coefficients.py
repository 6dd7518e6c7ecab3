"""The coefficient table, in the paper's parametrisation: times 1…T, and an amplitude that starts at 1."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.polynomial import Polynomial
from scipy.special import stdtr

from tsdash.nlts.leastsquares import gram, invert
from tsdash.nlts.model import Floats, Ints, Mask
from tsdash.nlts.paper.final_fit import final_weights, idle_months
from tsdash.nlts.problem import Problem

if TYPE_CHECKING:
    import pandas as pd


def coefficient_table(problem: Problem, coef: Floats, positions: Ints, kept: Mask, noise: float) -> "pd.DataFrame":
    import pandas as pd

    trends, waves, blocks = problem.shape
    length, spread = len(problem.y), problem.spread
    time = np.arange(1.0, length + 1)
    trend = _to_months(trends, length) @ coef[:trends] * spread
    trend[0] += problem.centre
    season = _to_months(blocks, length) @ coef[trends : trends + waves * blocks].reshape(blocks, waves)
    weights = season[0]
    size = weights @ weights
    growth = season[1:] @ weights / size if size > 1e-24 else np.zeros(blocks - 1)

    wave_rows = problem.design[trends : trends + waves]
    amplitude = Polynomial([1, *growth])(time)
    rows = [time**a for a in range(trends)] + list(wave_rows * amplitude)
    rows += [weights @ wave_rows * time**g for g in range(1, blocks)] + [1.0 * (time >= p) for p in positions]
    precision = final_weights(kept, idle_months(problem.z, problem.zero, positions))
    errors = noise * np.sqrt(np.maximum(np.diag(invert(gram(np.array(rows), precision))), 0))
    has_units = np.ones(len(rows), bool)
    has_units[trends + waves : trends + waves + blocks - 1] = False
    errors[has_units] *= spread

    estimates = np.concatenate([trend, weights * spread, growth, coef[trends + waves * blocks :] * spread])
    t = np.divide(estimates, errors, out=np.zeros(len(rows)), where=errors > 0)
    p = 2 * stdtr(problem.count - len(rows), -np.abs(t))
    return pd.DataFrame({"estimate": estimates, "se": errors, "t": t, "p": p}, index=_names(problem, positions))


def _to_months(terms: int, length: int) -> Floats:
    """The matrix that turns a polynomial in scaled time into one in months."""
    scaled = Polynomial([-(length + 1) / length, 2 / length])
    return np.column_stack([np.pad((scaled**a).coef, (0, terms - 1 - a)) for a in range(terms)])


def _names(problem: Problem, positions: Ints) -> list[str]:
    trends, waves, blocks = problem.shape
    names = ["level", "trend", "trend 2", "trend 3"][:trends]
    names += [f"{'sin' if b % 2 else 'cos'} {b // 2 + 1}" for b in range(waves)]
    names += ["amplitude", "amplitude 2", "amplitude 3"][: blocks - 1]
    return names + (["shift"] if len(positions) == 1 else [f"shift {s + 1}" for s in range(len(positions))])

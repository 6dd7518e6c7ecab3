"""Choosing A, B and G by their t-values, as at the end of the paper's section 4."""

from dataclasses import astuple, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import stdtr

from tsdash.nlts.fitting import fit
from tsdash.nlts.leastsquares import gram, invert, jacobian, with_steps
from tsdash.nlts.model import MAX_AMPLITUDE, MAX_HARMONICS, MAX_TREND, Floats, Mask, Model
from tsdash.nlts.paper.coefficients import coefficient_table
from tsdash.nlts.paper.final_fit import final_fit
from tsdash.nlts.problem import Problem, as_values
from tsdash.nlts.result import Fit

if TYPE_CHECKING:
    import pandas as pd

ENTERS = 0.01  # many terms are tried, so each must be clear
MONTHS_FOR_EACH_PARAMETER = 3
ROUNDS = 3


@dataclass(frozen=True, eq=False)
class Suggestion:
    """The result of `tsdash.suggest_model`.

    Attributes:
        trend: The suggested A.
        harmonics: The suggested B.
        amplitude: The suggested G.
        neighbours: The strongest shift under that model (first row), and under each model one step away.
    """

    trend: int
    harmonics: int
    amplitude: int
    neighbours: "pd.DataFrame"


def suggest_model(
    y: Any, period: int | None = 12, coverage: float = 0.75, *, max_shifts: int = 1, seed: int = 0, market: Any = None
) -> Suggestion:
    """Pick the highest A, B and G whose last terms are significant, and show whether the shift depends on them.

    Args:
        y: The series, as for `fit`.
        period: The points in one season, or None for no season.
        coverage: The share of the points that each trimmed fit keeps.
        max_shifts: The most shifts that each fit may have.
        seed: Seeds each fit's search.
        market: The swings of similar series, as for `fit`.
    """
    import pandas as pd

    values = as_values(y, Model(0, 0, 0, period))
    count = int(np.isfinite(values).sum())
    fits: dict[Model, Fit] = {}

    def fitted(model: Model) -> Fit:
        if model not in fits:
            orders = astuple(model)[:3]
            fits[model] = fit(
                values, *orders, period=period, coverage=coverage, max_shifts=max_shifts, seed=seed, market=market
            )
        return fits[model]

    starts = [(1, 2, 1), (1, 1, 0), (1, 0, 0)]
    model = next((m for orders in starts if (m := _feasible(orders, period, count))), Model(0, 0, 0, period))
    for _ in range(ROUNDS):
        chosen = _choose(fitted(model), count)
        if chosen == model:
            break
        model = chosen

    orders = np.array(astuple(model)[:3])
    nearby = [orders + step * unit for unit in np.eye(3, dtype=int) for step in (-1, 1)]
    models = [model, *(m for a, b, g in nearby if (m := _feasible((a, b, g if b else 0), period, count)))]
    rows = []
    for each in dict.fromkeys(models):
        shift = fitted(each).shift
        found = (shift.position, shift.height, shift.t, shift.p_value) if shift else (np.nan,) * 4
        rows.append((*astuple(each)[:3], *found))
    columns = ["trend", "harmonics", "amplitude", "position", "height", "t", "p_value"]
    return Suggestion(model.trend, model.harmonics, model.amplitude, pd.DataFrame(rows, columns=columns))


def _feasible(orders: tuple[int, int, int], period: int | None, count: int) -> Model | None:
    try:
        model = Model(int(orders[0]), int(orders[1]), int(orders[2]), period)
    except ValueError:
        return None
    return model if count >= MONTHS_FOR_EACH_PARAMETER * model.parameters else None


def _choose(current: Fit, count: int) -> Model:
    """With the shifts and outliers of `current` held fixed, lower each order from the top until its term counts."""
    model = current.model
    for name, most in (("harmonics", MAX_HARMONICS), ("trend", MAX_TREND), ("amplitude", MAX_AMPLITUDE)):
        for order in range(most, -1, -1):
            asked = {"trend": model.trend, "harmonics": model.harmonics, "amplitude": model.amplitude, name: order}
            if name == "harmonics" and not order:
                asked["amplitude"] = 0
            trial = _feasible((asked["trend"], asked["harmonics"], asked["amplitude"]), model.period, count)
            if trial and (not order or _last_term_p(current, trial, name) < ENTERS):
                model = trial
                break
    return model


def _last_term_p(current: Fit, model: Model, name: str) -> float:
    """The p-value of the highest term of one part, with the months in or near the current fit."""
    problem = Problem.of(current.y, model, current.coverage)
    positions = np.array([shift.position for shift in current.estimated_shifts], np.int64)
    columns, kept = with_steps(problem.design, positions), np.abs(current.residuals) < 4
    coef, _, _, months, noise = final_fit(
        columns, problem.z, kept, np.zeros_like(kept), np.zeros(len(columns)), problem.shape
    )
    trends, waves, blocks = problem.shape
    if name == "amplitude":
        # The table's amplitude is relative to month 0, where a growing season may be close to nothing.
        season = coef[trends : trends + waves * blocks].reshape(blocks, waves)
        direction = np.linalg.svd(season)[2][0]
        wave = direction @ problem.design[trends : trends + waves * blocks].reshape(blocks, waves, -1)
        rows = np.vstack([columns[:trends], columns[len(problem.design) :], wave])
        influence = _influences(rows, kept)[-1]
        ts = np.array([season[-1] @ direction / (noise * max(float(np.linalg.norm(influence)), 1e-12))])
    elif name == "trend":
        ts = coefficient_table(problem, coef, positions, kept, noise)["t"].to_numpy()[trends - 1 : trends]
    else:
        rows = jacobian(columns, coef, problem.shape)
        influence = _influences(rows, kept)[trends + 2 * model.harmonics - 2 : trends + waves]
        errors = noise * np.maximum(np.linalg.norm(influence, axis=1), 1e-12)
        ts = influence @ np.nan_to_num(problem.z) / errors
    return float(2 * len(ts) * stdtr(max(months - model.coefficients, 1), -np.abs(ts).max()))


def _influences(rows: Floats, kept: Mask) -> Floats:
    """How much each month moves each coefficient."""
    return invert(gram(rows, kept.astype(float))) @ rows * kept

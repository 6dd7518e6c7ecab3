"""The compiled steps beside naive twins."""

import numpy as np
import pytest
from scipy import optimize, stats

from tsdash.nlts.leastsquares import alternate, gram, invert, with_steps
from tsdash.nlts.model import Model, design
from tsdash.nlts.paper.final_fit import final_fit
from tsdash.nlts.paper.refinement import refine
from tsdash.nlts.paper.reweighting import adaptive_keep
from tsdash.nlts.paper.scale import mad_scale, median

SHAPE = (2, 4, 2)
DESIGN = design(Model(), 48)
COLUMNS = with_steps(DESIGN, np.array([20]))
NOWHERE = np.zeros(48, bool)


def expand(free):
    return np.concatenate([free[:2], free[2:6], free[6] * free[2:6], free[7:]])


@pytest.fixture(params=range(4))
def rng(request):
    return np.random.default_rng(request.param)


@pytest.fixture
def truth(rng):
    return expand(np.array([*rng.normal(size=6), 0.4, 3.0]))


@pytest.fixture
def y(rng, truth):
    return truth @ COLUMNS + rng.normal(0, 0.2, 48)


def naive_fit(y, weights):
    start = np.array([0, 0, 1, 1, 1, 1, 0, 0.0])
    return optimize.least_squares(lambda free: (expand(free) @ COLUMNS - y) * weights**0.5, start, xtol=1e-13)


def test_als_reaches_the_nonlinear_least_squares(rng, y):
    weights = rng.uniform(0, 2, 48)
    coef = alternate(COLUMNS, y, weights, np.zeros(11), SHAPE, 1e-10)
    assert coef == pytest.approx(expand(naive_fit(y, weights).x), abs=1e-4)


def test_the_final_t_comes_from_the_full_jacobian(rng, y):
    kept = rng.random(48) > 0.15
    naive = naive_fit(y, kept)
    error = np.sqrt(2 * naive.cost / (kept.sum() - 8) * np.linalg.inv(naive.jac.T @ naive.jac)[-1, -1])
    ts = final_fit(COLUMNS, y, kept, NOWHERE, np.zeros(11), SHAPE)[1]
    assert ts[0] == pytest.approx(naive.x[-1] / error, rel=1e-4)


def test_a_dependent_column_is_left_out_of_the_inverse(rng):
    rows = rng.normal(size=(4, 20))
    rows[2] = rows[0] - rows[1]
    inverse, others = invert(gram(rows, np.ones(20))), [0, 1, 3]
    assert not inverse[2].any()
    assert inverse[np.ix_(others, others)] == pytest.approx(np.linalg.inv(rows[others] @ rows[others].T))


def test_median_and_mad_skip_gaps(y):
    y[[3, 30, 31]] = np.nan
    assert median(y) == np.nanmedian(y)
    assert mad_scale(y, median(y)) == pytest.approx(1.4826 * np.nanmedian(np.abs(y - np.nanmedian(y))))


def test_adaptive_weights(rng, y, truth):
    y[rng.choice(48, 5, replace=False)] += rng.normal(0, 2, 5)
    left = y - truth @ COLUMNS
    squares = ((left - np.median(left)) / (1.4826 * stats.median_abs_deviation(left))) ** 2
    ordered = np.sort(squares)
    first = np.flatnonzero(ordered < stats.chi2.ppf(0.99, 1))[-1]
    excess = max((stats.chi2.cdf(ordered, 1) - np.arange(48) / 48)[first:].max(), 0)
    assert (adaptive_keep(COLUMNS, truth, y) == (stats.rankdata(squares) <= 48 - round(48 * excess))).all()


def test_huber_refinement(y, truth):
    window, criterion = refine(DESIGN, y, np.arange(5, 45), 12, truth, 0.2)
    assert window.tolist() == list(range(10, 25))
    sizes = np.abs([(y - truth @ with_steps(DESIGN, np.array([p])))[window - 1] / 0.2 for p in window])
    assert criterion == pytest.approx(np.where(sizes <= 2, sizes**2 / 2, 2 * sizes - 2).sum(axis=1))
    assert window[criterion.argmin()] == 20

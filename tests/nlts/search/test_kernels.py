"""Each kernel beside a naive NumPy twin, both compiled and as plain Python."""

import re

import numba
import numpy as np
import pytest

from tsdash.nlts.model import Model, design
from tsdash.nlts.search.als import refit
from tsdash.nlts.search.candidates import enter
from tsdash.nlts.search.lanes import LANES, lane_array
from tsdash.nlts.search.selection import select, selection_network
from tsdash.nlts.search.trimming import trim
from tsdash.nlts.search.workspace import COEFFICIENTS, FIRST, OBJECTIVE, workspace

MODELS = [Model(), Model(0, 0, 0, None), Model(3, 6, 0), Model(2, 3, 2), Model(1, 2, 1, 4), Model(1, 1, 3, 52)]
LENGTH, MISSING, KEPT = 61, [0, 17, 18], 44


def half_step(work, rounds):
    """Refit with so many rounds, or trim if there are none."""
    if rounds:
        refit(work, rounds)
    else:
        trim(work)


@pytest.fixture(params=[numba.njit(error_model="numpy")(half_step), half_step], ids=["compiled", "python"])
def run(request):
    return request.param


class Case:
    """Random fits in every lane, and each lane's full design."""

    def __init__(self, model, dtype=np.float64):
        self.model, self.rng = model, np.random.default_rng(1)
        y = self.rng.standard_t(3, LENGTH)
        y[MISSING] = np.nan
        self.work, self.y = workspace(y, model, KEPT, dtype), np.delete(y, MISSING)
        fits = self.work.fits
        fits[:] = self.rng.normal(size=fits.shape)
        fits[FIRST] = self.rng.integers(8, 50, LANES)
        self.amplitudes = fits[-self.work.powers :]
        self.amplitudes /= np.linalg.norm(self.amplitudes, axis=0)
        self.coefficients = fits[COEFFICIENTS : -self.work.powers]
        rows = np.delete(design(model, LENGTH), MISSING, axis=1)
        self.designs = [np.vstack([np.arange(len(self.y)) >= first, rows]).T for first in fits[FIRST]]


def naive_als(x, y, model, amplitude, rounds):
    linear = model.trend + 2
    season = x[:, linear:].reshape(len(x), model.amplitude + 1, model.waves)
    for _ in range(rounds):
        waves = np.linalg.lstsq(np.c_[x[:, :linear], amplitude @ season], y)[0][linear:]
        solution = np.linalg.lstsq(np.c_[x[:, :linear], season @ waves], y)[0]
        amplitude = solution[linear:]
    return np.r_[solution[:linear], np.outer(amplitude, waves).ravel()]


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_trim_keeps_the_smallest_residuals(run, model):
    case = Case(model)
    run(case.work, 0)
    for lane, x in enumerate(case.designs):
        squares = (case.y - x @ case.coefficients[:, lane]) ** 2
        kept = np.argsort(squares)[:KEPT]
        assert case.work.fits[OBJECTIVE, lane] == pytest.approx(squares[kept].sum())
        assert np.array_equal(case.work.weights[:, lane], np.isin(np.arange(len(x)), kept))


def test_months_tied_at_the_cut_share_the_places_left(run):
    work = workspace(np.array([0.0, 1, -1, 1, -1, 5] * 2), Model(0, 0, 0), 4, np.float64)
    run(work, 0)
    assert (work.weights.T == [1, 0.25, 0.25, 0.25, 0.25, 0] * 2).all()
    assert (work.fits[OBJECTIVE] == 2).all()


@pytest.mark.parametrize("rounds", [1, 2])
@pytest.mark.parametrize("model", MODELS, ids=str)
def test_refit_is_alternating_least_squares(run, model, rounds):
    case = Case(model)
    subsets = case.rng.random(case.work.weights.shape) < 0.9
    case.work.weights[:], amplitudes = subsets, case.amplitudes.copy()
    run(case.work, rounds)
    for lane, (x, subset) in enumerate(zip(case.designs, subsets.T, strict=True)):
        expected = naive_als(x[subset], case.y[subset], model, amplitudes[:, lane], rounds)
        assert case.coefficients[:, lane] == pytest.approx(expected, rel=1e-6, abs=1e-7)


def test_a_subset_on_one_side_of_the_shift_is_still_fitted(run):
    case = Case(Model(1, 2, 0))
    case.work.fits[FIRST], case.work.weights[:30] = 40, 1
    run(case.work, 1)
    expected = np.linalg.lstsq(case.designs[0][:30, 1:], case.y[:30])[0]
    assert case.coefficients[:, 0] == pytest.approx(np.r_[0, expected])


def test_the_c_step_multiplies_and_stores_whole_vectors_only():
    compiled = numba.njit(error_model="numpy")(half_step)
    compiled(Case(Model(), np.float32).work, 1)
    assert "maskmov" not in compiled.inspect_asm(compiled.signatures[0])
    code = compiled.inspect_llvm(compiled.signatures[0])
    assert set(re.findall(r"= fmul (?:contract )?(<.*?>|\w+)", code)) == {f"<{LANES} x float>"}


def test_single_precision_follows_double():
    single, double = Case(Model(), np.float32), Case(Model())
    for case in (single, double):
        for rounds in (0, 1, 0):
            half_step(case.work, rounds)
    assert single.work.fits[OBJECTIVE] == pytest.approx(double.work.fits[OBJECTIVE], rel=1e-4)


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_a_c_step_never_raises_the_objective(run, model):
    work = Case(model).work
    objectives = []
    for _ in range(8):
        run(work, 1 if objectives else 0)
        run(work, 0)
        objectives.append(work.fits[OBJECTIVE].copy())
    assert (np.diff(objectives, axis=0) <= 1e-9).all()
    assert (objectives[-1] < objectives[0]).all()


@pytest.mark.parametrize("count", [2, 12, 13, 47, 48, 65, 144])
def test_the_selection_network_finds_the_rank(count):
    rng = np.random.default_rng(count)
    for rank in {0, count // 2, 3 * count // 4, count - 1}:
        values = rng.integers(0, count, (count, 500))
        expected = np.sort(values, axis=0)[rank]
        assert np.array_equal(select(values, selection_network(count, rank)), expected)


@pytest.mark.parametrize(("apart", "expected"), [(0.0, [1, 1, 1.005, 2]), (0.01, [1, 2, 3, np.inf])])
def test_a_ranking_keeps_the_best_and_can_merge_near_equals(apart, expected):
    ranking = np.full((4, 2), np.inf)
    for objective in (3, 1.005, 2, np.nan, 1, 2.01, 1, np.inf):
        enter(ranking, np.array([objective, objective]), apart)
    assert ranking.T.tolist() == [expected, expected]


def test_lanes_start_on_a_cache_line():
    assert {lane_array(length, np.float32).ctypes.data % 64 for length in range(1, 20)} == {0}

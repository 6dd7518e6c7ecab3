"""Both searches, from outside."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from tsdash.nlts.model import Model, design
from tsdash.nlts.search import search
from tsdash.nlts.search.fast import fast_search, finish
from tsdash.nlts.search.paper import paper_search

POSITIONS = np.arange(5, 45)
both = pytest.mark.parametrize("method", ["fast", "paper"])


def made_up(length=48, seed=0):
    t = np.arange(1, length + 1)
    noise = np.random.default_rng(seed).standard_t(3, length)
    return 0.1 * noise + np.sin(np.pi * t / 6) * (0.5 + t / length) + 2 * (t > length // 2)


def trimmed_sums(y, model, positions, h, coefficients):
    steps = np.arange(1, len(y) + 1) >= positions[:, None]
    residuals = y - coefficients[:, :-1] @ design(model, len(y)) - coefficients[:, -1:] * steps
    return np.sort(residuals**2)[:, :h].sum(axis=1)


@both
def test_the_optimum_is_that_of_trying_every_subset(method):
    y, model, positions, h = made_up(13), Model(1, 0, 0), np.array([4, 7, 10]), 9
    objectives, _ = search(y, model, positions, h, method=method)
    for position, found in zip(positions, objectives[:, 0], strict=True):
        x = np.vstack([design(model, 13), np.arange(1, 14) >= position]).T
        subsets = map(list, combinations(range(13), h))
        lowest = min(np.sum((y[s] - x[s] @ np.linalg.lstsq(x[s], y[s])[0]) ** 2) for s in subsets)
        assert found == pytest.approx(lowest)


@both
@pytest.mark.parametrize(
    ("model", "length", "h"),
    [
        (Model(), 48, 36),
        (Model(), 48, 23),
        (Model(), 48, 44),
        (Model(0, 0, 0, None), 15, 9),
        (Model(3, 6, 3), 48, 34),
        (Model(1, 2, 1, 4), 30, 20),
        (Model(1, 2, 1, 52), 156, 114),
        (Model(), 1000, 750),
    ],
    ids=str,
)
def test_objectives_belong_to_the_coefficients(method, model, length, h):
    y, positions = made_up(length), np.array([5, 6, length // 2, length - 4])
    y[[1, 5, length - 1]] = np.nan
    objectives, coefficients = search(y, model, positions, h, method=method)
    assert objectives[:, 0] == pytest.approx(trimmed_sums(y, model, positions, h, coefficients))
    assert np.array_equal(objectives, np.sort(objectives))
    for season in coefficients[:, model.trend + 1 : -1] if model.waves else []:
        assert np.linalg.matrix_rank(season.reshape(-1, model.waves), tol=1e-6) == 1


@both
@pytest.mark.parametrize(
    "y",
    [np.zeros(48), np.arange(48) / 20, np.repeat([-1.0, 1], 24), 3.0 * (np.arange(48) % 11 == 0)],
    ids=["zeros", "line", "step", "mostly zeros"],
)
def test_exact_fits_are_found(method, y):
    objectives, coefficients = search(y, Model(), POSITIONS, 36, method=method)
    assert objectives[20, 0] < 1e-20
    assert np.isfinite(coefficients).all()
    assert not np.isnan(objectives).any()


@both
def test_a_position_without_data_on_one_side_is_skipped(method):
    y = made_up()
    y[:6] = y[-3:] = np.nan
    objectives, coefficients = search(y, Model(), np.array([1, 7, 8, 45, 46]), 29, method=method)
    assert np.isfinite(objectives[:, 0]).tolist() == [False, False, True, True, False]
    assert not coefficients[[0, 1, 4]].any()
    assert np.isinf(search(y, Model(), np.array([3]), 29, method=method)[0]).all()


@both
def test_negating_the_series_negates_the_fits_exactly(method):
    y = made_up().round(1)
    objectives, coefficients = search(y, Model(), POSITIONS, 36, method=method)
    mirrored = search(-y, Model(), POSITIONS, 36, method=method)
    assert np.array_equal(mirrored[0], objectives)
    assert np.array_equal(mirrored[1], -coefficients)


def test_a_huge_outlier_does_not_blunt_single_precision():
    y = made_up()
    y[10] = 1e3
    expected = search(y, Model(), POSITIONS, 36)[0].min()
    y[10] = 1e9
    assert search((y - y.mean()) / y.std(), Model(), POSITIONS, 36)[0].min() * y.var() == pytest.approx(expected, 1e-3)


def test_results_depend_on_the_seed_and_not_on_threads():
    def run(seed):
        return search(made_up(), Model(), POSITIONS, 36, seed=seed)[0].tobytes()

    seeds = [0, 1, 2**70] * 4
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(run, seeds))
    assert results == [run(seed) for seed in seeds]
    assert len(set(results)) == 3


def test_the_fast_search_is_as_good_as_the_papers_at_every_position():
    ys = [made_up(seed=seed) for seed in range(20)]
    fast, paper = (np.array([search(y, Model(), POSITIONS, 36, method=m)[0] for y in ys]) for m in ("fast", "paper"))
    assert np.isfinite(fast).all()
    assert np.log(fast[..., 0] / paper[..., 0]).mean() < 0.005
    assert np.mean(fast[..., 0] > 1.1 * paper[..., 0]) < 0.02


@pytest.mark.parametrize(("name", "objective"), [("P12119085-KE-GB", 1758.385), ("P17049075-UA-LT", 1751.545)])
def test_the_objectives_of_table_1_are_found(shared, name, objective):
    y = pd.read_csv(shared / "data" / "paper" / f"{name}.csv").tonnes.to_numpy(float)

    def found(method, seed):
        objectives, _ = search(y / y.std(), Model(), POSITIONS, 36, method=method, seed=seed)
        return abs(objectives.min() * y.var() - objective) < 0.01

    assert all(found("fast", seed) for seed in range(100))
    # Left alone, the published search misses the first optimum with seeds 1 and 6.
    assert all(found("paper", seed) for seed in range(8))


@both
def test_every_model_shares_one_compilation(method):
    for model in (Model(0, 0, 0), Model(*np.array([2, 4, 2], np.int32))):
        search(made_up(60), model, np.array([20, 30], np.int32), np.int32(45), method=method)
    for kernel in (fast_search, finish) if method == "fast" else (paper_search,):
        assert len(kernel.signatures) == 1


def test_bad_arguments_are_refused():
    with pytest.raises(ValueError, match="'fast' or 'paper'"):
        search(made_up(), Model(), POSITIONS, 36, method="quick")
    with pytest.raises(ValueError, match="cannot keep 49 of 48"):
        search(made_up(), Model(), POSITIONS, 49)


def test_the_searches_agree_with_the_jit_off():
    y = made_up(24)
    script = f"""
import numpy as np
from tsdash.nlts.model import Model
from tsdash.nlts.search import search
y = np.array({y.tolist()})
print([float(search(y, Model(1, 1, 1), np.array([12, 13]), 20, method=m)[0].min()) for m in ("fast", "paper")])
"""
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    output = subprocess.check_output([sys.executable, "-W", "error::RuntimeWarning", "-c", script], env=environment)
    expected = [search(y, Model(1, 1, 1), np.array([12, 13]), 20, method=m)[0].min() for m in ("fast", "paper")]
    assert json.loads(output) == pytest.approx(expected, rel=1e-5)

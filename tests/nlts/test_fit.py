"""`fit` and `fit_many`, as a caller sees them."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import tsdash
from tests.support.series import Scenario, draw
from tsdash.nlts.codec import pack, unpack

MONTHS = np.arange(1, 49)
QUIET = 100 + np.random.default_rng(1).normal(0, 3, 48)
STEPPED = QUIET + 60 * (MONTHS >= 25)


def found(fit):
    return [shift.position for shift in fit.shifts]


@pytest.mark.parametrize("seed", range(12))
def test_units_change_nothing(seed):
    y, _ = draw(Scenario(shift=seed % 4 * 2, outliers=2, noise_after=1 + seed % 3), np.random.default_rng(seed))
    plain = tsdash.fit(y).shift
    for changed in (y * 1e9, y * 1e-9, y * 1e200):
        shift = tsdash.fit(changed).shift
        assert shift.position == plain.position
        assert (abs(shift.t), shift.p_value) == pytest.approx((abs(plain.t), plain.p_value), rel=1e-3)


@pytest.mark.parametrize("changed", [-STEPPED, STEPPED + 1e6, STEPPED - 130])
def test_sign_and_offset_change_no_clear_shift(changed):
    # The p-value may move: whether noise grows with the level depends on where zero is.
    fit = tsdash.fit(changed)
    assert found(fit) == [25]
    assert abs(fit.shift.t) == pytest.approx(abs(tsdash.fit(STEPPED).shift.t), rel=1e-3)


def test_workers_change_nothing():
    rng = np.random.default_rng(0)
    rows = np.array([draw(Scenario(shift=4), rng)[0] for _ in range(12)])
    alone = [pack(tsdash.fit(row, seed=3)) for row in rows]
    for workers, given in ((1, rows), (3, pd.DataFrame(rows))):
        assert [pack(fit) for fit in tsdash.fit_many(given, workers, seed=3)] == alone


@pytest.mark.parametrize(
    ("y", "pattern", "positions"),
    [
        (np.zeros(48), "constant", []),
        (np.full(48, 0.1), "constant", []),
        (2.0 * MONTHS, "regular", []),
        (np.cos(np.pi * MONTHS / 6) + 2, "regular", []),
        (np.where(MONTHS == 9, 1e4, QUIET), "regular", []),
        (QUIET * (MONTHS % 7 == 0), "sparse", []),
        (QUIET * (MONTHS > 45), "sparse", []),
        (np.where(MONTHS < 30, 4.0, 9.0), "regular", [30]),
        (np.where(MONTHS < 30, 4.0, 0.0), "stopped", [30]),
        (QUIET * (MONTHS >= 14), "started", [14]),
        (QUIET * ((MONTHS < 20) | (MONTHS == 40)), "stopped", [20]),
        (np.where(MONTHS > 40, np.nan, QUIET), "regular", []),
        (np.where((MONTHS > 21) & (MONTHS < 25), np.nan, STEPPED), "regular", [25]),
    ],
)
def test_awkward_series(y, pattern, positions):
    fit = tsdash.fit(y)
    assert (fit.pattern, found(fit)) == (pattern, positions)
    assert np.isfinite(fit.fitted).all()
    assert np.isfinite(fit.coefficients.to_numpy()).all()
    assert not fit.outliers[np.isnan(y)].any()
    assert fit.shift is None or abs(fit.shift.t) < 1e5


def test_a_stop_takes_its_noise_from_the_active_months():
    fit = tsdash.fit(QUIET * (MONTHS < 31))
    assert fit.shift.height == pytest.approx(-100, rel=0.03)
    active = QUIET[:30][~fit.dropped[:30]]
    assert -fit.shift.t == pytest.approx(active.mean() / active.std(ddof=1) * len(active) ** 0.5, rel=0.02)
    assert fit.coefficients["t"].iloc[-1] == pytest.approx(fit.shift.t, rel=1e-3)
    assert fit.forecast()["mean"].abs().max() < 0.5


@pytest.mark.parametrize("orders", [(0, 0, 0), (3, 0, 0), (1, 6, 0), (3, 6, 3), (0, 1, 3)])
@pytest.mark.parametrize("coverage", [0.5, 0.99])
def test_every_model(orders, coverage):
    y, position = draw(Scenario(length=72, model=(0, 0, 0), shift=15), np.random.default_rng(2))
    fit = tsdash.fit(y, *orders, coverage=coverage)
    assert found(fit) == [position]
    assert len(fit.coefficients) == orders[0] + 2 + min(2 * orders[1], 11) + orders[2]
    assert fit.coefficients["t"].iloc[-1] == pytest.approx(fit.shift.t, rel=1e-3)


@pytest.mark.parametrize(("period", "length"), [(4, 40), (52, 208), (None, 30), (12, 1000)])
def test_other_periods(period, length):
    time = np.arange(length)
    season = 8 * np.sin(2 * np.pi * time / period) if period else 0
    y = 50 + season + 12 * (time >= length // 2) + np.random.default_rng(0).normal(size=length)
    assert found(tsdash.fit(y, period=period)) == [length // 2 + 1]


def test_only_the_given_positions_are_searched():
    fit = tsdash.fit(STEPPED, positions=[10, 25, 30])
    assert (fit.positions.tolist(), found(fit), fit.wedge.shape) == ([10, 25, 30], [25], (3, 48))


def test_few_months_for_each_parameter_get_a_warning():
    assert not tsdash.fit(STEPPED).warnings
    assert "fewer than 5" in tsdash.fit(STEPPED, 2, 4, 2).warnings[0]


@pytest.mark.parametrize(
    ("y", "options", "cause"),
    [
        (QUIET[:17], {}, "too short"),
        (np.full(48, np.nan), {}, "too short"),
        (np.ones(1001), {}, "too long"),
        ([*QUIET, np.inf], {}, "infinite value at position 49"),
        (["a"] * 48, {}, "numbers"),
        (np.ones((2, 48)), {}, "one dimension"),
        (QUIET, {"trend": 4}, r"trend \(A\)"),
        (QUIET, {"harmonics": 0}, "needs a season"),
        (QUIET, {"coverage": 1}, "coverage"),
        (QUIET, {"search": "slow"}, "search"),
        (QUIET, {"positions": [1]}, "positions"),
        (QUIET, {"positions": []}, "positions"),
        (QUIET, {"max_shifts": 0}, "max_shifts"),
    ],
)
def test_refusals_name_the_cause(y, options, cause):
    with pytest.raises(ValueError, match=cause):
        tsdash.fit(y, **options)


def test_fit_many_names_the_row():
    with pytest.raises(ValueError, match="row 1: the series is too short"):
        tsdash.fit_many([QUIET, QUIET[:5]])


@pytest.mark.parametrize("y", [STEPPED, STEPPED - 90 * (MONTHS > 38), np.zeros(48)])
def test_a_stored_fit_comes_back_whole(y):
    fit = tsdash.fit(y, max_shifts=2)
    assert len(pack(fit)) < 8000
    for back in (unpack(pack(fit)), pickle.loads(pickle.dumps(fit))):
        assert (back.pattern, back.estimated_shifts) == (fit.pattern, fit.estimated_shifts)
        assert back.coefficients.equals(fit.coefficients)
        assert back.forecast().equals(fit.forecast())
        assert back.wedge == pytest.approx(fit.wedge, abs=1e-3)
        assert back.huber.values == pytest.approx(fit.huber.values, rel=1e-3)


def test_fitting_loads_neither_dash_nor_sqlalchemy():
    code = "import sys, tsdash; tsdash.fit; assert not {'dash', 'sqlalchemy'} & set(sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0

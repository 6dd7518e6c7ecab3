"""The paper's own results."""

import numpy as np
import pandas as pd
import pytest

import tsdash

TABLE_1 = {
    "P12119085-KE-GB": (
        27,
        [115.266, 1.59201, -2.82962, -12.4193, -9.07105, -22.6038, -0.015796, -112.617],
        [25.586, 5.7965, -0.72268, -2.6475, -1.9472, -4.7992, -3.7218, -14.756],
        {1, 9, 15},
    ),
    "P17049075-UA-LT": (
        34,
        [55.1402, 0.896723, 15.5449, 3.61187, -32.4959, -16.0571, -0.022594, -79.4130],
        [14.304, 4.5180, 3.7460, 0.84667, -7.6387, -3.7229, -12.150, -13.937],
        {4, 5, 17, 18, 29, 32},
    ),
}


def months(mask):
    return set(np.flatnonzero(mask) + 1)


@pytest.fixture
def airline(shared):
    return pd.read_csv(shared / "data/paper/airline.csv").passengers.to_numpy(float, copy=True)


@pytest.mark.parametrize("search", ["fast", "paper"])
@pytest.mark.parametrize("name", TABLE_1)
def test_table_1(shared, name, search):
    position, estimates, ts, outliers = TABLE_1[name]
    fit = tsdash.fit(pd.read_csv(shared / f"data/paper/{name}.csv").tonnes, search=search)
    assert [shift.position for shift in fit.shifts] == [position]
    assert fit.coefficients["estimate"].to_numpy() == pytest.approx(estimates, rel=1e-3)
    assert fit.coefficients["t"].to_numpy() == pytest.approx(ts, rel=1e-3)
    assert fit.shift.t == pytest.approx(ts[-1], rel=1e-3)
    assert outliers <= months(fit.outliers)
    assert fit.objectives.shape == (40, 20 if search == "paper" else 8)
    assert fit.huber.positions[fit.huber.values.argmin()] == position


def test_a_shift_between_outliers_leaves_two_wedges(airline):
    airline[67:] += 1300
    airline[[44, 66, 67, 68]] += [-800, -600, 800, 800]
    fit = tsdash.fit(airline, 2, 4, 2)
    assert fit.shift.position == 68
    assert fit.shift.height == pytest.approx(1300, rel=0.02)
    assert {45, 67, 68, 69} <= months(fit.outliers)
    row = dict(zip(fit.positions, fit.wedge, strict=True))
    assert row[55][54:66].min() > 50
    assert row[80][69:79].min() > 50


def test_airline_with_two_shifts(airline):
    airline[:30] -= 100
    airline[99:] += 200
    fit = tsdash.fit(airline, 2, 4, 2, max_shifts=3)
    assert [shift.position for shift in fit.shifts] == [31, 100]
    assert [shift.height for shift in fit.shifts] == pytest.approx([100, 200], rel=0.1)

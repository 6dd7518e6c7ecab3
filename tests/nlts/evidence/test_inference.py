"""Seeded samples of made-up series: small enough to be quick, with limits that allow for their size."""

import numpy as np
import pandas as pd
import pytest

import tsdash
from tests.support.series import Scenario, draw


def sample(scenario, count, ahead=0, **options):
    rng = np.random.default_rng(7)
    drawn = [draw(scenario, rng, ahead) for _ in range(count)]
    orders = dict(zip(("trend", "harmonics", "amplitude"), scenario.model, strict=True))
    fits = tsdash.fit_many([y[: scenario.length] for y, _ in drawn], **orders, **options)
    return [(fit, y, position) for fit, (y, position) in zip(fits, drawn, strict=True)]


def has(fit, position):
    return any(abs(shift.position - position) <= 1 for shift in fit.shifts)


@pytest.mark.parametrize(
    "scenario",
    [Scenario(), Scenario(18), Scenario(36, (2, 3, 1)), Scenario(run=4)],
    ids=["default", "short", "crowded", "run of outliers"],
)
def test_false_alarms_are_rare(scenario):
    assert np.mean([bool(fit.shifts) for fit, _, _ in sample(scenario, 250)]) <= 0.03


def test_a_change_of_noise_alone_is_seldom_taken_for_a_shift():
    # The true rate is 2 to 3%, above the nominal 1%: see docs/accuracy.md.
    assert np.mean([bool(fit.shifts) for fit, _, _ in sample(Scenario(noise_after=0.25), 400)]) <= 0.05


@pytest.mark.parametrize("scenario", [Scenario(shift=5), Scenario(shift=5, noise_after=0.15)])
def test_a_clear_shift_is_found(scenario):
    assert np.mean([has(fit, position) for fit, _, position in sample(scenario, 100)]) >= 0.93


def test_one_shift_seldom_gets_a_second():
    assert np.mean([len(fit.shifts) > 1 for fit, _, _ in sample(Scenario(shift=6), 200, max_shifts=3)]) <= 0.025


def test_both_ends_of_a_dip_are_found():
    dips = sample(Scenario(shift=6, recovers_after=12), 60, max_shifts=3)
    assert np.mean([has(fit, position) and has(fit, position + 12) for fit, _, position in dips]) >= 0.9


def test_a_staircase_gives_both_steps_each_with_its_own_wedge():
    y = np.repeat([0, 10, 20], 24) + np.random.default_rng(0).normal(size=72)
    assert len(tsdash.fit(y).estimated_shifts) == 1
    shifts = tsdash.fit(y, max_shifts=3).shifts
    assert [shift.position for shift in shifts] == [25, 49]
    for shift in shifts:
        assert shift.height == pytest.approx(10, abs=1.5)
        assert abs(shift.positions[shift.objectives[:, 0].argmin()] - shift.position) <= 3


def test_the_band_covers_nine_months_in_ten():
    inside = []
    for fit, y, _ in sample(Scenario(), 300, ahead=3):
        band = fit.forecast(3)
        inside += list((band.lower <= y[48:]) & (y[48:] <= band.upper))
    assert 0.87 <= np.mean(inside) <= 0.93


def test_a_fresh_drop_is_a_surprise_and_a_quiet_end_is_not():
    drops = [fit.surprise() for fit, _, _ in sample(Scenario(last_two=-6), 100)]
    assert np.mean([drop.p_value < 0.005 and drop.observed < drop.expected for drop in drops]) >= 0.9
    assert np.mean([fit.surprise().p_value < 0.005 for fit, _, _ in sample(Scenario(), 200)]) <= 0.01


def test_a_noisy_flow_that_never_paused_surprises_by_stopping():
    y = np.random.default_rng(0).lognormal(3, 1, 48)
    y[45:] = 0
    surprise = tsdash.fit(y).surprise()
    assert (surprise.position, surprise.months, surprise.observed) == (46, 3, 0)
    assert surprise.p_value < 0.005


@pytest.mark.parametrize("orders", [(0, 0, 0), (1, 1, 0), (2, 3, 1)])
def test_the_suggested_model_is_the_true_one(orders):
    time = np.linspace(-1, 1, 96)
    season = sum(4 * np.cos(2 * np.pi * b * np.arange(96) / 12 + b) for b in range(1, orders[1] + 1))
    y = 50 + 8 * time ** orders[0] + season * (1 + 0.6 * orders[2] * time) + 12 * (np.arange(96) >= 50)
    suggestion = tsdash.suggest_model(y + np.random.default_rng(0).normal(size=96))
    assert (suggestion.trend, suggestion.harmonics, suggestion.amplitude) == orders
    assert suggestion.neighbours.position[0] == 51
    assert len(suggestion.neighbours) >= 3


def test_the_falls_after_the_duty_on_lorry_tyres_are_found(shared):
    rows = pd.read_csv(shared / "data/trade/tyres_2017_2020.csv.gz", dtype=str).query(
        "product == '40112090' and partner == 'CN'"
    )
    flows = rows.astype({"quantity_100kg": float}).pivot_table("quantity_100kg", "reporter", "period", fill_value=0)
    before, after = flows.iloc[:, 4:16].mean(axis=1), flows.iloc[:, 17:29].mean(axis=1)
    collapsed = flows[(before >= 1000) & (after < before / 2)]
    fits = dict(zip(collapsed.index, tsdash.fit_many(collapsed, max_shifts=3), strict=True))
    fell = {key for key, fit in fits.items() if any(s.height < 0 and 12 <= s.position <= 20 for s in fit.shifts)}
    assert len(fits) == 23
    assert len(fell) >= 21
    assert {"BE", "DK", "HU"} <= fell

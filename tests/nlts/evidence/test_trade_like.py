"""Made-up series with the habits of real trade: noise that grows with the level, episodes, and a market."""

import numpy as np
import pytest

import tsdash
from tests.support.series import Scenario, draw, noisy, step
from tsdash.nlts.codec import pack, unpack
from tsdash.nlts.fitting import fit_rows
from tsdash.nlts.model import Model


def signed(fit):
    return [(shift.position, np.sign(shift.height)) for shift in fit.shifts]


def holds(fit, position, sign):
    return any(abs(found - position) <= 1 and direction == sign for found, direction in signed(fit))


def episode(seed):
    rng = np.random.default_rng(seed)
    trickle, surge = np.exp(rng.uniform(np.log(2), np.log(30), 22)), rng.uniform(1000, 8000, 14)
    return np.concatenate([np.zeros(7), trickle, surge, rng.normal(300, 60, 5)])


def test_a_trickle_does_not_hide_a_surge():
    fits = tsdash.fit_many([episode(seed) for seed in range(40)], max_shifts=3)
    assert np.mean([holds(fit, 30, 1) for fit in fits]) >= 0.95
    assert np.mean([holds(fit, 44, -1) for fit in fits]) >= 0.85
    assert all(abs(fit.shift.height) > 1000 for fit in fits)


def test_nor_in_its_mirror_image():
    fits = tsdash.fit_many([episode(seed)[::-1] for seed in range(40)], max_shifts=3)
    assert np.mean([holds(fit, 20, -1) for fit in fits]) >= 0.95
    assert np.mean([holds(fit, 6, 1) for fit in fits]) >= 0.85


def lumpy_start(seed):
    return np.where(step(33), np.exp(noisy(5, 0.6, seed)), 0)


def test_the_months_before_a_start_do_not_make_its_lumps_look_like_steps():
    fits = tsdash.fit_many([lumpy_start(seed) for seed in range(60)], max_shifts=3)
    assert np.mean([signed(fit) == [(33, 1)] for fit in fits]) >= 0.93
    assert max(abs(fit.shift.t) for fit in fits) < 30
    assert np.mean([fit.surprise().p_value < 0.005 for fit in fits]) <= 0.05


def test_a_short_flow_that_stops_takes_its_noise_from_its_own_months():
    fit = tsdash.fit([92, 74, 91, 54, 37, 16, *[0] * 42], max_shifts=3)
    assert (fit.pattern, signed(fit)) == ("stopped", [(7, -1)])
    assert 3 < abs(fit.shift.t) < 15


def test_a_fall_to_a_quarter_is_found_in_proportional_noise():
    flows = [np.exp(noisy(5, 0.35, seed)) * np.where(step(25), 0.25, 1) for seed in range(60)]
    assert np.mean([holds(fit, 25, -1) for fit in tsdash.fit_many(flows)]) >= 0.85


def test_a_level_that_wanders_is_seldom_a_shift():
    rng = np.random.default_rng(3)
    wandering = [draw(Scenario(autocorrelation=0.8), rng)[0] for _ in range(400)]
    assert np.mean([bool(fit.shifts) for fit in tsdash.fit_many(wandering)]) <= 0.08


def test_a_slump_that_the_market_shares_is_no_shift():
    market = np.where(step(20) & ~step(27), 0.4, 1.0)
    y = market**0.8 * noisy(100, 5)
    assert signed(tsdash.fit(y, max_shifts=3)) == [(20, -1), (27, 1)]
    assert signed(tsdash.fit(y, max_shifts=3, market=market)) == []
    assert signed(tsdash.fit(noisy(100, 5), max_shifts=3, market=market)) == []


def test_a_stored_fit_keeps_its_market():
    market = np.where(step(47), 0.4, 1.0) * np.exp(noisy(0, 0.2, 1))
    fit = tsdash.fit(market**0.8 * noisy(100, 5), market=market)
    assert fit.surprise().p_value > 0.05
    assert unpack(pack(fit)).surprise() == fit.surprise()


@pytest.mark.parametrize(("market", "cause"), [([1, 2], "one value for each"), ([0] * 48, "above zero")])
def test_an_unusable_market_is_refused(market, cause):
    with pytest.raises(ValueError, match=cause):
        tsdash.fit(noisy(100, 5), market=market)


def test_the_months_of_doubt_hold_the_true_one():
    rng = np.random.default_rng(5)
    drawn = [draw(Scenario(shift=3), rng) for _ in range(150)]
    found = [
        (fit.shift, p) for fit, (_, p) in zip(tsdash.fit_many([y for y, _ in drawn]), drawn, strict=True) if fit.shifts
    ]
    assert np.mean([shift.earliest <= position <= shift.latest for shift, position in found]) >= 0.8
    assert any(shift.earliest < shift.latest for shift, _ in found)
    plain = tsdash.fit(noisy(100 + 50 * step(25), 2)).shift
    assert (plain.earliest, plain.latest) == (25, 25)


def refitted(y, earlier):
    return fit_rows(y[None], np.ones((1, len(y))), Model(), 0.75, 0, 3, [earlier])[0]


def test_an_earlier_shift_keeps_its_month_while_that_is_plausible():
    y = noisy(100 + 40 * step(25), 4)
    y[24] = 120
    assert [refitted(y, [(index, 1)]).shift.position for index in (24, 25)] == [25, 26]


@pytest.mark.parametrize("earlier", [(15, 1), (24, -1), (60, 1)])
def test_an_earlier_shift_without_evidence_is_given_up(earlier):
    assert [shift.position for shift in refitted(noisy(100 + 40 * step(25), 4), [earlier]).estimated_shifts] == [25]

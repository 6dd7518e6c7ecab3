import numpy as np
import pytest

from tests.runs.panel_building import TIME, noisy
from tsdash.runs.measures import Trade, measure_values
from tsdash.runs.results.sizes import at_stake, observed_sizes

WINTER = np.resize([9.0, 6, 3, 1, 1, 1, 1, 1, 3, 6, 9, 12], 48)


def trade(mass, price=1000.0, measure="mass", year=12):
    mass = np.array([mass], float)
    return Trade(measure_values(mass, mass * price, measure), mass, mass * price, measure, year)


def size(mass, start, height, **options):
    return observed_sizes(trade(mass, **options), [[(start, height)]])[0][0]


def test_a_fall_is_no_larger_than_the_trade_that_there_was():
    found = size(np.where(TIME < 20, 10 + TIME, 1), 20, -39.5)
    assert found == (8, 19, 20, 31, 23.5, 1, -22.5, -22_500)
    assert found.percent == pytest.approx(-100 * 22.5 / 23.5)


def test_money_is_the_change_in_value_whatever_the_mean_price():
    mass, price = np.where(TIME < 24, 30, 5), np.where(TIME < 24, 6000, 1160)
    assert size(mass, 24, -25, price=price)[-2:] == (-25, 5_800 - 180_000)
    assert size(mass, 24, -170_000, price=price, measure="value")[-4:] == (180_000, 5_800, -25, -174_200)
    assert size(mass, 24, -4800, price=price, measure="price")[-4:] == (6000, 1160, 0, -4840 * 5)
    assert size(mass, 24, -25, price=np.nan)[-2:] == (-25, 0)


def test_no_comparison_reaches_past_another_step():
    mass = np.select([TIME < 20, TIME < 26], [0, 4000], 300)
    (rise, fall), none = observed_sizes(trade(mass).take([0, 0]), [[(20, 4000), (26, -3700)], []])
    assert (rise[:7], rise.percent) == ((8, 19, 20, 25, 0, 4000, 4000), None)
    assert (fall[:7], none) == ((20, 25, 26, 37, 4000, 300, -3700), [])


def test_part_of_a_season_is_held_against_the_same_months_a_year_before():
    found = size(WINTER * np.where(TIME < 43, 100, 50), 43, -220)
    assert found[:4] == (31, 35, 43, 47) and found.percent == pytest.approx(-50)
    assert size(noisy(100) - 50 * (TIME >= 43), 43, -50)[:4] == (31, 42, 43, 47)


def test_years_without_trade_are_no_season():
    assert size(noisy(100, noise=0.3) * (TIME >= 40), 40, 100)[:4] == (28, 39, 40, 47)


def test_a_step_against_a_trend_is_measured_close_by():
    assert size(100 + 5 * TIME - 50 * (TIME >= 24), 24, -50)[:7] == (21, 23, 24, 26, 210, 175, -35)


def test_missing_months_are_left_out_and_a_long_gap_is_bridged():
    mass = np.where(TIME < 30, 80.0, 20)
    mass[[*range(15, 30), 33]] = np.nan
    assert size(mass, 30, -60)[:7] == (12, 14, 30, 41, 80, 20, -60)


def test_a_year_has_four_quarters():
    assert size(np.where(TIME < 24, 8, 2), 24, -6, year=4)[:4] == (20, 23, 24, 27)


@pytest.mark.parametrize(
    ("measure", "change", "stake"), [("mass", -5, (-5, -10)), ("value", -10, (-5, -10)), ("price", -1, (0, -8))]
)
def test_a_warning_is_worth_its_change_at_recent_prices(measure, change, stake):
    figures = trade(np.full(48, 8), np.where(TIME < 30, 50, 2), measure)
    assert np.ravel(at_stake(figures, np.array([45]), np.array([change], float))).tolist() == list(stake)

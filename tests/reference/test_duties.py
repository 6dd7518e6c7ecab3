from datetime import date

import pytest

from tsdash.errors import UserError
from tsdash.periods import month
from tsdash.reference.duties import Duties, make_duty
from tsdash.reference.rates import duty_at_stake, parse_rate, taric_rates


@pytest.mark.parametrize(
    ("rate", "low", "high"),
    [
        ("25%", 500, 500),
        ("17,5 %", 350, 350),
        ("172.2 EUR/t", 1722, 1722),
        ("€0.5 per kg", 5000, 5000),
        ("10% + 3 EUR/100 kg", 500, 500),
        ("10% to 50%", 200, 1000),
        ("21 to 62 EUR/t", 210, 620),
    ],
)
def test_the_duty_on_ten_tonnes_worth_2000_euros(rate, low, high):
    assert duty_at_stake(parse_rate(rate), 10, 2000, "EUR") == (pytest.approx(low), pytest.approx(high), "EUR")


@pytest.mark.parametrize(
    ("rate", "tonnes", "currency"),
    [
        ("61.76 EUR/item", 10, "EUR"),
        ("5 EUR/t", None, "EUR"),
        ("1,250 EUR/t", 10, "EUR"),
        ("10% + 5 EUR/t", 10, "USD"),
        ("", 10, "EUR"),
    ],
)
def test_a_duty_that_cannot_be_worked_out(rate, tonnes, currency):
    assert duty_at_stake(parse_rate(rate), tonnes, 2000, currency) is None


def test_rates_as_taric_writes_them():
    assert taric_rates("Cond: A cert: D-008 (01):39.900 % ; A (01):54.900 %") == ["39.9%", "54.9%"]
    assert taric_rates("1,172.200 EUR TNE") == ["1172.2 EUR/t"]


def test_duties_are_found_by_product_origin_and_month():
    first = make_duty("4011 20", "China", "2018-05-08", "", "25", "Made-up duty")
    second = make_duty("401120", "CN", "2020-01", "2020-06", "30%", "Made-up duty")
    everyone = make_duty("40112090", "", "2019-01", "", "5%", "")
    duties = Duties([second, everyone, first])
    assert [duty.rate.text for duty in duties.on("40112090", "CN")] == ["25%", "5%", "30%"]
    assert duties.on("40112090", "TH") == [everyone] and duties.on("40111000") == []
    assert next(iter(duties)).until == date(2019, 12, 31)
    assert duties.in_force("40112010", "CN", month(2020, 6)) == [second]
    assert duties.in_force("40112010", "CN", month(2020, 7)) == []
    assert [len(duties.begun("40112010", "CN", month(2018, at))) for at in (2, 3, 12)] == [0, 1, 1]
    assert first.covers_all_of("40112090") and not first.covers_all_of("4011")


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        ({"product": "tyres"}, "product 'tyres' is not a product code"),
        ({"origin": "Atlantis"}, "origin 'Atlantis' is not a country"),
        ({"start": "05/08/2018"}, "day or the month first"),
        ({"start": "2018-02-30"}, "not a day of the calendar"),
        ({"until": "2017-12"}, "before it starts"),
        ({"rate": "0.25"}, "could be 0.25% or 25%"),
    ],
)
def test_a_wrong_field_is_named(wrong, words):
    fields = {"product": "4011", "origin": "CN", "start": "2018-05", "until": "", "rate": "25%", "name": ""}
    with pytest.raises(UserError, match=words):
        make_duty(**fields | wrong)

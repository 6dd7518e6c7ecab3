"""Each kind of lead is found, told once, and measured on the observed months."""

import numpy as np
import pytest

from tests.leads.made_up import (
    BYSTANDERS,
    FIRST,
    MONTHS,
    OTHER_TYRES,
    START,
    TYRES,
    course,
    flows_of,
    gainers,
    leads_of,
    leads_of_flows,
    market,
)
from tsdash.leads.fair_price import fair_price
from tsdash.leads.finding import Found
from tsdash.leads.heading import Flagged
from tsdash.leads.ranking import rank
from tsdash.leads.records import from_record, to_record
from tsdash.leads.wording import headline

DIVERTED = market(CN=course(1000, 200), TH=course(30, 530), TR=course(300, 700, start=START - 1, over=12))


def test_a_fall_and_its_rises_are_one_lead_and_a_gradual_gain_counts_in_full():
    (lead,) = leads_of(DIVERTED)
    assert (lead.kind, lead.partner, lead.period, gainers(lead)) == ("origin", "CN", FIRST + START, ["TH", "TR"])
    tonnes, _ = flows_of(DIVERTED)
    for move in (lead.subject, *lead.gainers):
        total = sum(line for key, line in tonnes.items() if key[1] == move.partner)
        assert move.tonnes == pytest.approx(total[START : START + 12].mean() - total[START - 12 : START].mean())
    assert headline(lead).endswith("t a month from Apr 2023; Thailand and Türkiye up")


def test_the_balance_adds_up_and_no_more_than_the_fall_is_taken_up():
    totals = market(CN=course(1000, 400), TH=course(30, 930), PL=course(2000, 2100))
    (lead,) = leads_of(totals)
    everything = sum(flows_of(totals)[0].values())
    balance = lead.balance
    assert balance.market == pytest.approx(
        everything[START : START + 12].mean() - everything[START - 12 : START].mean()
    )
    assert balance.subject + balance.gainers + balance.union + balance.others == pytest.approx(balance.market)
    assert balance.taken_up == 1
    assert lead.money == pytest.approx(-lead.subject.change * lead.subject.before.price)


def test_goods_that_move_to_a_neighbouring_code():
    (lead,) = leads_of(market(CN=course(1000, 300)) | market(OTHER_TYRES, CN=course(100, 700)))
    assert (lead.kind, lead.product, gainers(lead)) == ("code", TYRES, [OTHER_TYRES])


def test_exports_of_one_reporter_in_values_alone():
    totals = market(RU=course(1000, 50), KZ=course(40, 500), AM=course(5, 200))
    (lead,) = leads_of(totals, reporters=["EU"], flow="export", lacking="mass")
    assert (lead.kind, lead.partner, gainers(lead), lead.measure) == ("destination", "RU", ["KZ", "AM"], "value")
    assert lead.gainers[0].tonnes is None
    assert lead.gainers[0].money == pytest.approx(460 * 3000, rel=0.15)


def test_tonnes_alone_give_the_lead_without_money():
    (lead,) = leads_of(DIVERTED, lacking="value")
    assert (gainers(lead), lead.money, lead.prices) == (["TH", "TR"], None, None)


@pytest.mark.parametrize(("after", "direction"), [(100, -1), (4000, 1)])
def test_a_shift_that_nothing_matches(after, direction):
    (lead,) = leads_of(market(CN=course(1000, after)))
    assert (lead.kind, lead.direction, lead.gainers) == ("shift", direction, ())


def test_a_rise_in_other_destinations_matches_less_well():
    tonnes, prices = flows_of(market(CN=course(1000, 300), TH=course(300, 700)))
    apart = {
        (*key[:2], {"DE": "ES", "FR": "PT", "IT": "GR"}[key[2]] if key[1] == "TH" else key[2]): key for key in tonnes
    }
    together = leads_of_flows(tonnes, prices)[0]
    elsewhere = leads_of_flows(*({new: table[old] for new, old in apart.items()} for table in (tonnes, prices)))
    assert any("same destinations" in line for line in together.lines_for)
    assert all(lead.evidence < together.evidence for lead in elsewhere if lead.gainers)


def test_a_parent_and_its_child_tell_the_story_once():
    child = market(CN=course(1000, 200), TH=course(30, 730))
    parents = {(code, partner): line + 50 for (_, partner), line in child.items() for code in ("40", "4011", "401120")}
    (lead,) = leads_of(child | parents)
    assert (lead.product, lead.related) == (TYRES, ("4011", "401120"))


def test_children_that_fall_together_are_told_by_their_parent():
    child = market(CN=course(1000, 200), TH=course(30, 730))
    twin = {(OTHER_TYRES, partner): line for (_, partner), line in child.items()}
    (lead,) = leads_of(child | twin | {("4011", partner): 2 * line for (_, partner), line in child.items()})
    assert (lead.product, gainers(lead), lead.related) == ("4011", ["TH"], (OTHER_TYRES, TYRES))


def test_a_price_cut_shows_the_missing_value():
    (lead,) = leads_of(market(CN=course(1000)), prices={(TYRES, "CN"): course(3000, 2100)})
    assert (lead.kind, lead.partner, lead.period) == ("price", "CN", FIRST + START)
    assert lead.money == pytest.approx(3 * 1000 * 900, rel=0.12)


def test_no_price_lead_for_one_that_was_always_cheap_or_falls_with_the_market():
    totals = market(CN=course(1000))
    assert leads_of(totals, prices={(TYRES, "CN"): 1200}) == []
    assert leads_of(totals, prices=dict.fromkeys(totals, course(3000, 1800))) == []


def test_the_fair_price_ignores_a_dominant_origins_cut_and_a_cheap_newcomer():
    mass = np.array([course(5000), *[course(300)] * len(BYSTANDERS), course(0, 2000, start=10)])
    prices = np.array([course(3000, 1500), *[course(3000)] * len(BYSTANDERS), course(900)])
    fair = fair_price(mass, mass * prices * np.random.default_rng(0).lognormal(0, 0.02, mass.shape))
    assert fair.max() / fair.min() < 1.1


def test_shuffled_months_give_no_leads():
    tonnes, prices = flows_of(DIVERTED)
    for seed in range(5):
        months = np.random.default_rng(seed).permutation(MONTHS)
        assert leads_of_flows(*({key: line[months] for key, line in table.items()} for table in (tonnes, prices))) == []


def test_missing_months_are_no_fall():
    tonnes, prices = flows_of(market(CN=course(1000)))
    for line in tonnes.values():
        line[-8:] = np.nan
    assert leads_of_flows(tonnes, prices) == []


def test_a_lead_comes_back_from_its_record():
    (lead,) = leads_of(DIVERTED)
    assert from_record(0, to_record(lead)["story"]) == lead


def test_a_doubtful_lead_is_dropped_where_many_totals_were_tested_in_vain():
    (lead,) = leads_of(DIVERTED)
    assert rank([Found([(lead, 0.001)], 10)], id) == [id(lead)]
    assert rank([Found([(lead, 0.001)], 10), Found([], 5000)], id) == []


@pytest.mark.parametrize(("flagged", "direction", "month"), [(-1, -1, -1), (-1, 1, 0), (-9, -1, 0)])
def test_a_lead_has_the_month_of_its_totals_own_finding(flagged, direction, month):
    shifts = {(TYRES, "CN"): [Flagged(1, FIRST + START + flagged, direction)]}
    (lead,) = leads_of(DIVERTED, flagged=shifts)
    assert lead.period == lead.after[0] == FIRST + START + month
    assert lead.earliest <= lead.period <= lead.latest


@pytest.mark.parametrize(("between", "direction"), [(4000, 1), (100, -1)])
def test_a_shift_and_its_end_are_one_lead(between, direction):
    (lead,) = leads_of(market(CN=course(1000, between, start=14) + course(0, 1000 - between, start=32)))
    assert (lead.direction, lead.period) == (direction, FIRST + 14)
    assert "It ended in Sep 2023, when the trade went back to about its old level." in lead.lines_against


def test_a_surge_that_moves_on_is_told_by_its_end():
    (lead,) = leads_of(market(CN=course(200, 1200, start=14) - course(0, 1000, start=32), TH=course(30, 830, start=32)))
    assert (lead.kind, lead.period, gainers(lead)) == ("origin", FIRST + 32, ["TH"])
    assert "It is the end of a surge that began in Mar 2022." in lead.lines_against


def test_a_fall_far_below_the_level_before_a_surge_is_a_story_of_its_own():
    leads = leads_of(market(CN=course(1000, 2000, start=14) - course(0, 1950, start=32)))
    assert sorted(lead.direction for lead in leads) == [-1, 1]


def test_a_price_that_stays_above_the_fair_price_ranks_below_a_smaller_cut_under_it():
    prices = {(TYRES, "CN"): course(3000, 2100), (TYRES, "CH"): course(6000, 4200)}
    cheap, dear = leads_of(market(CN=course(1000), CH=course(1000)), prices=prices)
    assert (cheap.partner, dear.partner) == ("CN", "CH")
    assert dear.money > 1.5 * cheap.money


def test_a_surge_that_ebbs_is_no_fall():
    (lead,) = leads_of(market(CN=course(100, 4000, start=14) - course(0, 1900, start=32)))
    assert (lead.direction, lead.period) == (1, FIRST + 14)
    assert "From Sep 2023 the trade went part of the way back to its old level." in lead.lines_against


def test_a_price_lead_says_when_much_of_the_volume_left_too():
    leads = leads_of(market(CN=course(1000, 570)), prices={(TYRES, "CN"): course(3000, 2100)})
    (lead,) = (lead for lead in leads if lead.kind == "price")
    assert any(line.startswith("The volume went from") for line in lead.lines_against)

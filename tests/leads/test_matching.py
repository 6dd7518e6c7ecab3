"""Which rises are a fall's gainers, where the plain case does not hold."""

import numpy as np

from tests.leads.made_up import (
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


def test_of_two_clear_matches_the_one_that_accounts_for_the_fall_gives_the_kind():
    (lead, *_) = leads_of(market(CN=course(1000, 300), TH=course(400, 1000)) | market(OTHER_TYRES, CN=course(0, 120)))
    assert (lead.kind, gainers(lead)) == ("origin", ["TH"])


def test_a_rise_that_began_with_the_fall_is_not_crowded_out_by_a_larger_one():
    leads = leads_of(market(CN=course(1000, 400), TH=course(30, 930), VN=course(100, 400)))
    assert [gainers(lead) for lead in leads] == [["TH", "VN"]]


def test_an_old_supplier_of_dearer_goods_matches_where_its_new_trade_has_the_lost_price():
    totals = market(CN=course(1000, 400), CH=course(500, 1000))
    mixed, own = (leads_of(totals, prices={(TYRES, "CH"): course(9000, after)})[0] for after in (6000, 9000))
    assert gainers(mixed) == ["CH"]
    assert not own.gainers or (1 - own.evidence) > 5 * (1 - mixed.evidence)


def test_growth_in_one_destination_does_not_hide_where_a_newcomers_trade_came_from():
    tonnes, prices = flows_of(market(CN=course(0), TH=course(0)))
    noise = np.random.default_rng(0).lognormal(0, 0.45, (3, MONTHS))
    tonnes[TYRES, "CN", "DE"] = course(600) * noise[0]
    tonnes[TYRES, "CN", "FR"] = course(300, 50) * noise[1]
    tonnes[TYRES, "TH", "DE"] = course(0, 300) * noise[2]
    (lead,) = leads_of_flows(tonnes, prices)
    assert (lead.kind, lead.partner, gainers(lead)) == ("origin", "CN", ["TH"])


def test_a_slide_is_dated_by_the_surge_that_took_it_up():
    slide = course(2500, 1000, start=START - 8) - course(0, 450)
    slide *= np.random.default_rng(0).lognormal(0, 0.3, MONTHS)
    leads = leads_of(market(CN=slide, TH=course(0, 500)))
    assert [(lead.period, gainers(lead)) for lead in leads if lead.gainers] == [(FIRST + START, ["TH"])]

"""What is set aside, what speaks for and against, and what a duty changes."""

import pytest

from tests.leads.made_up import FIRST, OTHER_TYRES, START, TYRES, course, gainers, leads_of, market
from tsdash.leads.reporting_changes import ReportingChange
from tsdash.reference.code_changes import CodeChange, CodeChanges
from tsdash.reference.duties import Duties, make_duty

DIVERTED = market(CN=course(1000, 200), TH=course(30, 530), TR=course(300, 550))
RENUMBERED = {
    (product, partner): course(*levels, start=24)
    for product, levels in ((TYRES, (500, 0)), (OTHER_TYRES, (0, 500)))
    for partner in ("CN", "TH")
}


def duty(rate, origin="CN", start="2023-03"):
    return Duties([make_duty(TYRES, origin, start, "", rate, "Made-up duty")])


@pytest.mark.parametrize(("partner", "why"), [("PL", "union"), ("QZ", "confidential")])
def test_some_partners_are_set_aside_after_all_others(partner, why):
    small, large = leads_of(market(**{partner: course(9000, 1000)}) | market("401110", CN=course(100, 10)))
    assert [(small.partner, small.aside), (large.partner, large.aside)] == [("CN", None), (partner, why)]


def test_trade_that_moves_into_the_union_has_not_gone_round():
    lead = leads_of(market(CN=course(1000, 200), PL=course(100, 900)))[0]
    assert (lead.kind, lead.partner) == ("shift", "CN")
    assert lead.balance.union == pytest.approx(2400, rel=0.1)


def test_a_partner_that_turns_confidential_is_set_aside():
    leads = leads_of(market(CN=course(1000, 0), QZ=course(0, 1000)))
    assert {lead.partner: lead.aside for lead in leads} == {"CN": "reporting", "QZ": "confidential"}


def test_a_suspected_change_of_reporting_sets_a_lead_aside():
    change = ReportingChange("DE", FIRST + START, "month", 40, 12, 9)
    (lead,) = leads_of(market(CN=course(1000, 200)), reporters=["DE"], reporting_changes={-1: [change]})
    assert (lead.aside, lead.lines_against[0]) == ("reporting", change.sentence)


def test_a_change_of_code_is_no_lead_and_is_suspected_without_the_table():
    assert leads_of(RENUMBERED, code_changes=CodeChanges([CodeChange(2023, TYRES, OTHER_TYRES)])) == []
    assert {lead.aside for lead in leads_of(RENUMBERED)} == {"code change"}
    others_changed = CodeChanges([CodeChange(2023, "01010101", "01010102")])
    assert {(lead.kind, lead.aside) for lead in leads_of(RENUMBERED, code_changes=others_changed)} == {("code", None)}


def test_the_lines_tell_a_newcomer_from_an_old_supplier_and_compare_their_prices():
    (lead,) = leads_of(DIVERTED, prices={(TYRES, "TR"): 5000})
    good, bad = " ".join(lead.lines_for), " ".join(lead.lines_against)
    assert "Thailand had little or none of this trade before." in good
    assert "Türkiye had this trade before" in bad
    assert "The price of Thailand" in good
    assert "The price of Türkiye" in bad
    assert "fraud" not in (good + bad).lower()


def test_a_duty_raises_the_lead_that_follows_it():
    totals = DIVERTED | market("87120030", CN=course(2000, 400), KH=course(30, 1500))
    assert [lead.product for lead in leads_of(totals)] == ["87120030", TYRES]
    first, _ = leads_of(totals, duties=duty("25%"))
    assert first.product == TYRES
    assert first.lines_for[0] == "It began 1 month after a duty of Mar 2023: Made-up duty, 25%."


@pytest.mark.parametrize(("rate", "a_tonne"), [("25%", 750), ("100 EUR/t", 100), ("10% + 10 EUR/100 kg", 400)])
def test_the_duty_at_stake_is_on_what_moved(rate, a_tonne):
    (lead,) = leads_of(DIVERTED, duties=duty(rate))
    assert gainers(lead) == ["TH", "TR"]
    assert lead.duty.high == pytest.approx(a_tonne * min(lead.balance.gainers, -lead.balance.subject), rel=0.02)


def test_a_duty_by_the_piece_cannot_be_worked_out():
    (lead,) = leads_of(DIVERTED, duties=duty("42.73 EUR per tyre"))
    assert lead.duty.high is None
    assert "cannot be worked out" in lead.duty.sentence


def test_a_duty_on_all_origins_gives_no_reason_to_change_origin_but_one_to_cut_the_value():
    assert leads_of(DIVERTED, duties=duty("25%", origin=""))[0].duty is None
    prices = {(TYRES, "CN"): course(3000, 2100)}
    (lead,) = leads_of(market(CN=course(1000)), prices=prices, duties=duty("25%", origin="", start="2010-01"))
    assert (lead.duty.follows, lead.duty.high) == (False, pytest.approx(lead.money / 4))


def test_a_fall_inside_the_union_does_not_hide_a_surge_from_outside():
    surge, inside = leads_of(market(PL=course(1000, 200), TH=course(30, 830)))
    assert (surge.partner, surge.aside, inside.aside, inside.gainers) == ("TH", None, "union", ())


def test_confidential_trade_inside_the_union_does_not_explain_a_surge_from_outside():
    leads = leads_of(market(MY=course(0, 1000), QY=course(1000, 0)))
    assert {lead.partner: lead.aside for lead in leads} == {"MY": None, "QY": "confidential"}

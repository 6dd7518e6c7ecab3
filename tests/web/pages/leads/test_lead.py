import re

import pytest
from playwright.sync_api import expect

from tests.web.pages.leads.made_up import LORRY, Shown, figure, mean
from tsdash.errors import UserError
from tsdash.figures.timeline import Timeline
from tsdash.periods import parse
from tsdash.reference.duties import make_duty
from tsdash.runs.leads.stored import ranked_leads
from tsdash.web.app import create_app
from tsdash.web.components.chart_marks import duty_marks
from tsdash.web.pages.lead.story import Story, summary
from tsdash.web.pages.lead.tables import balance_card, reporters_card

BEFORE, AFTER = ("2017-05", "2018-04"), ("2018-05", "2019-04")


def story_of(store, partner):
    with store.read() as connection:
        lead = next(lead for lead in ranked_leads(connection, 1, everything=True) if lead.partner == partner)
        return Story.load(connection, {"id": lead.key})


def test_the_story_and_the_balance_are_in_observed_figures_and_add_up(fitted, trade):
    def change(**keys):
        return mean(trade, *AFTER, product=LORRY, **keys) - mean(trade, *BEFORE, product=LORRY, **keys)

    story = story_of(fitted, "CN")
    before, after = (mean(trade, *side, origin="CN") for side in (BEFORE, AFTER))
    told = Shown(summary(story)).text
    assert f"From May 2018, imports fell from {before:,.0f} t to {after:,.0f} t a month" in told
    assert (
        f"Thailand rose by {change(origin='TH'):.0f} t, which is {-change(origin='TH') / change(origin='CN'):.0%}"
        in told
    )

    _, *parts, whole = Shown(balance_card(story)).rows.values()
    changes = [figure(cells[2 if cells[1:] else 0]) for cells in parts]
    assert changes[:2] == pytest.approx([change(origin="CN"), change(origin="TH")], abs=0.51)
    assert sum(changes) == pytest.approx(figure(whole[0]), abs=2) and figure(whole[0]) == pytest.approx(
        change(), abs=0.51
    )

    italy = list(map(figure, Shown(reporters_card(story)).rows["Italy"][2:]))
    assert italy == pytest.approx([change(origin=origin, destination="IT") for origin in ("CN", "TH")], abs=0.51)


def test_a_price_lead_is_told_against_the_fair_price_and_one_set_aside_says_why(fitted):
    price = r"From Mar 2019, the price went from [23],\d+ to 1,\d+ EUR per tonne: from \d+% of the fair price to \d\d%"
    assert re.search(price, Shown(summary(story_of(fitted, "KR"))).text)
    assert "Set aside. Trade inside a customs union" in Shown(summary(story_of(fitted, "PL"))).text
    with fitted.read() as connection, pytest.raises(UserError, match="no such lead"):
        Story.load(connection, {"id": "1-volume-1"})


def test_the_case_report_has_the_story_its_charts_and_its_source(fitted):
    client = create_app(fitted).server.test_client()
    for partner, words in (("CN", "Where the trade went"), ("KR", "of the fair price"), ("PL", "&lt;b id=")):
        report = client.get(f"/report/lead?run=1&id={story_of(fitted, partner).lead.key}").text
        assert all(text in report for text in (words, "Speaks against", "made-up.csv", "<svg", "Nobody has acted"))
        assert '<b id="bold">' not in report and len(report) < 300_000


def test_duties_that_begin_together_share_a_mark_and_one_that_is_replaced_has_no_end():
    duties = [
        make_duty("4011", "CN", "2018-05-08", "2018-10-22", "30%", "Provisional"),
        make_duty("4011", "CN", "2018-10-23", "2019-12", "25%", "Definitive"),
        make_duty("4011", "TH", "2018-05-20", "", "5%", "Other"),
    ]
    assert sorted(duty_marks(duties, Timeline(parse("2018-01"), "month"), name_origins=True)) == [
        (5, "China: Provisional, 30%; Thailand: Other, 5%"),
        (10, "China: Definitive, 25%"),
        (25, "End of China: Definitive, 25%"),
    ]
    assert [mark.position for mark in duty_marks(duties[:1], Timeline(parse("2018-Q1", "quarter"), "quarter"))] == [
        2,
        4,
    ]


def test_a_typed_duty_shows_on_the_chart_and_gives_the_duty_at_stake(fitted, serve, page):
    page.goto(f"{serve(fitted)}/lead?id={story_of(fitted, 'CN').lead.key}")
    expect(page.locator("#lead-duty")).to_contain_text("cannot be worked out")
    page.get_by_role("link", name="See and enter duties").click()
    expect(page.get_by_label("Origin")).to_have_value("China")
    page.get_by_label("From").fill("May")
    page.get_by_label("Rate").fill("100 EUR/t")
    page.get_by_label("Name").fill("<b>Dumping</b>")
    page.click("#duty-add")
    expect(page.locator("#toast")).to_contain_text("The duty's start 'May' is not a date")
    page.get_by_label("From").fill("2018-05-08")
    page.keyboard.press("Enter")
    expect(page.locator("#duties-table")).to_contain_text("<b>Dumping</b>")

    page.go_back()
    moved = story_of(fitted, "CN").lead.gainers[0].change
    expect(page.locator("#lead-stats")).to_contain_text(f"€{moved / 10:.1f}k")
    expect(page.locator("#lead-volumes .annotation-text")).to_have_text("<b>Dumping</b>, 100 EUR/t")

    page.go_forward()
    page.get_by_role("button", name="Remove").click()
    expect(page.locator("#duties-list")).to_contain_text("None yet")
    assert story_of(fitted, "CN").lead.duty is None

import re

from playwright.sync_api import expect

from tests.web.pages.queue.made_up import Listing, add_run, reporting_change, shift

OTHERS = [shift("401110 CN DE", -9000), shift("401120 CN IT", -20, "2018-05"), shift("401170 TH FR", 10)]


def test_a_change_in_reporting_is_one_row_where_its_first_shift_would_be(store, client):
    add_run(store, [*reporting_change(60), *OTHERS, shift("870000 CN IT", 15, "2018-09", rank=1)])
    listing = Listing(client)
    assert listing.products == ["401110", "60", "401120", "870000", "401170"]
    assert listing.rows[1] == (
        "60 flows into Italy: perhaps a change in reporting They shift at once, across 60 products and 5 partners "
        "Jan 2020 45 falls 15 rises 8,000 60 not reviewed"
    )
    assert (listing.total, listing.counts["flagged"], len(listing.targets)) == (5, 63, 64)
    assert Listing(client, "sort=month&order=desc").products[0] == "60"
    assert Listing(client, "origin=TH").products == ["12", "401170"]
    assert Listing(client, "product=870001").products == ["870001"]
    assert Listing(client, "group=import.IT.2020-01").total == 60
    assert Listing(client, "group=import.FR.2020-01").rows == []
    assert len(client.get("/_queue/export.csv").text.splitlines()) == 1 + 64


def test_exports_fold_by_their_reporter(store, client):
    add_run(store, reporting_change(20, flow="export"))
    assert [row[:19] for row in Listing(client).rows] == ["20 flows from Italy"]


def test_a_duty_on_one_origin_is_not_folded(store, client):
    add_run(store, reporting_change(20, origins=("CN", "CN", "CN", "CN", "CN", "TH", "US", "JP")))
    assert Listing(client).total == 20


def test_one_key_opens_a_group_and_one_closes_it(sqlite_store, serve, page):
    add_run(sqlite_store, [*reporting_change(60), *OTHERS])
    page.goto(serve(sqlite_store))
    focused, still_open = page.locator("tr:focus"), page.locator("#count-open b")
    expect(focused).to_contain_text("401110")
    page.keyboard.type("j\n")
    expect(page.locator(".toolbar .range")).to_have_text("1–50 of 60")
    page.keyboard.press("Escape")
    expect(focused).to_contain_text("60 flows into Italy")
    page.keyboard.type("d")
    expect(still_open).to_have_text("3")
    expect(page.locator(".fold .status")).to_have_text("60 data error")
    page.keyboard.type("u")
    expect(still_open).to_have_text("63")

    expect(focused).to_contain_text("60 flows into Italy")
    page.keyboard.type("k\n")
    expect(page.locator("#page > [data-title]:not(:has(#list))")).to_be_visible()
    page.keyboard.type("j")
    expect(page).to_have_url(re.compile(r"/series\?run=1&id=62$"))  # the series after the group

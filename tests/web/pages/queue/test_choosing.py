"""Choosing the trade, an origin, all matches, and the shifts that a link names."""

from playwright.sync_api import expect

from tests.support.accounts import add_user, log_in_browser
from tests.web.pages.queue.made_up import Listing, add_run, shift
from tsdash.store.access import preferences
from tsdash.web.links import shifts_url

ROUTES = ["CN IT", "QY IT", "QZ IT", "FR IT", "GB IT", "GB DE", "FR US", "LI CH", "JM IT", "CN DE"]
SHIFTS = [
    shift(f"{index} {route}", 50 - index, "2021-03" if route == "GB DE" else f"2020-{index + 2:02d}")
    for index, route in enumerate(ROUTES)
]
DUTIABLE = list("025689")


def test_dutiable_trade_crosses_a_customs_border_at_the_time(store, client):
    add_run(store, SHIFTS)
    assert Listing(client, "trade=dutiable").products == DUTIABLE
    assert Listing(client, "outside_eu=1").products == list("0245789")


def test_the_choice_of_trade_is_remembered_for_its_user_alone(store, client):
    add_run(store, SHIFTS)
    with store.write() as connection:
        preferences.remember(connection, "someone else", "trade", "dutiable")
    assert Listing(client).total == 10
    assert client.post("/_lists/trade", json={"trade": "some"}).status_code == 400
    client.post("/_lists/trade", json={"trade": "dutiable"})
    assert Listing(client).products == DUTIABLE
    assert Listing(client, "trade=all").total == 10
    assert "Only dutiable trade is listed" in Listing(client, "origin=QY").markup
    client.post("/_lists/trade", json={"trade": "all"})
    assert Listing(client).total == 10


def test_a_viewers_choice_is_remembered_by_the_browser(sqlite_store, serve, page):
    add_run(sqlite_store, SHIFTS)
    add_user(sqlite_store, "viewer1", "viewer")
    url = serve(sqlite_store)
    page.goto(url)
    log_in_browser(page, "viewer1")
    page.get_by_role("link", name="Dutiable only").click()
    page.goto(url)
    expect(page.locator("tbody tr")).to_have_count(6)


def test_a_link_lists_exactly_its_shifts_flagged_or_not(store, client):
    run = add_run(store, [*SHIFTS, shift("0 CN IT", 3, "2018-09", rank=1, q_value=0.5)])
    rows = Listing(client, shifts_url(run, [(1, 1), (4, 0)]).removeprefix("/?")).rows
    assert [row.split(" 20")[0] for row in rows] == ["3 France → Italy May", "0 China → Italy Sep"]
    assert client.get("/_queue/view?shifts=1,x").status_code == 400


def test_keys_return_to_the_rows_after_a_choice(sqlite_store, serve, page):
    add_run(sqlite_store, SHIFTS)
    url = serve(sqlite_store)
    page.goto(url)
    origin, rows, focused = page.get_by_label("Origin", exact=True), page.locator("tbody tr"), page.locator("tr:focus")
    origin.focus()
    origin.select_option("CN")
    expect(rows).to_have_count(2)
    page.keyboard.press("j")
    expect(focused).to_contain_text("China → Germany")

    origin.focus()
    page.keyboard.press("ArrowUp")
    expect(rows).to_have_count(10)
    page.keyboard.press("j")
    expect(focused).to_contain_text("Confidential, intra-EU")
    expect(origin).to_have_value("")

    with page.expect_response("**/_lists/trade"):
        page.get_by_role("link", name="Dutiable only").click()
    page.goto(url)
    expect(rows).to_have_count(6)


def test_all_matches_take_one_verdict(sqlite_store, serve, page):
    add_run(sqlite_store, [shift(f"{index:06d} {'CN' if index else 'TH'} IT", 200 - index) for index in range(121)])
    page.goto(f"{serve(sqlite_store)}/?origin=CN")
    expect(page.locator("tr:focus")).to_be_visible()
    page.keyboard.press("*")
    page.get_by_role("button", name="Select all 120").click()
    expect(page.locator("#selected")).to_have_text("All 120 selected")
    page.keyboard.press("x")
    expect(page.locator("#selected")).to_have_text("49 selected")
    page.keyboard.type("Ae")
    expect(page.locator("#count-open b")).to_have_text("0")
    page.locator("#clear-filters").click()
    expect(page.locator("#count-open b")).to_have_text("1")
    page.keyboard.press("u")
    expect(page.locator("#count-open b")).to_have_text("121")

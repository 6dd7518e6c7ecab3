import pytest
from playwright.sync_api import expect

from tests.casework.made_up import act, add_run, finding, history, shift
from tsdash.monitor import triage

MARKUP = '=<b id="bold">"it\'s"</b> %{x}'


@pytest.fixture
def run(sqlite_store):
    return add_run(
        sqlite_store,
        *(shift(f"40112090 CN {into}", height=size) for into, size in (("DE", -300.0), ("FR", -200.0), ("IT", -100.0))),
        *(shift(f"40112090 TH {into}", height=150.0) for into in ("DE", "FR")),
        shift(f"{MARKUP} VN DE", height=10.0),
    )


def outcomes(store, run):
    return [finding(store, run, series_id).outcome for series_id in (1, 2, 3)]


def test_from_the_list_to_a_verdict_on_a_whole_event_and_back(page, serve, sqlite_store, run):
    page.goto(serve(sqlite_store) + "/events")
    rows = page.locator("#events-table tbody tr")
    expect(rows).to_contain_text(["China", "Thailand", MARKUP])
    page.get_by_role("link", name="Rises").click()
    expect(rows).to_have_count(2)
    page.get_by_role("link", name="All", exact=True).click()
    expect(rows).to_have_count(3)
    page.fill("#events-search", "china")
    page.keyboard.press("Enter")
    expect(rows).to_have_count(1)
    rows.first.click()

    expect(page.locator("#event-headline")).to_contain_text("3 destinations fell around May 2022, by 600 t a month")
    expect(page.locator("#event-origins")).to_contain_text("50% of the volume lost")
    expect(page.locator("#event-flow")).to_contain_text("Thailand")
    page.fill("#triage-note", MARKUP)
    page.click('[data-verdict="explained"]')
    expect(page.locator("#event-members .badge")).to_have_text(["Explained"] * 3)
    expect(page.locator("#triage-history blockquote")).to_have_text(MARKUP)
    expect(page.locator("#triage-note")).to_have_value("")
    assert outcomes(sqlite_store, run) == ["explained"] * 3

    page.click("#triage-undo")
    expect(page.locator("#triage-status")).to_contain_text("3 not reviewed")
    assert outcomes(sqlite_store, run) == [None] * 3

    page.fill("#dated-note-month", "2022-05")
    page.fill("#dated-note-text", MARKUP)
    page.click("#dated-note-add")
    expect(page.locator("#event-overlay .annotation-text")).to_have_text(MARKUP)
    expect(page.locator("#dated-notes-list")).to_contain_text(MARKUP)
    expect(page.locator("#bold")).to_have_count(0)
    page.get_by_role("button", name="Remove").click()
    expect(page.locator("#event-overlay .annotation-text")).to_have_count(0)


def test_a_colleagues_verdict_is_shown_and_not_overwritten(page, serve, sqlite_store, run):
    page.goto(f"{serve(sqlite_store)}/event?id=6")
    expect(page.locator("#event-overlay .main-svg").first).to_be_visible()
    expect(page.locator("h1")).to_contain_text(MARKUP)
    act(sqlite_store, run, "colleague", series_id=6, verdict="suspicious")

    page.click('[data-verdict="false alarm"]')
    expect(page.locator("#toast")).to_contain_text("colleague closed it as suspicious")
    expect(page.locator("#triage-status")).to_contain_text("Suspicious")

    # Quicker than the server answers: none is lost, and none is taken for a colleague's.
    page.evaluate("""() => ["[data-verdict='in review']", "#triage-me", "[data-verdict='false alarm']"]
        .forEach((button) => document.querySelector(button).click())""")
    expect(page.locator("#triage-status")).to_contain_text("False alarm")
    page.fill("#triage-assignee", MARKUP)
    page.keyboard.press("Enter")
    expect(page.locator("#triage-status")).to_contain_text(MARKUP)
    deeds = [triage.describe(entry).split()[0] for entry in history(sqlite_store, run, 6)]
    assert deeds == ["closed", "marked", "assigned", "closed", "assigned"]


def test_an_empty_store_and_a_wrong_address_say_what_is_the_matter(page, serve, sqlite_store):
    address = serve(sqlite_store)
    for path, words in [("/events", "No events yet"), ("/events?run=7", "no run 7"), ("/event?id=x", "whole number")]:
        page.goto(address + path)
        expect(page.locator("#page")).to_contain_text(words)

from ipaddress import ip_network

import numpy as np
import pytest
from playwright.sync_api import expect

import tsdash
from tests.casework.made_up import act, add_run, finding, history, shift
from tests.web.pages.queue.made_up import Listing
from tsdash.casework import triage
from tsdash.runs.prune import delete_run
from tsdash.store.access import users
from tsdash.web.access import Access
from tsdash.web.app import create_app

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
    rows = page.locator("#list tbody tr")
    expect(rows).to_contain_text(["China", "Thailand", MARKUP])
    page.get_by_label("Direction").select_option(label="Rises")
    expect(rows).to_have_count(2)
    page.get_by_label("Direction").select_option("")
    expect(rows).to_have_count(3)
    page.fill("#search", "china")
    page.keyboard.press("Enter")
    expect(rows).to_have_count(1)
    rows.first.click()

    expect(page.locator("#event-headline")).to_contain_text("3 destinations fell around May 2022, by 600 t a month")
    expect(page.locator("#market-partners tr", has_text="Thailand")).to_contain_text("+300")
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


def test_events_are_searched_and_filtered_like_every_list(sqlite_store):
    keys = ("1 TR DE", "1 TR FR", "2 CI DE", "3 PL DE")
    add_run(sqlite_store, *(shift(key, height=400.0 - 100 * place) for place, key in enumerate(keys)))
    client = create_app(sqlite_store).server.test_client()
    expected = {"": "123", "q=turkiye": "1", "q=CÔTE": "2", "q=france+germany": "1", "spread=several": "1"}
    expected |= {"outside_eu=1": "12", "destination=FR": "1", "direction=down": "", "page=9": "123"}
    assert {query: "".join(Listing(client, query, "events").products) for query in expected} == expected
    assert client.get("/_events/view?spread=wide").status_code == 400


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


def test_the_history_names_who_is_logged_in_and_a_viewer_cannot_write(page, serve, sqlite_store, run):
    with sqlite_store.write() as connection:
        users.add_user(connection, users.User("first", "analyst"), None)
    address = serve(sqlite_store, Access(proxy_header="X-User", trusted_proxies=(ip_network("127.0.0.1"),)))
    page.set_extra_http_headers({"X-User": "first"})
    page.goto(f"{address}/event?id=1")
    page.click('[data-verdict="in review"]')
    expect(page.locator("#triage-history")).to_contain_text("first marked it in review")

    # The role is lowered while the page, with its buttons, is still open.
    page.expected_errors.append("400")
    with sqlite_store.write() as connection:
        users.set_role(connection, "first", "viewer")
    page.fill("#triage-note", "Typed in vain")
    page.fill("#dated-note-month", "2022-05")
    page.fill("#dated-note-text", "Duty")
    for button in ("#dated-note-add", '[data-verdict="explained"]'):
        page.evaluate("document.getElementById('toast')?.remove()")
        page.click(button)
        expect(page.locator("#toast")).to_contain_text("Only an analyst")
    expect(page.locator("#triage-note")).to_have_value("Typed in vain")
    page.evaluate("document.getElementById('toast').remove()")
    page.click("#triage-undo")
    expect(page.locator("#toast")).to_contain_text("Only an analyst")
    assert len(history(sqlite_store, run)) == 1

    page.reload()
    expect(page.locator("#triage-status")).to_contain_text("3 in review")
    expect(page.locator("#triage button, #dated-notes li")).to_have_count(0)


def test_a_saved_refit_is_linked_and_once_its_run_is_pruned_drawn(page, serve, sqlite_store, run):
    y = np.repeat([1000.0, 700.0], [16, 32]) + np.random.default_rng(0).normal(0, 10, 48)
    triage.save_refit(sqlite_store, run.id, triage.Target(1), "a", {"A": 0}, tsdash.fit(y, trend=0))
    add_run(sqlite_store, shift())
    page.goto(f"{serve(sqlite_store)}/event?id=1")
    expect(page.locator("#triage-history")).to_contain_text("a saved a refit (A = 0: shift in 2022-05")
    expect(page.get_by_role("link", name="Open the refit")).to_have_attribute("href", f"/series?run={run.id}&id=1&A=0")
    delete_run(sqlite_store, run.id)
    page.reload()
    expect(page.locator("#triage-history .scatterlayer .trace")).to_have_count(2)

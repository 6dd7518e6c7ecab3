import csv
import re

import pytest
from playwright.sync_api import expect

from tests.casework.made_up import add_run, shift
from tests.web.pages.leads.made_up import MARKUP
from tsdash.web.app import create_app


@pytest.fixture
def client(fitted):
    return create_app(fitted).server.test_client()


def listed(client, query):
    """The country that each row's sentence begins with."""
    return re.findall(r"</b>: (\w+)", client.get(f"/_leads/view?{query}").json["markup"])


def test_search_filters_and_groups(client):
    for query, countries in {
        "": ["China", "South"],
        "q=lorries+china": ["China"],
        "q=thailand": ["China"],
        "origin=KR&destination=IT": ["South"],
        "kind=price": ["South"],
        "direction=up": [],
        "sort=month": ["South", "China"],
        "aside=union": ["Poland"],
        "aside=all&product=401110": ["Poland"],
        "status=closed": [],
    }.items():
        assert listed(client, query) == countries, query
    assert "1 lead in another group" in client.get("/_leads/view?q=poland").json["markup"]
    assert "must be one of" in client.get("/_leads/view?kind=x").json["error"]


def test_the_download_holds_the_list(client):
    rows = csv.DictReader(client.get("/_leads/export.csv?kind=origin").data.decode("utf-8-sig").splitlines())
    assert [(row["origin"], row["to_origin"]) for row in rows] == [("CN", "TH")]


def test_a_run_from_before_leads_says_so_and_offers_its_events(sqlite_store):
    add_run(sqlite_store, shift())
    markup = create_app(sqlite_store).server.test_client().get("/_leads/view").json["markup"]
    assert "from before tsdash looked for them" in markup and 'href="/events?run=1"' in markup


def test_from_the_home_page_to_a_lead_and_one_verdict_for_its_findings(fitted, serve, page):
    page.goto(serve(fitted))
    first = page.locator("#first-leads li")
    expect(first).to_contain_text([re.compile("Lorry tyres: China −.* from May 2018; Thailand up"), "South Korea"])
    page.locator("tr", has_text="Thailand → Italy").get_by_role("link", name="Lead 1").click()
    expect(page.locator("h1")).to_have_text("Lorry tyres from China")
    expect(page.locator("#lead-balance")).to_contain_text("Thailand")
    lead_address, held = page.url, re.search(r"\d+ findings", page.locator("#triage-covers").inner_text())[0]

    page.get_by_role("link", name="Leads", exact=True).click()
    expect(page.locator("tr[data-row]")).to_have_count(2)
    page.keyboard.press("Enter")
    expect(page.locator("#pager-position")).to_have_text("1 of 2")
    page.keyboard.press("s")
    expect(page.locator("h1")).to_have_text("Lorry tyres from South Korea")
    page.keyboard.press("Escape")
    expect(page.locator("td.status")).to_have_text(["Suspicious", "Not reviewed"])
    page.get_by_role("link", name="Inside a customs union").click()
    expect(page.locator("td.story b")).to_have_text([MARKUP])

    page.get_by_role("link", name="Queue").click()
    expect(first).to_have_count(1)
    expect(page.locator("tr[data-row]", has_text="Suspicious")).to_have_count(4)
    expect(first).to_contain_text(re.compile(r"South Korea's price fell \d+% against the market from Mar 2019"))
    page.fill("#search", "poland")
    expect(first).to_have_count(0)

    report = page.request.get(lead_address.replace("/lead?", "/report/lead?")).text()
    assert f"It covers {held}:" in report and f"closed it as suspicious (the lead and {held})" in report
    page.get_by_role("link", name="Cases").click()
    expect(page.locator(".case-product .badge")).to_have_text(["Lead", held])
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name=f"The lead and {held}")).to_be_visible()


def test_links_to_events_lead_to_leads(fitted, serve, page):
    address = serve(fitted)
    page.goto(address + "/events?q=china&direction=down")
    expect(page.locator("td.story")).to_contain_text(["China"])
    page.goto(address + "/?q=china+italy")
    series = page.locator("tr[data-row]").get_attribute("data-row").split(":")[0]
    page.goto(f"{address}/event?id={series}")
    expect(page.locator("h1")).to_have_text("Lorry tyres from China")
    page.go_back()
    expect(page.locator("h1")).to_have_text("Queue")

"""From a product's name to the queue, and a month later to the digest."""

import re

from playwright.sync_api import expect

from tests.cli.test_update import published
from tests.support.fetching import held
from tests.support.services import Reply
from tsdash import periods
from tsdash.sources import fetching, query


def choose(page, name, typed, option):
    page.click(f"#data-{name}")
    page.get_by_placeholder("Search").fill(typed)
    page.get_by_role("option", name=option).first.click()
    page.keyboard.press("Escape")


def test_a_fetch_lands_in_the_queue_and_an_update_on_the_digest(sqlite_store, eurostat, serve, page, monkeypatch):
    for module in (query, fetching):
        monkeypatch.setattr(module, "last_full_month", lambda: periods.month(2023, 6))
    eurostat.trade = published("2022-06")
    address = serve(sqlite_store)
    page.goto(address + "/data")
    page.click("#data-fetch")
    expect(page.locator("#toast")).to_contain_text("Choose a product first")

    choose(page, "products", "tires", re.compile(r"\(4011\)"))
    choose(page, "reporters", "germ", "Germany")
    eurostat.broken["/data/"] = Reply(503, b"")
    page.click("#data-fetch")
    expect(page.locator("#data-error")).to_contain_text("Eurostat is out of order")
    eurostat.broken.clear()
    page.click("#data-fetch")  # the form is as it was left
    expect(page).to_have_url(address + "/?run=1")
    assert held(sqlite_store) == {row for row in eurostat.trade if row.reporter == "DE"}

    eurostat.trade = published("2022-08")
    page.goto(address + "/data")
    page.click("#data-update")
    expect(page.locator("h1")).to_have_text("Digest of Aug 2022")
    page.get_by_role("row", name="China → Germany").get_by_role("link").click()
    expect(page).to_have_url(re.compile("shift=warning"))

    page.goto(address + "/data")
    page.get_by_role("button", name="Forget").click()
    expect(page.locator("#data-fetches")).to_have_count(0)

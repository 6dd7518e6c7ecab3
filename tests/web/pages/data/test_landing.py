"""Where a fit leads, however soon or late it ends."""

import re
import threading

import pytest
from playwright.sync_api import expect

from tests.support.server import await_jobs
from tests.support.trade import write_trade
from tsdash.importing import import_files
from tsdash.web.pages.data import steps

SKIPPED = "Skipped: the panel 'quarterly'"


@pytest.fixture
def data_page(sqlite_store, serve, page, tmp_path):
    """The Data page, set to fit up to a month that only one of two panels has reached."""
    late = tmp_path / "late.csv"
    late.write_text("product,origin,destination,period,tonnes\n4011,CN,IT,2024-Q1,5\n")
    for path in (write_trade(tmp_path / "made-up.csv"), late):
        import_files(sqlite_store, [path])
    page.goto(serve(sqlite_store) + "/data")
    page.get_by_text("Model and window").click()
    page.get_by_label("Until").fill("2023-12")
    return page


def open_section(page, name):
    page.locator("#sections").get_by_role("link", name=name).click()
    expect(page).to_have_title(f"{name} · tsdash")


def test_a_fit_that_ends_before_the_page_is_redrawn_still_opens_its_queue(data_page):
    held = []

    def answer_when_fitted(route):
        response = route.fetch()
        await_jobs()
        held.append(route.request.url)
        route.fulfill(response=response)

    data_page.route(re.compile("/_dash-update-component"), answer_when_fitted, times=1)
    data_page.click("#data-fit")
    data_page.wait_for_url(re.compile(r"/\?run=1"))
    assert held
    expect(data_page.locator("#toast")).to_contain_text(SKIPPED)
    expect(data_page).to_have_title("Queue · tsdash")

    open_section(data_page, "Data")
    expect(data_page.locator("#data-fit")).to_be_enabled()
    expect(data_page.locator("#data-fitted")).to_have_count(0)


def test_a_fit_that_ends_while_the_analyst_is_away_is_reported_once(data_page, monkeypatch):
    away, run_panels = threading.Event(), steps.run_panels
    monkeypatch.setattr(steps, "run_panels", lambda *args, **named: away.wait(60) and run_panels(*args, **named))
    data_page.click("#data-fit")
    expect(data_page.locator("#data-progress")).to_be_visible()
    open_section(data_page, "Leads")
    away.set()
    await_jobs()

    open_section(data_page, "Data")
    expect(data_page.locator("#data-fitted")).to_contain_text(SKIPPED)
    data_page.get_by_role("link", name="Open its queue").click()
    data_page.wait_for_url(re.compile(r"/\?run=1"))
    expect(data_page).to_have_title("Queue · tsdash")

    open_section(data_page, "Data")
    expect(data_page.locator("#data-fitted")).to_have_count(0)

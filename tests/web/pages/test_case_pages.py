import re

from playwright.sync_api import expect

from tests.runs.panel_building import TIME, add_flows, noisy
from tsdash.runs.prune import delete_run
from tsdash.runs.run import run_panel
from tsdash.runs.settings import Settings


def test_a_warning_becomes_a_case_that_stays_in_sight(sqlite_store, serve, page):
    tonnes = noisy(100, noise=0.02) + 60 * (TIME >= 14) - 120 * (TIME >= 41)
    add_flows(sqlite_store, {("030617", "CN", "DE"): tonnes})
    first = run_panel(sqlite_store, Settings(until="2024-07"), workers=1)
    address = serve(sqlite_store)

    page.goto(f"{address}/latest")
    page.locator("tbody tr").click()
    expect(page.locator("#triage-about")).to_contain_text("On the early warning of Jun 2024.")
    page.locator("#triage-note").fill("<b>Stopped?</b>")
    page.get_by_role("button", name="Suspicious").click()
    expect(page.locator("#triage-status")).to_contain_text("Suspicious")
    page.locator("#triage-about a").click()
    expect(page.locator("#triage-about")).to_contain_text("On the rise of Mar 2022.")
    expect(page.locator("#triage-status")).to_contain_text("Not reviewed")
    expect(page.locator("#earlier-verdicts")).to_contain_text("SuspiciousEarly warning of Jun 2024<b>Stopped?</b>")
    page.goto(address)
    expect(page.locator("tbody .status")).to_contain_text("Earlier: suspicious")

    second = run_panel(sqlite_store, Settings(), workers=1)
    page.goto(f"{address}/cases?mine=1")
    expect(page.locator("tbody .case-changes")).to_contain_text(re.compile("Confirmed as a shift|Now part of a lead"))
    page.keyboard.press("l")
    page.locator("#question input[type=text]").fill("soon")
    page.expected_errors.append("400")
    page.keyboard.press("Enter")
    expect(page.locator("#question [role=alert]")).to_contain_text("whole number of months")
    page.locator("#question input[type=text]").fill("3")
    page.keyboard.press("Enter")
    expect(page.locator("tbody .case-changes")).to_contain_text("Reminder on")

    for run in (first, second):
        delete_run(sqlite_store, run.id)
    page.reload()
    page.locator("tbody tr").click()
    expect(page.locator("#triage-history")).to_contain_text("<b>Stopped?</b>")
    page.get_by_role("button", name="Explained").click()
    expect(page.locator("#triage-status")).to_contain_text("explained", ignore_case=True)
    page.keyboard.press("Escape")
    expect(page.locator("#count-suspicious b")).to_have_text("0")

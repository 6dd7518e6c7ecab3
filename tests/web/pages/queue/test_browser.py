import re

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from tests.web.pages.queue.made_up import add_run, shift
from tsdash.importing import import_files
from tsdash.runs.run import run_panel
from tsdash.runs.settings import Settings

ODD = "=<img src=x onerror=\"document.title='run'\"> & 'so'"
MONTHS = pd.period_range("2020-01", periods=49, freq="M").astype(str)


def press(page, keys):
    for key in keys.split():
        page.keyboard.press(key)


def focused(page):
    return page.locator("tr:focus")


def count(page, name):
    return page.locator(f"#count-{name} b")


def many(store, number):
    add_run(store, [shift(f"{index:06d} CN IT", 200 - index) for index in range(number)])


def import_and_fit(store, path, falls, months):
    """Made-up flows of one product each, which fall in their month 21 by as much as `falls` says."""
    frames = []
    for product, fall in falls.items():
        tonnes = 100 + np.random.default_rng(int(product)).normal(0, 1, 49) - fall * (np.arange(49) >= 20)
        key = {"product": product, "origin": "CN", "destination": "IT"}
        frames.append(pd.DataFrame({**key, "period": MONTHS, "tonnes": tonnes.round(3)})[:months])
    pd.concat(frames).to_csv(path, index=False)
    import_files(store, [path])
    run_panel(store, Settings(), workers=1)


def test_verdicts_by_keyboard_outlive_the_next_month(store, serve, page, tmp_path):
    falls = {"401110": 90, "401120": 45, "401170": 20, "401180": 0}
    import_and_fit(store, tmp_path / "first.csv", falls, 48)
    page.goto(serve(store))
    expect(focused(page)).to_contain_text("401110")
    press(page, "s")
    expect(count(page, "open")).to_have_text("2")
    expect(focused(page)).to_contain_text("401120")

    press(page, "Enter")
    expect(page.locator("#pager-position")).to_have_text("2 of 3")
    press(page, "f")
    expect(page.locator("#pager-position")).to_have_text("3 of 3")
    press(page, "u")
    expect(page.locator("#pager-position")).to_have_text("2 of 3")
    press(page, "n")
    page.keyboard.type("see duty")
    press(page, "Control+Enter")
    expect(page.locator("#triage-history")).to_contain_text("see duty")
    press(page, "e")
    expect(page.locator("#pager-position")).to_have_text("3 of 3")
    press(page, "Escape")
    expect(focused(page)).to_contain_text("401170")

    # The further month comes with a revision, which gives the quiet flow a fall.
    import_and_fit(store, tmp_path / "second.csv", falls | {"401180": 12}, 49)
    page.reload()
    expect(page.locator("tbody .code")).to_have_text(list(falls))
    expect(page.locator("tbody .status")).to_have_text(["Suspicious", "Explained", "Not reviewed", "Revised"])
    count(page, "new").click()
    expect(page.locator("tbody .code")).to_have_text(["401180"])


def test_sixty_findings_are_cleared_as_fast_as_keys_come(sqlite_store, serve, page):
    many(sqlite_store, 130)
    url = serve(sqlite_store)
    page.goto(url)
    expect(focused(page)).to_contain_text("000000")
    page.keyboard.type("f" * 60)
    expect(count(page, "open")).to_have_text("70")
    expect(focused(page)).to_contain_text("000060")

    page.goto(f"{url}/?status=open")
    expect(focused(page)).to_contain_text("000060")
    page.keyboard.type("e" * 60)
    expect(count(page, "open")).to_have_text("10")
    expect(focused(page)).to_contain_text("000120")
    press(page, "u")
    expect(focused(page)).to_contain_text("000119")


def test_selection_assignment_and_undo(sqlite_store, serve, page):
    many(sqlite_store, 4)
    page.goto(serve(sqlite_store))
    expect(focused(page)).to_be_visible()
    press(page, "x j j x a")
    page.keyboard.type("Desk 4\n")
    expect(page.locator("tbody .assignee")).to_have_text(["Desk 4"] * 2)
    expect(page.locator("dialog")).to_have_count(0)
    page.get_by_role("button", name="Data error").click()
    statuses = page.locator("tbody .status")
    expect(statuses).to_contain_text(["Data error", "Not reviewed", "Data error", "Not reviewed"])
    press(page, "u")
    expect(statuses).to_have_text(["Not reviewed Desk 4", "Not reviewed", "Not reviewed Desk 4", "Not reviewed"])
    press(page, "?")
    expect(page.locator("#keys")).to_contain_text("Suspicious")


def test_next_crosses_pages_and_back_returns_to_filter_and_row(sqlite_store, serve, page):
    many(sqlite_store, 60)
    page.goto(f"{serve(sqlite_store)}/?origin=CN")
    page.locator("tbody tr").last.click()
    expect(page.locator("#page > [data-title]:not(:has(#list))")).to_be_visible()
    before = page.url
    press(page, "j")
    expect(page).not_to_have_url(before)
    expect(page.locator("body")).not_to_have_class("leaving")
    press(page, "Escape")
    expect(focused(page)).to_contain_text("000050")
    expect(page).to_have_url(re.compile(r"/\?origin=CN&page=2$"))


def test_filters_live_in_the_address(sqlite_store, serve, page):
    add_run(sqlite_store, [shift("1 CN IT", 9), shift("2 CN DE", -8, "2020-02"), shift("3 TH DE", 7, share=0.001)])
    page.goto(serve(sqlite_store))
    codes = page.locator("tbody .code")
    expect(codes).to_have_text(["1", "2"])
    page.keyboard.type("/germany\n")
    expect(focused(page)).to_contain_text("Feb 2020")
    page.get_by_text("More", exact=True).click()
    page.locator("[name=market]").fill("0.1")
    expect(codes).to_have_text(["2", "3"])
    page.locator(".months a[title^='Jun 2019']").click()
    expect(page).to_have_url(re.compile(r"\?q=germany&market=0.1&month=2019-06$"))
    page.reload()
    expect(codes).to_have_text(["3"])
    expect(page.locator("#search")).to_have_value("germany")
    page.go_back()
    expect(codes).to_have_text(["2", "3"])
    with page.expect_download() as download:
        page.get_by_text("Export", exact=True).click()
        page.get_by_role("link", name="CSV").click()
    assert len(download.value.path().read_text().splitlines()) == 3


def test_names_stay_text(sqlite_store, serve, page):
    add_run(sqlite_store, [shift((ODD, ODD, "IT"), 9)], panel="other")
    add_run(sqlite_store, [shift((ODD, ODD, "IT"), 9)], panel=ODD, labels={ODD: f"a {ODD}"})
    page.goto(serve(sqlite_store))
    expect(page.locator("tbody .series")).to_have_text(f"{ODD} {ODD} → Italy A {ODD}")
    press(page, "a")
    page.keyboard.insert_text(ODD)
    press(page, "Enter")
    expect(page.locator(".assignee")).to_have_text(ODD)
    expect(page.locator("#toast")).to_contain_text(ODD)
    page.locator("[name=origin]").select_option(ODD)
    expect(page).to_have_url(re.compile("origin="))
    page.get_by_text("Watchlists").click()
    page.locator("#save-watchlist").click()
    page.keyboard.insert_text(ODD)
    press(page, "Enter")
    expect(page.locator("#watchlists summary")).to_have_text(ODD)
    expect(page.locator("tbody tr")).to_have_count(1)
    assert page.locator("img[src=x]").count() == 0
    assert page.title() == "Queue · tsdash"


def test_the_shell_explains_an_empty_store_and_a_wrong_address(sqlite_store, serve, page):
    url = serve(sqlite_store)
    page.goto(url)
    expect(page.locator(".empty")).to_contain_text("tsdash import")
    many(sqlite_store, 1)
    page.get_by_role("link", name="Latest months").click()
    expect(page.locator("#sections [aria-current]")).to_have_text("Latest months")
    expect(page.locator(".empty")).to_contain_text("No surprises")
    page.goto(f"{url}/?month=soon")
    expect(page.get_by_role("alert")).to_contain_text("'soon' is not a month")

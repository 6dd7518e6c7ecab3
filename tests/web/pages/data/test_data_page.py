import re

import pytest
from playwright.sync_api import expect

from tests.web.pages.series.made_up import traces, write_panel
from tsdash.errors import UserError
from tsdash.importing import list_imports
from tsdash.web import limits
from tsdash.web.pages.data import forms, uploading

HEADER = "product,origin,destination,period,tonnes\n"


def upload(page, files):
    with page.expect_file_chooser() as chooser:
        page.click("#data-drop")
    chooser.value.set_files(files)


def csv(name, text):
    return {"name": name, "mimeType": "text/csv", "buffer": text.encode()}


def test_from_an_empty_store_to_an_opened_series(store, serve, page, tmp_path):
    page.goto(serve(store))
    page.locator("#page a[href='/data']").click()
    expect(page.locator("#data-fit")).to_be_disabled()
    upload(page, write_panel(tmp_path / "made-up.csv"))
    expect(page.locator("#data-report")).to_contain_text("2020-12")
    assert list_imports(store) == []

    page.click("#data-confirm")
    expect(page.locator("#data-imports")).to_contain_text("made-up.csv")
    page.click("#data-fit")
    page.wait_for_url(re.compile(r"/\?run=1"))
    page.locator("#page a[href^='/series']").first.click()
    assert {"Wedge", "Observed", "Fitted", "Forecast"} <= traces(page, "wedge-figure").keys()
    page.get_by_role("link", name="Data", exact=True).click()
    expect(page.locator("#data-runs")).to_contain_text("Jan 2017 to Dec 2020")


def test_a_bad_file_is_named_and_options_are_checked_before_they_import(sqlite_store, serve, page):
    page.goto(serve(sqlite_store) + "/data")
    upload(page, csv("bad.csv", HEADER + "4011,CN,IT,2020-01,5\n4011,CN,IT,2020-02,<b>x</b>\n"))
    expect(page.locator("#data-error")).to_have_text(re.compile("bad.csv.*<b>x</b>"))
    expect(page.locator("#data-confirm")).to_be_disabled()
    page.click("#data-discard")

    upload(page, csv("it's & more.csv", HEADER + "4011,CN,IT,2020-01,5\n4011,TH,IT,2020-01,7\n"))
    page.get_by_text("Options", exact=True).click()
    page.get_by_label("Only these origins").fill("TH")
    page.click("#data-confirm")
    expect(page.locator("#toast")).to_contain_text("Press Check again")
    page.click("#data-check")
    expect(page.locator("#data-report")).to_contain_text(re.compile("left out", re.IGNORECASE))
    page.click("#data-confirm")
    expect(page.locator("#data-imports")).to_contain_text("it's & more.csv")
    assert list_imports(sqlite_store)[0].report.series == 1

    page.once("dialog", lambda dialog: dialog.accept())
    page.click("#data-undo")
    expect(page.locator("#data-imports")).to_contain_text("Undone")
    assert list_imports(sqlite_store)[0].undone


def test_a_layout_is_corrected_once_and_then_remembered(sqlite_store, serve, page):
    def rows(month):
        lines = (f"4011,CN,{month},{regime},{kg}\n" for regime, kg in (("normal", 2000), ("transit", 500)))
        return csv(f"{month}.csv", "hs,origin,month,regime,weight\n" + "".join(lines))

    page.goto(serve(sqlite_store) + "/data")
    upload(page, rows("2021-01"))
    expect(page.locator("#data-error")).to_contain_text("'regime' ('normal', 'transit')")
    page.locator(".data-preview tr", has_text="Role of regime").locator("button").click()
    page.get_by_role("option", name="Add up over it").click()
    page.get_by_label("Unit of the quantity").fill("kg")
    page.click("#data-check")
    expect(page.locator("#data-report")).to_contain_text("2.50 t")
    page.click("#data-confirm")

    upload(page, rows("2021-02"))
    expect(page.locator("#data-report")).to_contain_text("2.50 t")
    page.get_by_role("button", name="Back to the guess").click()
    expect(page.locator("#data-error")).to_contain_text("'regime'")


def test_dropped_files_are_taken_and_a_busy_server_says_so(sqlite_store, serve, page):
    page.expected_errors.append("400")
    page.goto(serve(sqlite_store) + "/data")
    files = page.evaluate_handle(
        "text => { const all = new DataTransfer(); all.items.add(new File([text], 'dropped.csv')); return all }",
        HEADER + "4011,CN,IT,2020-01,5\n",
    )
    with limits.upload_slot():
        page.dispatch_event("#data-drop", "drop", {"dataTransfer": files})
        expect(page.locator("#toast")).to_contain_text("busy with another upload")
    page.dispatch_event("#data-drop", "drop", {"dataTransfer": files})
    expect(page.locator("#data-report")).to_contain_text("dropped.csv")


@pytest.mark.parametrize(
    ("given", "kept"),
    [("../../a.csv", "a.csv"), ("C:\\data\\b.xlsx", "b.xlsx"), ("..", "upload"), ("été <1>.csv", "été _1_.csv")],
)
def test_an_upload_keeps_its_name_but_no_folder(given, kept):
    assert uploading._file_name(given) == kept


@pytest.mark.parametrize("form", [{"A": "9"}, {"B": "x"}, {"window": "3"}, {"coverage": "most"}, {"measure": "weight"}])
def test_fit_settings_are_checked(form):
    with pytest.raises(UserError):
        forms.fit_settings(form)


@pytest.mark.parametrize(("field", "value"), [("flow", "sideways"), ("panel", 5), ("sheet", "a\x00"), ("flow", ["a"])])
def test_import_fields_are_checked(field, value):
    with pytest.raises(UserError, match="cannot take"):
        forms.read(forms.IMPORT_FIELDS, [{"id": {"field": field}, "value": value}])


def test_lists_are_split():
    assert forms.import_options({"products": "4011, 8712;"}).products == ("4011", "8712")


def test_a_stale_tab_cannot_import_files_it_never_showed(sqlite_store, serve, page):
    address = serve(sqlite_store)
    page.goto(address + "/data")
    upload(page, csv("first.csv", HEADER + "4011,CN,IT,2020-01,5\n"))
    expect(page.locator("#data-confirm")).to_be_enabled()
    other = page.context.browser.new_page()
    other.goto(address + "/data")
    other.click("#data-discard")
    upload(other, csv("second.csv", HEADER + "4011,TH,IT,2020-01,7\n"))
    expect(other.locator("#data-confirm")).to_be_enabled()
    other.close()

    page.click("#data-confirm")
    expect(page.locator("#toast")).to_contain_text("Other files have been dropped")
    assert list_imports(sqlite_store) == []

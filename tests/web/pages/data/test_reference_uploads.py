from playwright.sync_api import expect

from tests.web.pages.data.test_data_page import csv, upload

TABLES = {
    "duties.csv": "product,origin,from,until,rate,name\n4011,CN,2018-05-08,,25%,A made-up duty\n",
    "changes.csv": "Period,Origin code,Destination code\n20212022,40110001,40110002\n",
    "names.csv": "code,description\n40110002,Made-up tyres\n",
}


def test_names_code_changes_and_duties_are_dropped_like_any_file(sqlite_store, serve, page):
    address = serve(sqlite_store)
    page.goto(f"{address}/data")
    upload(page, [csv(*table) for table in TABLES.items()])
    expect(page.locator("#data-report")).to_contain_text("Duties; Code changes; Product labels")
    page.click("#data-confirm")
    expect(page.locator("#data-imports")).to_contain_text("duties.csv")
    page.goto(f"{address}/duties")
    expect(page.locator("#page")).to_contain_text("A made-up duty")

import pytest
from playwright.sync_api import expect

from tests.web.pages.series.made_up import MARKUP, series_id, write_panel
from tsdash import periods
from tsdash.casework import triage
from tsdash.importing import import_files
from tsdash.runs.run import run_panel
from tsdash.store.casework import notes
from tsdash.store.data.sources import imports_behind
from tsdash.store.runs.leads import delete_leads
from tsdash.store.runs.surprises import early_warning


@pytest.mark.parametrize(
    ("kind", "figures"),
    [
        ("series", {"trade", "wedge", "objectives", "huber", "mass", "value", "price", "counterparts"}),
        ("event", {"wedge", "event-overlay"}),
    ],
)
def test_a_report_is_one_file_that_needs_no_server(fitted, serve, page, tmp_path, kind, figures):
    number = series_id(fitted, "CN")
    triage.act(fitted, 1, [triage.Target(number, 0, 0)], "<i>Analyst</i>", verdict="suspicious", note=f"={MARKUP}")
    with fitted.write() as connection:
        notes.add(connection, "4011", "CN", periods.parse("2018-05"), "<b>duty</b>", "tester")
        delete_leads(connection, 1)  # an event's address would open its lead
    page.goto(f"{serve(fitted)}/{kind}?run=1&id={number}")
    with page.expect_download() as download:
        page.get_by_role("link", name="Case report").click()
    download.value.save_as(tmp_path / "report.html")

    report, requests = page.context.new_page(), []
    report.on("request", lambda request: requests.append(request.url))
    report.goto((tmp_path / "report.html").as_uri())
    assert (tmp_path / "report.html").stat().st_size < 300_000
    expect(report.locator("#wedge-figure [data-trace=Wedge] > image")).to_be_visible()
    drawn = report.eval_on_selector_all(".figure", "plots => plots.map(plot => plot.id)")
    assert {name.removesuffix("-figure") for name in drawn} == figures
    for text in (MARKUP, f"={MARKUP}", "<i>Analyst</i>", "Thailand", "made-up.csv", "--until 2020-12", "Std. error"):
        expect(report.locator("body")).to_contain_text(text, use_inner_text=True)
    expect(report.locator("#wedge-figure .annotation").first).to_have_text("<b>duty</b>")
    expect(report.locator("script, [onclick], [href^='/']")).to_have_count(0)
    assert [url for url in requests if not url.startswith(("data:", "blob:"))] == [report.url]
    assert report.pdf().startswith(b"%PDF")


def test_reports_on_awkward_series_and_bad_addresses(fitted, serve, page):
    address = serve(fitted)
    for origin, more, words in (("IN", "", "not fitted"), ("US", "", "stayed at"), ("CN", "&B=1", "A/B/G = 1/1/1")):
        assert words in page.request.get(f"{address}/report/series?id={series_id(fitted, origin)}{more}").text()
    refused = page.request.get(f"{address}/report/series?id=999")
    assert (refused.status, refused.text().strip()) == (400, "Run 1 has no series 999.")


def test_sources_are_the_imports_before_the_run(store, tmp_path):
    import_files(store, [write_panel(tmp_path / "first.csv")])
    run = run_panel(store, workers=1)
    (tmp_path / "later.csv").write_text("product,origin,destination,period,tonnes\n40112090,CN,IT,2020-12,1\n")
    import_files(store, [tmp_path / "later.csv"])
    revised, warned = series_id(store, "CN"), series_id(store, "TW")
    with store.read() as connection:
        assert [row.files for row in imports_behind(connection, run.id, [revised])] == [["first.csv"]]
        assert early_warning(connection, run.id, warned).months == 2

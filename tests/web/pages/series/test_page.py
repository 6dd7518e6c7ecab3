import re

import numpy as np
import pytest
from playwright.sync_api import expect

import tsdash
from tests.web.pages.series.made_up import FIGURES, MARKUP, flows, layout, series_id, traces
from tsdash.nlts.codec import unpack
from tsdash.store.runs import result_reading

FALL = flows()["40112090", "CN", "IT"].round(3)


def stored(store, origin="CN"):
    number = series_id(store, origin)
    with store.read() as connection:
        return result_reading.load_series(connection, 1, number)


def choose(page, **model):
    for letter, value in model.items():
        page.locator(f"#refit-{letter}").get_by_label(str(value)).check()


def assert_drawn(page, fit):
    main, boxes, huber = (traces(page, figure) for figure in FIGURES)
    np.testing.assert_allclose(main["Observed"]["y"], fit.y)
    np.testing.assert_allclose(main["Fitted"]["y"], fit.fitted)
    np.testing.assert_allclose(main["Wedge"]["z"], fit.wedge, atol=0.0051)
    np.testing.assert_allclose(boxes["Lowest"]["y"], np.nanmin(fit.objectives, axis=1))
    np.testing.assert_allclose(huber["Huber objective"]["y"], fit.huber[1])
    expect(page.locator("#series-coefficients tbody td:first-child")).to_have_text(list(fit.coefficients.index))


def test_from_the_queue_to_four_figures_and_a_refit(fitted, serve, page):
    blob = stored(fitted).fit_blob
    page.goto(serve(fitted) + "/?origin=CN&destination=IT")
    page.locator("#page a[href^='/series']").first.click()
    before, after = FALL[4:16].mean(), FALL[16:28].mean()
    expect(page.locator("#series-sentence")).to_have_text(
        f"Imports fell from {before:,.0f} t to {after:.0f} t a month (−{100 - 100 * after / before:.0f}%) in May 2018."
    )
    expect(page.locator("#series-particulars")).to_contain_text("of May 2017 to Apr 2018 and of May 2018 to Apr 2019")
    assert traces(page, "trade-figure")[f"After: {after:.0f} t"]["y"] == pytest.approx([after, after])
    expect(page.locator("#series-reasons")).to_contain_text("Flagged Very unlikely to be chance")
    expect(page.locator("#series-counterparts")).to_contain_text("from Thailand +4")
    for part in ("#series-sentence", "#trade-figure", ".nsewdrag[data-subplot='xy2']", "#triage"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    expect(page.get_by_text("q-value", exact=True)).to_be_hidden()
    page.click("#series-statistics summary")
    expect(page.get_by_text("q-value", exact=True)).to_be_visible()
    np.testing.assert_allclose(unpack(blob).y, FALL)
    assert_drawn(page, unpack(blob))
    assert "2020-04-01" in traces(page, "wedge-figure")["Outlier"]["x"]

    choose(page, B=1)
    page.click("#refit-run")
    expect(page.locator("#refit-comparison tbody tr").first.locator("td")).to_have_text(
        ["Model A/B/G", "1/2/1", "1/1/1"]
    )
    refit = tsdash.fit(FALL, 1, 1, 1, max_shifts=3, market=stored(fitted).market_line)
    page.wait_for_function("document.querySelectorAll('#series-coefficients tbody tr').length === 6")
    assert_drawn(page, refit)
    assert stored(fitted).fit_blob == blob

    page.wait_for_url(re.compile("A=1&B=1&G=1&coverage=0.75"))
    page.reload()
    assert_drawn(page, refit)
    page.click("#refit-save")
    expect(page.locator("#triage-history a")).to_have_attribute("href", re.compile("B=1"))


def test_wedge_names_its_cells_zooms_with_the_fit_and_takes_new_limits(visit, page):
    wedge = visit("CN")["Wedge"]
    panel = page.locator("#wedge-figure .nsewdrag[data-subplot='xy2']").bounding_box()
    column, row = 9, 0  # of 60 months with the forecast, and of the candidates from the bottom
    x = panel["x"] + panel["width"] * (column + 0.5) / 60
    y = panel["y"] + panel["height"] * (1 - (row + 0.5) / len(wedge["y"]))
    page.mouse.move(x, y)
    label = f"Candidate month: 2017-05Month: 2017-10Residual: {wedge['z'][row][column]:.1f}"
    expect(page.locator("#wedge-figure .hovertext")).to_have_text(label)

    page.mouse.down()
    page.mouse.move(x + 200, y, steps=4)
    page.mouse.up()
    page.wait_for_function("document.querySelector('#wedge-figure .js-plotly-plot').layout.xaxis.range[0] > '2017-09'")
    zoomed = layout(page, "wedge-figure")
    assert "xaxis2" not in zoomed

    page.fill("#wedge-black", "10")
    page.press("#wedge-black", "Enter")
    page.wait_for_url(re.compile("white=2.5&black=10"))
    page.wait_for_function("document.querySelector('#wedge-figure .js-plotly-plot').layout.coloraxis.cmax === 10")
    assert layout(page, "wedge-figure")["xaxis"]["range"] == zoomed["xaxis"]["range"]
    page.fill("#wedge-white", "20")
    page.press("#wedge-white", "Enter")
    expect(page.locator("#toast")).to_contain_text("first limit must be below its second")


def test_large_models_get_a_sentence_or_a_warning_and_a_model_is_suggested(visit, fitted, page):
    visit("CN")
    choose(page, A=3, B=6, G=3)
    page.click("#refit-run")
    expect(page.locator("#refit-outcome")).to_contain_text("fewer than 5 for each")
    page.fill("#refit-coverage", "1.5")
    page.click("#refit-run")
    expect(page.locator("#refit-problem")).to_contain_text("coverage")

    page.fill("#refit-coverage", "0.75")
    page.click("#refit-suggest")
    best = tsdash.suggest_model(FALL, max_shifts=3, market=stored(fitted).market_line)
    expect(page.locator("#refit-suggestion h3")).to_contain_text(f"{best.trend}/{best.harmonics}/{best.amplitude}")
    expect(page.locator("#refit-suggestion tbody tr")).to_have_count(len(best.neighbours))
    expect(page.locator("#refit-B").get_by_label(str(best.harmonics))).to_be_checked()
    expect(page.locator("#refit-problem")).to_be_hidden()

    visit("IN")
    page.click("#refit-run")
    expect(page.locator("#refit-problem")).to_contain_text("its 9 parameters need 18 months, and the series has 8")


def test_each_shift_is_chosen_with_its_own_wedge_and_finding(visit, fitted, page):
    visit("VN")
    for shift in unpack(stored(fitted, "VN").fit_blob).shifts:
        month = {15: "Mar 2018", 31: "Jul 2019"}[shift.position]
        page.locator("#series-shifts a", has_text=month).click()
        expect(page.locator("#series-sentence")).to_contain_text(month)
        expect(page.locator("body")).not_to_have_class(re.compile("leaving"))
        drawn = np.array(traces(page, "wedge-figure")["Wedge"]["z"], float)
        np.testing.assert_allclose(drawn[shift.positions - shift.positions[0]], shift.wedge, atol=0.0051)
    expect(page.locator("#series-shifts a")).to_have_count(2)


def test_counterparts_measures_and_notes_follow_and_names_stay_text(visit, page):
    visit("CN")
    expect(page.locator(".series-head")).to_contain_text(MARKUP)
    page.click("#series-comparison summary")
    assert list(traces(page, "counterparts-figure")) == ["This series", "from Thailand"]
    expect(page.locator(".counterpart-group p")).to_have_text(re.compile(r"accounting for [67]\d% of the volume lost"))
    np.testing.assert_allclose(traces(page, "price-figure")["Unit price"]["y"], 2000)

    page.evaluate("document.querySelector('#series-notes details')?.setAttribute('open', '')")
    page.fill("#dated-note-month", "2018-05")
    page.fill("#dated-note-text", '<b>"duty"</b> %{y} &amp;')
    page.click("#dated-note-add")
    for figure in ("trade-figure", "wedge-figure", "counterparts-figure"):
        expect(page.locator(f"#{figure} .annotation-text").first).to_have_text('<b>"duty"</b> %{y} &amp;')


@pytest.mark.parametrize(
    ("origin", "words"),
    [
        ("US", "Imports stayed at 5.00 t a month throughout."),
        ("BR", "differed from zero in 3 of 48 months"),
        ("IN", "could not be fitted"),
        ("TW", "Early warning: since Nov 2020 (2 months)"),
        ("KH", "Not flagged"),
    ],
)
def test_every_kind_of_series_is_drawn_as_observed(visit, page, origin, words):
    visit(origin)
    drawn = traces(page, "trade-figure")
    expect(page.locator(".first-sight")).to_contain_text(words)
    values = flows()["87120030", origin, "IT"]
    np.testing.assert_allclose(np.array(drawn["Observed"]["y"], float), values.round(3))
    assert any(shape.get("name") == "gap" for shape in layout(page, "trade-figure")["shapes"]) == np.isnan(values).any()
    assert ("Early warning" in drawn) == (origin == "TW")

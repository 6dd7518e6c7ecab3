import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.casework.made_up import add_run, shift
from tests.support.trade import trade_table
from tests.web.pages.leads.made_up import CAR, LORRY, MARKUP, Shown, figure, mean
from tsdash.errors import UserError
from tsdash.importing import Options, import_files
from tsdash.runs.run import run_panel
from tsdash.store.runs import markets
from tsdash.web.pages import market
from tsdash.web.pages.market import trade as loading

BEFORE, AFTER = ("2017-05", "2018-04"), ("2018-05", "2019-04")


def shown(store, **query):
    return Shown(market.layout(store, query))


@pytest.mark.parametrize(
    ("query", "keys"),
    [
        ({"product": LORRY}, {"product": LORRY}),
        ({"product": "4011.20.90", "reporter": "IT"}, {"product": LORRY, "destination": "IT"}),
        ({"product": "4011"}, {}),
    ],
)
def test_volumes_shares_and_prices_are_those_of_the_rows(fitted, trade, query, keys):
    rows = shown(fitted, month="2018-05", **query).rows
    for name, origin in (("China", {"origin": "CN"}), ("Japan", {"origin": "JP"}), ("Together", {})):
        tonnes, value = (
            np.array([mean(trade, *side, column, **keys, **origin) for side in (BEFORE, AFTER)])
            for column in ("tonnes", "value")
        )
        whole = [mean(trade, *side, **keys) for side in (BEFORE, AFTER)]
        *volumes, shares, prices = rows[name]
        assert list(map(figure, volumes)) == pytest.approx([*tonnes, tonnes[1] - tonnes[0]], abs=0.51)
        assert list(map(figure, shares.split(" → "))) == pytest.approx(100 * tonnes / whole, abs=0.51)
        assert list(map(figure, prices.split(" → "))) == pytest.approx(value / tonnes, abs=0.51)


def test_it_opens_on_the_month_of_the_best_lead_and_can_leave_out_the_customs_union(fitted):
    everyone, outside = (shown(fitted, product=LORRY, outside=switch) for switch in "01")
    assert "Before is May 2017 – Apr 2018, and after is May 2018 – Apr 2019" in everyone.text
    assert re.search("China fell most, by .* Thailand rose most", everyone.text)
    assert everyone.rows["Poland"][:3] == everyone.rows["Inside the customs union"][:3]
    assert outside.rows["Together"][:3] == everyone.rows["Outside the customs union"][:3]
    assert "Poland" not in outside.rows


def test_a_run_without_totals_is_added_up_from_its_series(store):
    add_run(
        store, shift("40112090 CN DE", height=-300.0), shift("40112090 CN FR"), shift("40112090 TH DE", height=50.0)
    )
    rows = shown(store, product=LORRY, month="2022-05").rows
    assert (rows["China"][:3], rows["Together"][:3]) == (["2,000", "1,600", "−400"], ["3,000", "2,650", "−350"])


def test_a_parent_code_is_not_added_to_its_children(store):
    add_run(store, *(shift(f"{code} CN DE") for code in ("401120", "40112090", "40112010", "40111000", "40120000")))
    assert shown(store, product="4011", month="2022-05").rows["China"][:2] == ["2,000", "1,800"]
    with store.read() as connection:
        assert markets.traded_products(connection, 1, "import", "40112") == ["401120", "40112010", "40112090"]
        assert markets.traded_products(connection, 1, "export") == []


def test_exports_in_value_alone_are_by_destination(sqlite_store, tmp_path):
    flows = {("8471", "DE", "RU"): np.repeat([900.0, 100.0], 24), ("8471", "DE", "KZ"): np.repeat([10.0, 510.0], 24)}
    table = trade_table(flows, "2020-01", 1000).drop(columns="tonnes").assign(flow="export")
    table.to_csv(tmp_path / "exports.csv", index=False)
    import_files(sqlite_store, [tmp_path / "exports.csv"], Options(flow="export"))
    run_panel(sqlite_store, workers=1)
    page = shown(sqlite_store, product="8471", month="2022-01")
    assert "Exports went from €910k to €610k a month (−33%). Russia fell most, by €800k." in page.text
    assert page.rows["Kazakhstan"] == ["€10.0k", "€510k", "+€500k", "1.1% → 84%"]


def test_what_cannot_be_shown_says_why(fitted, monkeypatch):
    assert "no trade of this code" in shown(fitted, product="8712").text
    assert "no trade of this code and this reporter" in shown(fitted, product=LORRY, reporter="FR").text
    with pytest.raises(UserError, match="from 2017-02 to 2020-12"):
        shown(fitted, product=LORRY, month="2017-01")
    monkeypatch.setattr(loading, "MOST_ROWS", 5)
    assert re.search(f"too much trade.*{CAR}.*{LORRY}", shown(fitted, product="4011").text)
    monkeypatch.setattr(loading, "MOST_ROWS", 10)
    assert "too many to draw" in shown(fitted, product="4011").text


def test_from_a_name_to_a_month_and_on_to_a_series(fitted, serve, page):
    page.goto(serve(fitted) + "/market")
    expect(page.locator("#market-products li")).to_contain_text([MARKUP, "Lorry tyres"])
    page.fill("#market-search", "lorries")
    page.keyboard.press("Enter")
    expect(page.locator("#market-products li")).to_have_count(1)
    page.get_by_role("link", name="Lorry tyres").click()

    page.select_option("#market-month", label="Mar 2019")
    expect(page.get_by_role("heading", name="Before and after Mar 2019")).to_be_visible()
    page.locator("#market-stack .barlayer .trace").first.locator(".point").nth(9).click(force=True)
    expect(page.get_by_role("heading", name="Before and after Oct 2017")).to_be_visible()
    expect(page.locator("#market-month option:checked")).to_have_text("Oct 2017")

    page.locator("#market-flows-after .node-label", has_text="Italy").click()
    expect(page.locator("#market-sentence")).to_contain_text("Imports into Italy")
    page.locator("#market-partners").get_by_role("link", name="Thailand").click()
    expect(page.locator("h1")).to_contain_text(re.compile("Thailand.*Italy"))

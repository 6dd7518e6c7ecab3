"""From a file through a fit to stored leads and their export."""

import openpyxl
import pytest

from tests.leads.made_up import START, TYRES, course, flows_of, market
from tests.runs.panel_building import add_flows, read_csv
from tests.support.commands import location, tsdash
from tsdash.exports.leads import export_leads
from tsdash.importing import Options, import_files
from tsdash.runs.leads import headings
from tsdash.runs.leads.searching import refresh_leads
from tsdash.runs.leads.stored import ranked_leads
from tsdash.runs.run import run_panel
from tsdash.runs.settings import Settings

TOTALS = market(CN=course(1000, 200), TH=course(30, 530), TR=course(300, 550)) | market("871200", PL=course(900, 100))


def fitted(store, totals=TOTALS, **settings):
    tonnes, prices = flows_of(totals, reporters=("DE", "FR"))
    add_flows(store, tonnes, prices=prices)
    return run_panel(store, Settings(**settings), workers=1)


def stored(store, run):
    with store.read() as connection:
        return list(ranked_leads(connection, run.id, everything=True))


def test_a_fit_stores_leads_that_hold_their_findings(store, tmp_path, monkeypatch):
    run = fitted(store)
    lead, inside = leads = stored(store, run)
    assert (run.summary["leads"], run.summary["leads_aside"], inside.aside) == (1, 1, "union")
    findings = [held for held in lead.held if held.role == "subject" and not held.is_total]
    assert [held.result_rank for held in findings] == [0, 0]

    assert export_leads(store, tmp_path / "leads.csv", [run]) == 1
    first, second = read_csv(tmp_path / "leads.csv")
    assert list(first.values())[:10] == ["1", "origin", "2023-04", "import", TYRES, "CN", "TOTAL", TYRES, "TH", "TOTAL"]
    thai = sum(line for key, line in flows_of(TOTALS, ("DE", "FR"))[0].items() if key[1] == "TH")
    assert float(first["tonnes"]) == pytest.approx(thai[START : START + 12].mean() - thai[START - 12 : START].mean())
    assert (second["rank"], second["to_origin"]) == ("1", "TR")

    monkeypatch.setattr(headings, "BATCH_ROWS", 1)
    refresh_leads(store)
    assert stored(store, run) == leads


@pytest.mark.parametrize("measure", ["value", "price"])
def test_a_run_in_another_measure_has_the_lead_too(sqlite_store, measure):
    lead = stored(sqlite_store, fitted(sqlite_store, measure=measure))[0]
    assert (lead.kind, lead.partner, lead.gainers[0].partner) == ("origin", "CN", "TH")


def test_a_duty_that_is_imported_or_undone_needs_no_new_fit(sqlite_store, tmp_path):
    run, db = fitted(sqlite_store), location(sqlite_store)
    (tmp_path / "duty.csv").write_text("product,origin,from,until,rate,name\n401120,CN,2023-03,,20%,=Made up\n")
    assert "leads were found again" in tsdash("import", tmp_path / "duty.csv", "--db", db).stdout
    assert "Wrote 2 leads" in tsdash("export", tmp_path / "leads.xlsx", "--leads", "--all", "--db", db).stdout
    _, first, *_, last = openpyxl.load_workbook(tmp_path / "leads.xlsx").active.values
    assert {TYRES, "Thailand", "=Made up, 20%"} <= set(first)
    assert "871200" in last
    assert stored(sqlite_store, run)[0].duty.follows
    tsdash("undo", "--db", db)
    assert stored(sqlite_store, run)[0].duty is None


def test_the_old_origins_exports_to_a_gainer_are_looked_up_in_any_panel(store):
    legs = {("401120", "CN", "TH"): course(20, 900), ("401120", "CN", "TR"): course(50)}
    add_flows(store, legs, panel="from China", flow="export")
    lead = stored(store, fitted(store))[0]
    assert "Exports of 401120 from China to Thailand rose too: from 20.0 t to 900 t a month." in lead.lines_for
    assert any("to Türkiye did not rise much" in line for line in lead.lines_against)


def test_the_duty_on_lorry_tyres_is_the_first_lead(sqlite_store, shared):
    import_files(sqlite_store, [shared / "data/trade/tyres_2017_2020.csv.gz"], Options(products=[TYRES]))
    lead = stored(sqlite_store, run_panel(sqlite_store, workers=1))[0]
    assert (lead.kind, lead.partner) == ("origin", "CN")
    gains = {gainer.partner: gainer.tonnes for gainer in lead.gainers}
    assert set(list(gains)[:4]) == {"TH", "TR", "VN", "KR"}
    assert 2300 < gains["TR"] < 3000  # a gradual rise


def test_a_quarterly_panel_of_small_sums_has_leads_too(sqlite_store):
    tonnes, _ = flows_of(market(CN=course(1000, 200), TH=course(30, 730)), reporters=["DE"])
    add_flows(sqlite_store, tonnes, "2012-01", "Q", prices=dict.fromkeys(tonnes, 2))
    (lead,) = stored(sqlite_store, run_panel(sqlite_store, workers=1))
    assert (lead.kind, lead.gainers[0].partner, lead.calendar) == ("origin", "TH", "quarter")

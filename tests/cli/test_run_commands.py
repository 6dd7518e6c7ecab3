from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from tests.runs.panel_building import TIME, add_flows, add_table, exported, noisy, read_csv
from tests.support.commands import location
from tsdash.cli import app
from tsdash.demo import build_demo
from tsdash.demo.schemes import DIVERSION, RELABELLING, UNDERVALUATION
from tsdash.errors import UserError
from tsdash.runs.leads.stored import ranked_leads
from tsdash.store.runs import run_reading

FLOWS = {
    ("030617", "NA", "DE"): noisy(100, 1) + 40 * (TIME >= 20),
    ("030617", "CN", "DE"): noisy(100, 2) + 300 * (TIME >= 30),
    ("030617", "TH", "DE"): noisy(100, 3),
}


@pytest.fixture
def command(sqlite_store, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def invoke(line):
        result = CliRunner().invoke(app, [*line.split(), "--db", location(sqlite_store)], catch_exceptions=False)
        assert result.exit_code == 0
        return result.output

    return invoke


def test_fit_export_and_prune(sqlite_store, command):
    add_flows(sqlite_store, FLOWS)
    assert "A=0 B=0 G=0" in command("fit -A 0 -B 0 --until 2023-01")
    assert "Flagged: 2." in command("fit")
    command("export flagged.csv")
    flagged = read_csv(Path("flagged.csv"))
    first_columns = "product origin destination measure pattern shift_month shift t t_adjusted p_value q_value flagged"
    assert list(flagged[0])[:12] == first_columns.split()
    assert [(row["product"], row["origin"]) for row in flagged] == [("030617", "CN"), ("030617", "NA")]
    assert "Wrote 3 series of run 2" in command("export all.csv --all")
    assert "Wrote 1 flagged series of run 1" in command("export old.csv --run 1")
    assert "Wrote 144 observations" in command("export data.csv --data")

    assert "Nothing to remove" in command("prune")
    assert "Would remove run 1" in command("prune --keep 1 --dry-run")
    assert "Removed run 1" in command("prune --keep 1")
    with pytest.raises(UserError, match="no complete run 1"):
        command("export old.csv --run 1")


def test_text_that_starts_like_a_formula_stays_text(sqlite_store, command):
    months = pd.period_range("2021-01", periods=48, freq="M")
    key = {"product": "030617", "origin": "CN", "destination": "DE", "label": '=1+1, "<b>"'}
    add_table(sqlite_store, pd.DataFrame({**key, "period": months, "tonnes": noisy(100) - 50 * (TIME >= 20)}))
    command("fit")
    command("export out.csv")
    [row] = read_csv(Path("out.csv"))
    assert row["label"] == '\'=1+1, "<b>"' and float(row["shift"]) < 0 and row["money"] == ""


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("export nowhere/out.csv", "cannot write"),
        ("export store.db", "the store itself"),
        ("export out.xlsx", "plain CSV"),
        ("export out.csv --measure price", "no complete run for price"),
        ("export out.csv --data --all", "does not go with"),
        ("fit --workers 0", "at least 1"),
        ("prune --keep 0", "current run must be kept"),
        ("demo", "store of its own"),
    ],
)
def test_mistakes_are_refused_with_the_cause(sqlite_store, command, line, cause):
    add_flows(sqlite_store, FLOWS)
    command("fit")
    with pytest.raises(UserError, match=cause):
        command(line)


def test_an_empty_store_says_how_to_import(command):
    with pytest.raises(UserError, match="tsdash import"):
        command("fit")


def test_the_demo_shows_its_schemes_and_the_airline_shifts_and_is_built_once(sqlite_store):
    airline, trade = build_demo(sqlite_store, count=300)
    with sqlite_store.read() as connection:
        assert run_reading.current_run(connection) == trade
        first = {lead.kind: lead for lead in ranked_leads(connection, trade.id, limit=3)}
    assert (first["origin"].gainers[0].partner, first["origin"].duty.follows) == (DIVERSION.new_origin, True)
    assert first["code"].gainers[0].product == RELABELLING.new_product
    assert (first["price"].product, first["price"].partner) == UNDERVALUATION[:2]
    rows = exported(sqlite_store, trade)
    for destination in DIVERSION.destinations:
        old, new = (rows[DIVERSION.product, origin, destination] for origin in DIVERSION[1:3])
        assert (old["flagged"], new["flagged"], old["shift_month"]) == ("true", "true", DIVERSION.month)
        assert float(old["shift"]) < 0 < float(new["shift"])

    examples = {key[0]: row for key, row in exported(sqlite_store, airline).items()}
    assert airline.last_period - airline.first_period + 1 == 144
    assert examples["airline contamination 2"]["shift_month"] == "1954-08"
    assert {examples["airline two shifts"][name] for name in ("shift_month", "shift_month_2")} == {"1951-07", "1957-04"}
    assert build_demo(sqlite_store, count=300) == []

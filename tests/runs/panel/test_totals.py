import numpy as np
import pandas as pd
import pytest
from sqlalchemy import func, select
from typer.testing import CliRunner

from tests.runs.panel_building import TIME, add_flows, add_table, exported, noisy, read_csv
from tests.support.commands import location
from tests.support.results import run_totals
from tsdash.casework import triage
from tsdash.cli import app
from tsdash.importing.history import undo_import
from tsdash.runs import batch
from tsdash.runs.panel import handing_out, snapshot
from tsdash.runs.panel.totals import absence_note, sum_over_reporters
from tsdash.runs.prune import delete_run
from tsdash.runs.run import run_panel
from tsdash.runs.settings import Settings
from tsdash.store.casework import findings
from tsdash.store.data.panels import list_panels
from tsdash.store.runs.result_reading import load_series
from tsdash.store.tables.data import panels, series

ORIGINS, REPORTERS = ["CN", "IN", "JP", "KR", "TH"], {"DE": 500, "FR": 300, "GB": 200}
SEASON = 1 + 0.3 * np.sin(TIME * np.pi / 6)


def summed(*rows):
    return sum_over_reporters(np.array(rows, float), np.zeros(len(rows), np.intp), 12)


def only(when, figures):
    return np.where(when, figures, np.nan)


@pytest.mark.parametrize("present", [TIME < 45, TIME < 14, TIME >= 30, TIME != 20, TIME % 5 > 0])
def test_an_absent_reporter_moves_no_total(present):
    total = summed(700 * SEASON, only(present, 300 * SEASON)).totals[0]
    assert total == pytest.approx(1000 * SEASON)


def test_reporters_that_leave_one_after_the_other_move_no_total():
    total = summed(600 * SEASON, only(TIME < 14, 250 * SEASON), only(TIME < 34, 150 * SEASON)).totals[0]
    assert total == pytest.approx(1000 * SEASON)


def test_a_total_still_stops_when_the_reporters_that_are_left_do():
    assert summed(700.0 * (TIME < 36), only(TIME < 20, 300)).totals[0] == pytest.approx(1000 * (TIME < 36))


def test_a_total_is_missing_only_where_most_of_it_is_and_says_so():
    total, absent = summed(only(TIME < 47, 800), 150 + 0 * TIME, only(TIME < 44, 50))
    assert total[0, :47] == pytest.approx(1000) and np.isnan(total[0, 47])
    assert absence_note(total[0], absent, ["DE", "FR", "MT"], 2021 * 12, "month") == (
        "Partly estimated in 2024-09 to 2024-11: there are no figures from MT, so the other reporters are scaled up "
        "by the usual share of those absent (up to 5% of the total). "
        "Missing, not zero, in 2024-12: there are no figures from DE, MT, usually more than half of the total."
    )


def market():
    """China halves everywhere in 2022-09, India's price falls in 2023-01, and GB leaves the data after 2023."""
    flows = {
        ("401110", origin, reporter): noisy(level, seed + level)
        * np.where((TIME >= 20) & (origin == "CN"), 0.5, 1)
        * ((TIME < 36) | (reporter != "GB"))
        for seed, origin in enumerate(ORIGINS)
        for reporter, level in REPORTERS.items()
    }
    prices = {
        key: noisy(3000 if key[2] == "GB" else 1000, seed) * np.where((TIME >= 24) & (key[1] == "IN"), 0.6, 1)
        for seed, key in enumerate(flows)
    }
    return flows, prices


def stored(store, run, scope):
    with store.read() as connection:
        found = list(run_totals(connection, run.id, scope))
        return {key[1:4]: load_series(connection, run.id, series_id) for series_id, key, _ in found}


def test_a_run_fits_totals_and_their_prices_apart_from_its_series(store):
    flows, prices = market()
    add_flows(store, flows, prices=prices)
    run = run_panel(store)
    assert set(exported(store, run)) == set(flows)
    assert (run.summary["series"], run.summary["flagged"]) == (15, 3)
    assert run.summary["totals"] == {"total": {"series": 5, "flagged": 1}, "price": {"series": 5, "flagged": 1}}

    totals, price = stored(store, run, "total"), stored(store, run, "price")["401110", "IN", "TOTAL"]
    china = totals["401110", "CN", "TOTAL"]
    assert china.mass[:36] == pytest.approx(sum(flows["401110", "CN", reporter] for reporter in REPORTERS)[:36])
    assert china.mass[36:].mean() == pytest.approx(500, rel=0.02)
    assert "2024-01 to 2024-12: there are no figures from GB" in china.gap_note
    assert china.market_line.mean() == pytest.approx(1, rel=0.02)
    assert china.results[0].period == 2021 * 12 + 20
    assert china.results[0].share == pytest.approx(500 / sum(total.mass.mean() for total in totals.values()), rel=0.05)
    assert (price.results[0].period, price.results[0].basis) == (2023 * 12, "own")
    assert price.results[0].percent == pytest.approx(-40, abs=2)

    # A verdict on a price total holds in a later run, even in one on price.
    triage.act(store, run.id, [triage.Target(price.series_id, 0, 0)], "analyst", verdict="suspicious")
    later = run_panel(store, Settings(measure="price"))
    assert set(later.summary["totals"]) == {"price"}
    with store.read() as connection:
        assert findings.of_shifts(connection, later.id, [(price.series_id, 0)])[price.series_id, 0].outcome
        assert [panel.series_count for panel in list_panels(connection)] == [15]


def test_results_do_not_depend_on_the_sizes_of_pages_and_batches(sqlite_store, monkeypatch):
    flows, _ = market()
    add_flows(sqlite_store, flows | {("401120", *key[1:]): 2 * tonnes for key, tonnes in list(flows.items())[:4]})

    def found():
        run = run_panel(sqlite_store)
        rows = [one for scope in ("total", "price") for one in stored(sqlite_store, run, scope).values()]
        return exported(sqlite_store, run), [(one.mass.tobytes(), one.fit_blob, one.results[0].share) for one in rows]

    whole = found()
    monkeypatch.setattr(snapshot, "PAGE_SIZE", 2)
    monkeypatch.setattr(handing_out, "BATCH_SIZE", 3)
    assert found() == whole


def test_the_total_of_a_single_reporter_is_its_series_fitted_once(sqlite_store, monkeypatch):
    flows = {("401110", "DE", partner): noisy(100, seed) + 80 * (TIME >= 20) for seed, partner in enumerate(ORIGINS)}
    add_flows(sqlite_store, flows, flow="export")
    counts, fit_matrix = [], batch.fit_matrix
    monkeypatch.setattr(batch, "fit_matrix", lambda job, block: counts.append(len(block)) or fit_matrix(job, block))
    run = run_panel(sqlite_store)
    assert sum(counts) == 5 + 5  # the series and the prices
    total, row = (
        stored(sqlite_store, run, "total")["401110", "TOTAL", "CN"],
        exported(sqlite_store, run)["401110", "DE", "CN"],
    )
    assert (total.results[0].t, total.results[0].share) == (float(row["t"]), float(row["share"]))


def test_a_reporter_called_total_is_a_series_like_any_other(store):
    add_flows(store, {("401110", "CN", "DE"): noisy(100)})
    with store.write() as connection:
        connection.execute(series.update().values(destination="TOTAL"))
    assert set(exported(store, run_panel(store))) == {("401110", "CN", "TOTAL")}
    with store.read() as connection:
        assert sorted(connection.scalars(select(series.c.scope))) == ["price", "series", "total"]


def test_currencies_are_never_added(store):
    add_flows(store, {("401110", "CN", "DE"): noisy(100), ("401110", "CN", "FR"): noisy(10)})
    months = pd.period_range("2021-01", periods=48, freq="M")
    key = {"product": "401110", "origin": "CN", "destination": "US", "period": months}
    add_table(store, pd.DataFrame({**key, "tonnes": 7, "value": 9, "currency": "USD"}))
    run = run_panel(store)
    with store.read() as connection:
        means = {key.currency: seen.mass.mean() for _, key, seen in run_totals(connection, run.id, "total")}
    assert means == pytest.approx({"EUR": 110, "USD": 7}, rel=0.02)


def test_keys_that_are_not_trade_have_no_totals(sqlite_store):
    months = pd.period_range("2021-01", periods=48, freq="M")
    add_table(sqlite_store, pd.concat(pd.DataFrame({"shop": s, "month": months, "sales": noisy(9)}) for s in "ab"))
    assert run_panel(sqlite_store).summary["totals"] == {}


def test_undoing_a_panels_only_import_leaves_no_total_behind(sqlite_store):
    add_flows(sqlite_store, {("401110", "CN", "DE"): noisy(100)})
    delete_run(sqlite_store, run_panel(sqlite_store).id)
    undo_import(sqlite_store, 1)
    with sqlite_store.read() as connection:
        assert [connection.scalar(select(func.count()).select_from(table)) for table in (series, panels)] == [0, 0]


def test_totals_are_exported_in_the_columns_of_series(sqlite_store, tmp_path):
    flows, prices = market()
    add_flows(sqlite_store, flows, prices=prices)
    run_panel(sqlite_store)

    def export(*flags):
        done = CliRunner().invoke(app, ["export", str(tmp_path / "out.csv"), "--db", location(sqlite_store), *flags])
        assert done.exit_code == 0, done.output
        return read_csv(tmp_path / "out.csv")

    (china,), (india,) = export("--totals"), export("--totals", "--measure", "price")
    assert list(china) == list(export()[0])
    assert (china["origin"], china["destination"], china["measure"]) == ("CN", "TOTAL", "mass")
    assert float(china["tonnes"]) == pytest.approx(-500, rel=0.05)
    assert (india["origin"], india["measure"], india["shift_month"]) == ("IN", "price", "2023-01")
    assert (len(export("--totals", "--all")), len(export("--all"))) == (5, 15)

"""`tsdash fetch` and `tsdash update`, month after month, against a stand-in for Eurostat."""

import numpy as np
import pytest
from typer.testing import CliRunner

from tests.support.commands import location
from tests.support.content import content
from tests.support.fetching import held
from tests.support.services import Reply, Trade
from tsdash import periods
from tsdash.casework import triage
from tsdash.cli import app
from tsdash.errors import UserError
from tsdash.runs import refreshing
from tsdash.runs.flags import Limits
from tsdash.store.runs.result_reading import ranked_results
from tsdash.store.runs.run_reading import list_runs

FIRST, FALL = periods.month(2020, 1), periods.month(2022, 7)


def published(until):
    """Made-up imports of DE and FR. In 2022-07 China's fall to a tenth, and Thailand takes them up."""
    levels = {"CN": (900, 90), "TH": (200, 1010), "US": (300, 300), "KR": (400, 400), "JP": (250, 250)}
    noise = np.random.default_rng(0).normal(1, 0.03, (60, len(levels), 2))
    return [
        Trade("40112090", partner, reporter, periods.label(month), 1000.0 * tonnes, 3000.0 * tonnes)
        for month in range(FIRST, periods.parse(until) + 1)
        for row, (partner, level) in enumerate(levels.items())
        for column, reporter in enumerate(("DE", "FR"))
        for tonnes in [round(level[month >= FALL] * noise[month - FIRST, row, column])]
    ]


@pytest.fixture
def command(store, eurostat, tmp_path, monkeypatch):
    """Runs a command on a store that has fetched up to 2022-06."""

    def command(*words):
        workers = ["--workers", "1"] * (words[0] in ("fit", "update"))
        done = CliRunner().invoke(app, [*words, *workers, "--db", location(store)], catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return done.output

    monkeypatch.chdir(tmp_path)
    eurostat.trade = published("2022-06")
    command("fetch", "eurostat", "--product", "4011", "--reporter", "DE,FR", "--from", "2020-01", "--until", "2022-06")
    return command


only_sqlite = pytest.mark.parametrize("store", ["sqlite"], indirect=True)


def runs(store):
    with store.read() as connection:
        return list_runs(connection)


def test_updates_bring_new_and_revised_months_and_tell_of_them(store, eurostat, command, tmp_path):
    command("fit", "-B", "1", "--window", "36")
    assert "Nothing new, so no run was made" in command("update")
    assert len(runs(store)) == 1 and not list(tmp_path.glob("*.html"))

    eurostat.trade = published("2022-08")
    eurostat.trade[0] = eurostat.trade[0]._replace(kilos=905_000.0)
    eurostat.names["40112090"] = "Made-up <b>tyres</b>"
    assert "20 observations added, 1 revised" in command("update", "--dashboard", "https://tsdash.example")
    assert held(store) == set(eurostat.trade)
    run = runs(store)[0]
    assert (run.settings["harmonics"], run.settings["window"], run.last_period) == (1, 36, periods.month(2022, 8))
    digest = (tmp_path / "digest-2022-08-run-2.html").read_text()
    assert "and 1 more route" in digest and 'href="https://tsdash.example/latest?run=2&amp;product=' in digest
    assert "&lt;b&gt;tyres" in digest and "<b>" not in digest

    eurostat.trade = published("2023-02")
    command("update", "--digest", "february.html")
    assert "from Jul 2022; Thailand up" in (tmp_path / "february.html").read_text()

    with store.read() as connection:
        shift = next(iter(ranked_results(connection, 3, Limits())))[0]
    target = triage.Target(shift.series_id, 0, 0)
    triage.act(store, 3, [target], "analyst1", verdict="suspicious")
    eurostat.trade = published("2023-03")
    eurostat.trade = [
        row._replace(kilos=row.kilos / 30, value=row.value / 30)
        if row.partner == "CN" and row.month > "2022-06"
        else row
        for row in eurostat.trade
    ]
    command("update", "--digest", "march.html")
    digest = (tmp_path / "march.html").read_text()
    assert "0 leads" in digest and "news of 1 case" in digest and "/case?id=" in digest


@only_sqlite
def test_an_update_that_was_stopped_before_its_fit_is_finished_by_the_next(store, eurostat, command, monkeypatch):
    command("fit", "--until", "2022-05")
    command("fit", "--trial", "-A", "0")
    eurostat.trade = published("2022-07")
    with monkeypatch.context() as patch, pytest.raises(MemoryError):
        patch.setattr(refreshing, "run_panel", lambda *_: (_ for _ in ()).throw(MemoryError))
        command("update")
    assert "0 observations added" in command("update")
    assert (runs(store)[0].last_period, runs(store)[0].settings["trend"]) == (periods.month(2022, 7), 1)


@only_sqlite
def test_of_two_updates_at_once_one_does_the_work(store, eurostat, command):
    said = []
    eurostat.mishaps.append(lambda reply: said.append(command("update")) or reply)
    command("update")
    assert "Another update of this store is under way" in said[0] and len(runs(store)) == 1


@only_sqlite
def test_a_failed_update_changes_nothing_and_its_fetch_can_be_forgotten(store, eurostat, command):
    before = content(store)
    with pytest.raises(UserError, match="--digest"):
        command("update", "--digest", "no/such/folder/digest.html")
    eurostat.broken["/data/"] = Reply(503, b"")
    with pytest.raises(UserError, match=r"Fetch 1 .* is out of order"):
        command("update")
    assert content(store) == before
    assert "1  Eurostat: imports of 4011, reported by Germany, France; 2020-01 to 2022-06" in command("fetch", "list")
    command("fetch", "forget", "1")
    assert "No fetch is remembered" in command("update")

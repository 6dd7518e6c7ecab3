import re
import shlex
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from threading import Event
from urllib.request import urlopen

import numpy as np
import pandas as pd
import pytest

import tsdash
from tests.support.commands import location
from tests.support.commands import tsdash as command
from tests.web.pages.series.made_up import MONTHS, series_id
from tsdash.errors import UserError
from tsdash.importing import import_files
from tsdash.runs.run import run_panel
from tsdash.runs.settings import Settings
from tsdash.store.runs import result_reading, run_reading
from tsdash.web import limits
from tsdash.web.app import create_app
from tsdash.web.pages.series import charts, story
from tsdash.web.pages.series.answers import first_sight
from tsdash.web.pages.series.case import shown_case
from tsdash.web.pages.series.request import Request
from tsdash.web.reports import record


def case_of(store, origin="CN", **query):
    return shown_case(store, Request({"run": "1", "id": str(series_id(store, origin)), **query}))


def test_opening_a_series_never_fits(fitted, monkeypatch):
    monkeypatch.setattr(tsdash, "fit", None)
    assert charts.main_figure(case_of(fitted))["data"][0]["type"] == "heatmap"


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ({"run": "9"}, "no such run"),
        ({"id": "999"}, "has no series 999"),
        ({"id": "1;"}, "whole number"),
        ({"shift": "7"}, "no shift number 7"),
        ({"A": "4"}, "from 0 to 3"),
        ({"B": "1.5"}, "whole number"),
        ({"B": "0", "G": "1"}, "needs a season"),
        ({"coverage": "nan"}, "must be a number"),
        ({"coverage": "1"}, "coverage"),
        ({"white": "60"}, "first limit"),
    ],
)
def test_bad_addresses_are_refused_with_their_cause(fitted, query, cause):
    with pytest.raises(UserError, match=cause):
        charts.main_figure(case_of(fitted, **query))


@pytest.mark.parametrize("sent", [None, [], {"id": 1}, {"id": ["1"]}])
def test_a_callbacks_state_is_checked(sent):
    with pytest.raises(UserError, match="cannot be read"):
        Request.from_browser(sent)


def test_a_refit_needs_a_free_slot(fitted):
    with ExitStack() as taken:
        for _ in range(limits.MAX_REFITS):
            taken.enter_context(limits.refit_slot())
        with pytest.raises(UserError, match="busy"):
            case_of(fitted, B="1")


def test_a_refit_holds_up_no_other_user(fitted, serve, monkeypatch):
    address, real_fit = serve(fitted), tsdash.fit
    begun, may_end = Event(), Event()

    def held_fit(*arguments, **options):
        if not begun.is_set():
            begun.set()
            assert may_end.wait(120)
        return real_fit(*arguments, **options)

    monkeypatch.setattr(tsdash, "fit", held_fit)
    with ThreadPoolExecutor(1) as thread:
        held = thread.submit(case_of, fitted, B="1")
        assert begun.wait(60)
        target = [series_id(fitted, "CN"), 0, 0]
        verdict = {"run": 1, "targets": [target], "verdict": "explained"}
        assert create_app(fitted).server.test_client().post("/_queue/act", json=verdict).json["action"]
        with urlopen(f"{address}/_queue/view?status=explained", timeout=60) as answer:
            assert b"40112090" in answer.read()
        assert case_of(fitted, B="0").refit.model.harmonics == 0
        assert not held.done()
        may_end.set()
    assert held.result().refit.model.harmonics == 1


def test_a_refit_with_the_runs_model_is_the_stored_fit(fitted):
    case = case_of(fitted, "VN", A="1")
    np.testing.assert_allclose(case.refit.fitted, case.stored.fitted, rtol=1e-6)
    assert case.series.market_line is not None and case.shift == case.stored_shift


def test_reasons_follow_the_queues_limits(fitted):
    assert "too small to matter" in str(first_sight(case_of(fitted, market="90")))


def test_the_gap_note_is_shown(fitted):
    case = case_of(fitted)
    assert "Not published yet." in str(
        first_sight(replace(case, series=replace(case.series, gap_note="Not published yet.")))
    )


@pytest.mark.parametrize(
    ("measure", "words"),
    [
        ("value", r"The value of imports fell from €\d\.\d+M to €\d+k a month"),
        ("price", "The unit price stayed at 2,000 EUR/t"),
    ],
)
def test_a_run_on_another_measure_is_told_in_its_units(fitted, measure, words):
    run = run_panel(fitted, Settings(measure=measure), workers=1)
    case = case_of(fitted, "US" if measure == "price" else "CN", run=str(run.id))
    assert re.match(words, story.what_happened(case, significant=True))


def test_noise_is_not_told_as_a_fact(fitted):
    assert story.what_happened(case_of(fitted, "KH"), significant=False).startswith("No clear level shift")


def test_a_flow_stops_at_its_last_fall_though_an_earlier_one_is_stronger(sqlite_store, tmp_path):
    t = np.arange(48)
    tonnes = (1000 - 900 * (t >= 16) + 3 * np.random.default_rng(0).normal(size=48)) * (t < 34)
    key = {"product": "401120", "origin": "CN", "destination": "IT"}
    pd.DataFrame({**key, "period": MONTHS, "tonnes": tonnes}).to_csv(tmp_path / "one.csv", index=False)
    import_files(sqlite_store, [tmp_path / "one.csv"])
    run_panel(sqlite_store, workers=1)
    first, second = (story.what_happened(case_of(sqlite_store, shift=rank), significant=True) for rank in "01")
    assert re.fullmatch("Imports fell from .* in May 2018.", first)
    assert re.fullmatch(r"Imports stopped in Nov 2019: from [\d.]+ t to 0 t a month.", second)


def test_the_reports_command_reproduces_the_run(fitted):
    case = case_of(fitted)
    written = next(part.children for part in record.settings(case.run, "").children if type(part).__name__ == "Pre")
    assert command(*shlex.split(written)[1:], "--db", location(fitted)).returncode == 0
    with fitted.read() as connection:
        again = result_reading.load_series(connection, run_reading.current_run(connection).id, case.series.series_id)
    assert again.fit_blob == case.series.fit_blob


@pytest.mark.parametrize(
    ("column", "labels", "first", "when"),
    [
        ("t", range(1, 41), 1, "at t = 21."),
        ("period", [f"{year}-Q{q}" for year in range(2010, 2020) for q in (1, 2, 3, 4)], "2010-01-01", "in 2015-Q1."),
    ],
)
def test_undated_and_quarterly_series_have_their_own_time(sqlite_store, tmp_path, column, labels, first, when):
    tonnes = 50 + np.random.default_rng(0).normal(size=40) + 30 * (np.arange(40) >= 20)
    pd.DataFrame({column: labels, "tonnes": tonnes}).to_csv(tmp_path / "one.csv", index=False)
    import_files(sqlite_store, [tmp_path / "one.csv"])
    run_panel(sqlite_store, workers=1)
    for query in ({"id": "1"}, {"id": "1", "B": "1"}):
        case = shown_case(sqlite_store, Request(query))
        assert story.what_happened(case, significant=True).endswith(when)
        assert charts.main_figure(case)["data"][0]["x"][0] == first

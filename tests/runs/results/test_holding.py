from dataclasses import replace

import pytest
from sqlalchemy import select

from tests.runs.panel_building import TIME, add_flows, exported, noisy
from tsdash.runs import batch
from tsdash.runs.flags import Limits, is_flagged
from tsdash.runs.run import run_panel
from tsdash.runs.settings import Settings
from tsdash.store.runs.result_reading import flagged_clause
from tsdash.store.tables.runs import results

SMALL, LARGE = ("401110", "TH", "DE"), ("401110", "CN", "DE")
THEN = Settings(until="2024-11")


def flagged_with(store, market, settings=None):
    """The small flow rises by 30 t, in a market of this size."""
    add_flows(store, {SMALL: noisy(20, 1) + 30 * (TIME >= 24), LARGE: noisy(market, 2)})
    return exported(store, run_panel(store, settings))[SMALL]["flagged"] == "true"


def test_a_finding_stays_until_it_has_clearly_faded_and_does_not_come_back(store):
    assert [flagged_with(store, market) for market in (4000, 2000, 4000, 5000, 8000, 4000)] == [
        *(False, True, True, True, False, False)
    ]
    with store.read() as connection:
        shifts = connection.execute(select(results)).all()
        for limits in (Limits(), Limits(q=0), Limits(market=0.012)):
            in_sql = connection.execute(select(results).where(flagged_clause(limits))).all()
            assert set(in_sql) == {shift for shift in shifts if is_flagged(shift, limits)}
    held = [shift for shift in shifts if shift.held and shift.scope == "series"]
    assert len(held) == 2 and not any(is_flagged(shift, Limits(market=0.012)) for shift in held)


@pytest.mark.parametrize(
    ("first", "second", "held"),
    [
        (THEN, None, True),
        (None, THEN, False),
        (replace(THEN, trial=True), None, False),
        (replace(THEN, harmonics=1), None, False),
    ],
)
def test_only_an_earlier_run_of_the_same_model_holds_a_finding(sqlite_store, first, second, held):
    assert flagged_with(sqlite_store, 2000, first)
    assert flagged_with(sqlite_store, 4000, second) == held


def fitted_with(monkeypatch, **changes):
    """Runs see the estimator's strongest shift with these fields."""

    def altered(fit):
        shifts = (replace(shift, **changes) if shift is fit.shift else shift for shift in fit.estimated_shifts)
        return replace(fit, estimated_shifts=tuple(shifts))

    fit_matrix = batch.fit_matrix
    monkeypatch.setattr(batch, "fit_matrix", lambda job, block: list(map(altered, fit_matrix(job, block))))


@pytest.mark.parametrize(("p_value", "held"), [(0.04, True), (0.06, False)])
def test_weaker_evidence_holds_a_finding_though_it_would_now_be_called_gradual(
    sqlite_store, monkeypatch, p_value, held
):
    assert flagged_with(sqlite_store, 2000, THEN)
    fitted_with(monkeypatch, p_value=p_value, refusal="It looks like a gradual change.")
    assert flagged_with(sqlite_store, 2000) == held


def test_a_refused_step_with_the_largest_t_hides_no_finding_of_its_series(sqlite_store, monkeypatch):
    add_flows(sqlite_store, {LARGE: noisy(1000) * (1 - 0.8 * (TIME >= 16)) * (1 - 0.5 * (TIME >= 32))})
    fitted_with(monkeypatch, p_value=1.0, refusal="It looks like a run of outliers.")
    row = exported(sqlite_store, run_panel(sqlite_store))[LARGE]
    assert [row[name] for name in ("shift_month", "flagged", "shift_month_2")] == ["2023-09", "true", "2022-05"]

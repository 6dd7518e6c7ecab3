from dataclasses import replace

import pytest
from sqlalchemy import select

from tests.runs.panel_building import TIME, add_flows, exported, noisy
from tsdash.runs.flags import Limits, is_flagged
from tsdash.runs.run import run_panel
from tsdash.runs.settings import Settings
from tsdash.store.runs.run_reading import flagged_clause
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

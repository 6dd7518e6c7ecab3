import numpy as np
import pandas as pd
import pytest
from sqlalchemy import select, text

import tsdash
from tests.runs.panel_building import TIME, add_flows, add_table, exported, noisy
from tsdash.errors import UserError
from tsdash.nlts import codec
from tsdash.runs.flags import Limits, is_flagged
from tsdash.runs.run import run_panel, run_panels
from tsdash.runs.settings import Settings
from tsdash.store.runs import result_reading, run_reading
from tsdash.store.tables.runs import results

DROP, SMALL, QUIET = ("401110", "CN", "DE"), ("401110", "TH", "DE"), ("401110", "JP", "DE")
SPARSE, DIP, LATE = ("401110", "NA", "DE"), ("401110", "KR", "DE"), ("401110", "RU", "DE")
PARENT = ("4011", "CN", "DE")
FLOWS = {
    DROP: noisy(1000, 1) - 600 * (TIME >= 24),
    SMALL: noisy(2, 2) + 3 * (TIME >= 30),
    QUIET: noisy(500, 3),
    SPARSE: 900.0 * np.isin(TIME, [3, 20, 41]),
    DIP: noisy(400, 4) - 250 * ((TIME >= 15) & (TIME < 32)),
    LATE: noisy(300, 5) * (TIME < 46),
    PARENT: noisy(1e6, 6),
}


def test_a_run_flags_what_is_significant_and_material(store):
    add_flows(store, FLOWS)
    run = run_panel(store)
    rows = exported(store, run)
    assert {key for key, row in rows.items() if row["flagged"] == "true"} == {DROP, DIP}
    assert (run.summary["series"], run.summary["flagged"]) == (7, 2)
    assert float(rows[SMALL]["q_value"]) < 0.05 and rows[SPARSE]["pattern"] == "sparse"

    drop = rows[DROP]
    market = sum(tonnes.mean() for key, tonnes in FLOWS.items() if key != PARENT)
    assert drop["shift_month"] == "2023-01"
    assert float(drop["shift"]) == pytest.approx(-600, rel=0.1)
    assert float(drop["percent"]) == pytest.approx(-60, rel=0.1)
    assert float(drop["share"]) == pytest.approx(-float(drop["tonnes"]) / market)
    assert float(drop["tonnes"]) == pytest.approx(FLOWS[DROP][24:36].mean() - FLOWS[DROP][12:24].mean())
    assert float(drop["money"]) == pytest.approx(1000 * float(drop["tonnes"]))
    assert {rows[DIP]["shift_month"], rows[DIP]["shift_month_2"]} == {"2022-04", "2023-09"}
    assert {key: row["warning_month"] for key, row in rows.items() if row["warning_month"]} == {LATE: "2024-11"}

    with store.read() as connection:
        shifts = connection.execute(select(results)).all()
        for limits in (Limits(), Limits(q=1, market=0), Limits(market=0.2)):
            in_sql = connection.execute(select(results).where(result_reading.flagged_clause(limits))).all()
            assert set(in_sql) == {shift for shift in shifts if is_flagged(shift, limits)}
        korean = min(shift.series_id for shift in shifts if shift.origin == "KR")  # totals are numbered later
        stored = result_reading.load_series(connection, run.id, korean)
    again = tsdash.fit(stored.mass, max_shifts=3)
    assert stored.results[0].t == again.shift.t
    assert codec.unpack(stored.fit_blob).shift.position == again.shift.position


def test_under_declared_value_shows_in_the_price_and_each_measure_has_its_own_run(sqlite_store):
    prices = {DROP: noisy(1000, 7) * np.where(TIME >= 20, 0.6, 1), QUIET: noisy(1000, 8)}
    add_flows(sqlite_store, {DROP: noisy(100), QUIET: noisy(100, 1), SPARSE: FLOWS[SPARSE]}, prices=prices)
    mass, price = (run_panel(sqlite_store, Settings(measure=measure)) for measure in ("mass", "price"))
    rows = exported(sqlite_store, price)
    assert (mass.summary["flagged"], price.summary["flagged"]) == (0, 1)
    assert (rows[DROP]["shift_month"], rows[DROP]["basis"], rows[DROP]["tonnes"]) == ("2022-09", "own", "")
    assert float(rows[DROP]["money"]) == pytest.approx(-40_000, rel=0.15)
    assert rows[SPARSE]["pattern"] == "too short" and "in 3 periods" in rows[SPARSE]["reason"]
    with sqlite_store.read() as connection:
        assert run_reading.current_run(connection, measure="mass") == mass
        assert run_reading.current_run(connection) == price


def test_unpublished_months_are_no_stop_and_the_series_says_why(sqlite_store):
    origins = ["AT", "BE", "CZ", "ES", "PL"]
    late = {("401110", origin, "DE"): noisy(100, seed) * (TIME < 41) for seed, origin in enumerate(origins)}
    add_flows(sqlite_store, late | {QUIET: noisy(100, 9), LATE: noisy(100, 10) * (TIME < 41)})
    run = run_panel(sqlite_store)
    rows = exported(sqlite_store, run)
    assert {key for key, row in rows.items() if row["flagged"] == "true" or row["pattern"] == "stopped"} == {LATE}
    assert {key for key, row in rows.items() if row["gap_note"]} == set(late)
    assert run.summary["notes"] == ["Missing, not zero, in 2024-06 to 2024-12: DE has published no intra-EU imports."]


def test_a_series_that_cannot_be_fitted_keeps_its_place(sqlite_store):
    add_flows(sqlite_store, {DROP: FLOWS[DROP], SMALL: FLOWS[SMALL] * (TIME < 9)}, absent="missing")
    rows = exported(sqlite_store, run_panel(sqlite_store))
    assert (rows[DROP]["flagged"], rows[SMALL]["pattern"], rows[SMALL]["t"]) == ("true", "too short", "")


def test_every_panel_gets_a_run_in_its_own_calendar_and_window(store):
    add_flows(store, FLOWS)
    add_flows(store, {DROP: FLOWS[DROP]}, start="2010Q1", frequency="Q")
    for name, start, length in (("long", "2001-01", 70), ("short", "2015-03", 30)):
        tonnes = np.resize(noisy(100), length) + 50 * (np.arange(length) >= 12)
        add_table(store, pd.DataFrame({"month": pd.period_range(start, periods=length, freq="M"), "t": tonnes}), name)
    quarterly, single, monthly = run_panels(store, Settings(harmonics=3))
    assert (quarterly.settings["period"], quarterly.settings["harmonics"], monthly.settings["harmonics"]) == (4, 2, 3)
    assert exported(store, quarterly)[DROP]["shift_month"] == "2016-Q1"
    months = {key[0]: row["shift_month"] for key, row in exported(store, single).items()}
    assert months == {"long": "2002-01", "short": "2016-03"}

    skipped = []
    assert len(run_panels(store, Settings(until="2020-11"), skipped=skipped.append)) == 2
    assert skipped == ["the panel 'monthly' starts in 2021-01, after 2020-11"]


def test_the_window_ends_at_until_and_a_repeat_is_not_the_previous_run(store):
    add_flows(store, {DROP: FLOWS[DROP]})
    earlier = run_panel(store, Settings(until="2024-06", window=36))
    assert (earlier.first_period, earlier.last_period) == (2021 * 12 + 6, 2024 * 12 + 5)
    run_panel(store)
    repeat = run_panel(store)
    with store.read() as connection:
        assert run_reading.previous_run(connection, repeat) == earlier
        assert run_reading.previous_run(connection, earlier) is None


def test_a_panel_of_values_alone_is_fitted_by_value(sqlite_store):
    months = pd.period_range("2021-01", periods=48, freq="M")
    key = {"product": "401110", "origin": "CN", "destination": "DE"}
    add_table(sqlite_store, pd.DataFrame({**key, "period": months, "value_eur": FLOWS[DROP]}))
    assert run_panel(sqlite_store).measure == "value"
    with pytest.raises(UserError, match="has no mass"):
        run_panel(sqlite_store, Settings(measure="price"))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"trend": 4}, "trend"),
        ({"harmonics": 0, "amplitude": 1}, "needs a season"),
        ({"coverage": float("nan")}, "coverage"),
        ({"window": 14}, "needs 18 months"),
        ({"window": 1001}, "to 1000"),
        ({"measure": "weight"}, "mass, value or price"),
        ({"max_shifts": 0}, "number of shifts"),
        ({"until": "June"}, "not a month"),
        ({"panel": "tyres"}, "the store has 'monthly'"),
    ],
)
def test_bad_settings_are_refused_with_the_cause(sqlite_store, options, cause):
    add_flows(sqlite_store, {DROP: FLOWS[DROP]})
    with pytest.raises(UserError, match=cause):
        run_panel(sqlite_store, Settings(**options))


def test_postgres_plans_with_the_rows_of_a_new_run(postgres_store):
    add_flows(postgres_store, FLOWS)
    for until in ("2024-11", None):
        run = run_panel(postgres_store, Settings(until=until))
    with postgres_store.read() as connection:
        rows = len(connection.execute(select(results).filter_by(run_id=run.id)).all())
        [plan] = connection.scalar(text(f"EXPLAIN (FORMAT JSON) SELECT * FROM results WHERE run_id = {run.id}"))
    assert plan["Plan"]["Plan Rows"] == rows > len(FLOWS)

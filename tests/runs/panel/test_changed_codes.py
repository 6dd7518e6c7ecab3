"""A made-up panel of 2021 to 2024, whose codes change in January 2023."""

import numpy as np
import pandas as pd
import pytest

from tests.runs.panel_building import TIME, add_flows, add_table, exported, noisy
from tests.support.results import run_totals
from tsdash.runs.leads.stored import ranked_leads
from tsdash.runs.run import run_panel
from tsdash.store.tables.base import TOTAL

OLD, NEW = TIME < 24, TIME >= 24
ORIGINS = ("CN", "TH", "VN", "KR", "IN")
CHANGES = [
    ("40110001", "40110003"),  # merged
    ("40110002", "40110003"),
    ("40120001", "40120002"),  # split
    ("40120001", "40120003"),
    ("40130001", "40130002"),  # into a code that goes on
    ("40130001", "40130003"),
    ("40130002", "40130002"),
]


def test_a_run_with_the_table_of_code_changes(store):
    flows = {
        ("40110001", "CN", "DE"): noisy(100, 1) * OLD,
        ("40110002", "CN", "DE"): noisy(200, 2) * OLD,
        ("40110003", "CN", "DE"): noisy(300, 3) * NEW * np.where(TIME < 27, 1, 0.2),
        ("40110001", "TH", "DE"): noisy(80, 4) * OLD,  # it does not go on under the new code
        ("40120001", "CN", "DE"): noisy(100, 5) * OLD,
        ("40120002", "CN", "DE"): noisy(60, 6) * NEW,
        ("40130002", "CN", "DE"): noisy(100, 7) * (1 + NEW),
    }
    stopped = {("40140001", origin, "DE"): noisy(100, seed) * OLD for seed, origin in enumerate(ORIGINS)}
    add_flows(store, flows | stopped)
    add_table(store, pd.DataFrame([(2023, *pair) for pair in CHANGES], columns=["year", "old", "new"]))
    run = run_panel(store, workers=1)
    rows = exported(store, run)

    flagged = {key: row["shift_month"] for key, row in rows.items() if row["flagged"] == "true"}
    real = {("40110003", "CN", "DE"): "2023-04", ("40110003", "TH", "DE"): "2023-01"}
    assert flagged == real | dict.fromkeys(stopped, "2023-01")
    assert "one series across 40110001, 40110002 and 40110003" in rows["40110003", "CN", "DE"]["gap_note"]
    assert "was replaced by 40120002 and 40120003" in rows["40120001", "CN", "DE"]["gap_note"]
    assert "took over goods from 40120001" in rows["40120002", "CN", "DE"]["gap_note"]
    assert "took over goods from 40130001" in rows["40130002", "CN", "DE"]["reason"]
    with store.read() as connection:
        totals = {(key.product, key.origin): seen.mass for _, key, seen in run_totals(connection, run.id, TOTAL)}
        leads = {lead.product for lead in ranked_leads(connection, run.id, True)}
    whole = sum(flows[code, "CN", "DE"] for code in ("40110001", "40110002", "40110003"))
    assert totals["40110003", "CN"] == pytest.approx(whole) and ("40110001", "CN") not in totals
    assert leads == {"40110003", "40140001"}

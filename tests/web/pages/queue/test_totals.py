"""The lists' switch between series and totals, and the order of early warnings, on a fitted panel."""

import csv
import io

import numpy as np

from tests.runs.panel.test_totals import market
from tests.runs.panel_building import TIME, add_flows, noisy
from tests.web.pages.queue.made_up import Listing, add_run, shift
from tsdash.runs.run import run_panel
from tsdash.web.app import create_app


def test_the_queue_switches_to_totals_and_their_prices(store, client):
    flows, prices = market()
    add_flows(store, flows, prices=prices)
    run = run_panel(store, workers=1)
    series, totals, priced = (Listing(client, query) for query in ("", "totals=1", "totals=price"))
    assert (series.total, totals.total, priced.total) == (3, 1, 1)
    assert "China → All destinations" in totals.rows[0] and "Sep 2022 −" in totals.rows[0]
    assert "India → All destinations" in priced.rows[0] and " EUR/t −40%" in priced.rows[0]
    assert Listing(client, "totals=1&all=1").total == 5 and "clear-filters" not in totals.markup
    assert 'href="/?origin=CN&amp;totals=1"' in Listing(client, "origin=CN&destination=DE").markup

    client.post("/_queue/act", json={"run": run.id, "targets": priced.targets, "verdict": "suspicious"})
    assert [len(Listing(client, f"totals={scope}&status=suspicious").rows) for scope in ("0", "1", "price")] == [
        0,
        0,
        1,
    ]
    (row,) = csv.DictReader(io.StringIO(client.get("/_queue/export.csv?totals=price").data.decode("utf-8-sig")))
    assert [row[name] for name in ("destination", "measure", "unit", "outcome")] == [
        "TOTAL",
        "price",
        "EUR/t",
        "suspicious",
    ]


def test_a_run_from_before_totals_offers_none(store, client):
    add_run(store, [shift("401120 CN DE", 9)])
    assert 'id="scope"' not in Listing(client).markup
    assert "made before there were totals" in Listing(client, "totals=1").markup


def test_early_warnings_are_ranked_by_what_is_at_stake(sqlite_store):
    flows = {
        ("401110", "CN", "DE"): noisy(1000, 1) * np.where(TIME >= 46, 0.5, 1),
        ("401120", "TH", "DE"): noisy(1, 2) + 50 * (TIME == 47),
    }
    add_flows(sqlite_store, flows)
    run_panel(sqlite_store, workers=1)
    client = create_app(sqlite_store).server.test_client()
    assert Listing(client, name="latest").products == ["401110", "401120"]
    assert Listing(client, "sort=t", "latest").products == ["401120", "401110"]
    assert "China → All destinations" in Listing(client, "totals=1", "latest").rows[0]

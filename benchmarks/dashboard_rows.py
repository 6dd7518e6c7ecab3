"""Made-up results of two runs, written straight into a store: the queue does not care how they were fitted."""

import numpy as np
import pandas as pd
from sqlalchemy import Connection, Table

from tests.support.results import TRADE_SERIES, insert_run
from tests.support.series import flow
from tsdash import periods
from tsdash.casework import triage
from tsdash.store.database import Store
from tsdash.store.runs.packing import pack_observed
from tsdash.store.tables.data import product_labels, series
from tsdash.store.tables.runs import fits, results

ORIGINS = ("CN", "TH", "VN", "KR", "TR", "US", "IN", "JP", "GB", "BR", "DE", "PL", "FR", "CZ", "IT", "ES")
DESTINATIONS = ("AT", "BE", "BG", "DK", "EE", "FI", "GR", "HR", "HU", "IE", "LT", "LV", "NL", "PT", "RO", "SE")
WORDS = ("tyres", "garlic", "steel", "footwear", "bicycles", "foil", "sugar", "shrimps")
FIRST, MONTHS = periods.month(2019, 1), 48
SIGNIFICANT = 0.15  # about two thirds of these are material too


def fill(store: Store, count: int) -> None:
    rng = np.random.default_rng(0)
    products = sorted(f"{code:08d}" for code in rng.choice(96_000_000, -(-count // 256), replace=False) + 1_000_000)
    names = ["product", "origin", "destination"]
    keys = pd.MultiIndex.from_product([products, ORIGINS, DESTINATIONS], names=names).to_frame(index=False)[:count]
    keys = keys.assign(flow="import", series_id=np.arange(1, count + 1))
    labels = pd.DataFrame({"product": products, "label": [f"Made-up {rng.choice(WORDS)}" for _ in products]})
    shifts = _shifts(rng, keys)
    observed = pack_observed(flow(rng), flow(rng))
    with store.write() as connection:
        runs = [insert_run(connection, "made up", "mass", FIRST, count) for _ in range(2)]
        _insert(connection, product_labels, labels)
        _insert(connection, series, keys.rename(columns={"series_id": "id"}).assign(panel_id=1, **TRADE_SERIES))
        for run_id, _ in runs:
            _insert(connection, fits, keys[["series_id"]].assign(run_id=run_id, first_period=FIRST, observed=observed))
            t = shifts["t"] * rng.lognormal(0, 0.1, len(shifts))
            q = shifts["q_value"] * rng.lognormal(0, 0.3, len(shifts))
            _insert(connection, results, shifts.assign(run_id=run_id, t=t, abs_t=t.abs(), q_value=q))
    closed = shifts[shifts["rank"] == 0].nlargest(count // 80, "abs_t")["series_id"]
    triage.act(store, 1, [triage.Target(int(series_id), 0, 0) for series_id in closed], "made up", verdict="explained")


def _shifts(rng: np.random.Generator, keys: pd.DataFrame) -> pd.DataFrame:
    significant = rng.random(len(keys)) < SIGNIFICANT
    first = keys.assign(rank=0, abs_t=rng.lognormal(1, 0.6, len(keys)) + 6 * significant, significant=significant)
    second = first[significant].sample(frac=0.2, random_state=0).assign(rank=1, abs_t=lambda rows: 0.8 * rows["abs_t"])
    rows = pd.concat([first, second]).sort_values(["series_id", "rank"])
    size, direction = len(rows), rng.choice([-1, 1], len(rows))
    tonnes = direction * rng.lognormal(2, 2, size)
    return rows.drop(columns="significant").assign(
        pattern=rng.choice(["regular", "started", "stopped"], size, p=[0.9, 0.05, 0.05]),
        period=FIRST + rng.integers(5, MONTHS - 5, size),
        direction=direction,
        height=tonnes,
        tonnes=tonnes,
        money=tonnes * rng.lognormal(8, 1, size),
        percent=direction * rng.uniform(5, 95, size),
        t=direction * rows["abs_t"],
        t_adjusted=direction * rows["abs_t"] * rng.uniform(0.4, 0.9, size),
        p_value=rng.random(size),
        q_value=np.where(rows["significant"], rng.uniform(0, 0.04, size), rng.uniform(0.1, 1, size)),
        share=rng.lognormal(-3.8, 1.8, size),
        basis="market",
    )


def _insert(connection: Connection, table: Table, rows: pd.DataFrame) -> None:
    for start in range(0, len(rows), 20_000):
        connection.execute(table.insert(), rows[start : start + 20_000].to_dict("records"))

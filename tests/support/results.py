"""Runs written straight into a store. Their shifts are given, not fitted, so that a test knows every number."""

from datetime import datetime, timedelta
from uuid import uuid4

import numpy as np
from sqlalchemy import func, select

from tests.support.series import LENGTH
from tsdash.store.runs.packing import pack_observed
from tsdash.store.runs.result_reading import load_observed
from tsdash.store.runs.totals import TotalKey
from tsdash.store.tables.data import panels, series
from tsdash.store.tables.runs import fits, results, runs

KEY = ("product", "origin", "destination")
TRADE_SERIES = {"is_trade": True, "absent": "zero", "unit": "t", "currency": "EUR", "import_id": 1}


def result(key, period, height, t, price):
    """The row of a flagged shift. `key` is "product origin destination", or those three."""
    return {
        **dict(zip(KEY, key.rsplit(" ", 2) if isinstance(key, str) else key, strict=True)),
        **{"flow": "import", "rank": 0, "pattern": "regular", "reason": None, "period": period},
        **{"direction": int(np.sign(height)), "height": height, "tonnes": height, "money": price * height},
        **{"percent": height / 10, "t": t, "abs_t": abs(t), "t_adjusted": abs(t), "p_value": 1e-6, "q_value": 1e-4},
        **{"share": 0.2, "basis": "market"},
    }


def insert_run(connection, panel, measure, first_period, count):
    """A complete run without results, later than any other. Gives its id and its panel's."""
    panel_id = _found_or_added(connection, panels, {"name": panel}, {"calendar": "month", "aligned": True})
    at = datetime(2025, 1, 1) + timedelta(days=connection.scalar(select(func.max(runs.c.id))) or 0)
    row = {"panel_id": panel_id, "measure": measure, "settings": {}, "summary": {"series": count}}
    row |= {"first_period": first_period, "last_period": first_period + LENGTH - 1}
    row |= {"started_at": at, "completed_at": at, "fingerprint": uuid4().hex}
    return connection.execute(runs.insert(), row).inserted_primary_key[0], panel_id


def write_run(connection, rows, panel, measure, first_period, observed):
    """`observed(row)` gives a series' mass and value. Gives the run's id, and the series' ids by key."""
    run_id, panel_id = insert_run(connection, panel, measure, first_period, len(rows))
    ids = {}
    for row in rows:
        names = {"panel_id": panel_id} | {name: row[name] for name in ("flow", *KEY)}
        place = {"run_id": run_id, "series_id": _found_or_added(connection, series, names, TRADE_SERIES)}
        connection.execute(results.insert(), row | place)
        if row["rank"] == 0:
            ids[tuple(row[name] for name in KEY)] = place["series_id"]
            seen = {"first_period": first_period, "observed": pack_observed(*observed(row))}
            connection.execute(fits.insert(), place | seen)
    return run_id, ids


def _found_or_added(connection, table, names, rest):
    known = connection.scalar(select(table.c.id).filter_by(**names))
    return known or connection.execute(table.insert(), names | rest).inserted_primary_key[0]


def run_totals(connection, run_id, scope):
    """The id, key and figures of each total of that scope."""
    query = select(series.c.id, *series.c[TotalKey._fields]).where(series.c.scope == scope)
    rows = connection.execute(query.order_by(*series.c["flow", "product", "origin", "destination", "summed_in"])).all()
    observed = load_observed(connection, run_id, [row.id for row in rows])
    return [(number, TotalKey(*key), observed[number]) for number, *key in rows if number in observed]

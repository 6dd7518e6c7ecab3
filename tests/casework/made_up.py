"""Runs whose shifts are given, not fitted, so that a test knows every number."""

from datetime import datetime, timedelta
from uuid import uuid4

import numpy as np
from sqlalchemy import func, insert, select

from tsdash import periods
from tsdash.casework import triage
from tsdash.store.casework import findings
from tsdash.store.runs import run_reading
from tsdash.store.tables import data
from tsdash.store.tables import runs as run_tables

START = periods.parse("2021-01")
MAY = periods.parse("2022-05")
LENGTH = 48


def shift(key="40112090 CN DE", period=MAY, height=-100.0, t=10.0, rank=0, **more):
    product, origin, destination = key.rsplit(" ", 2)
    return {
        **{"flow": "import", "product": product, "origin": origin, "destination": destination, "rank": rank},
        **{"pattern": "regular", "reason": None, "period": period, "direction": int(np.sign(height))},
        **{"height": height, "percent": height / 10, "tonnes": height, "money": 2000 * height},
        **{"t": np.sign(height).item() * t, "abs_t": t, "t_adjusted": t, "p_value": 1e-6, "q_value": 1e-4},
        **{"share": 0.2, "basis": "market", **more},
    }


def add_run(store, *shifts, measure="mass"):
    with store.write() as connection:
        if not connection.scalar(select(func.count()).select_from(data.panels)):
            connection.execute(insert(data.panels), {"id": 1, "name": "monthly", "calendar": "month", "aligned": True})
        at = datetime(2025, 1, 1) + timedelta(days=connection.scalar(select(func.max(run_tables.runs.c.id))) or 0)
        row = {"panel_id": 1, "measure": measure, "settings": {}, "summary": {}, "fingerprint": uuid4().hex}
        row |= {"first_period": START, "last_period": START + LENGTH - 1, "started_at": at, "completed_at": at}
        run_id = connection.execute(insert(run_tables.runs), row).inserted_primary_key[0]
        for one in shifts:
            ids = {"run_id": run_id, "series_id": _series_id(connection, one)}
            connection.execute(insert(run_tables.results), one | ids)
            if one["rank"] == 0:
                mass = 1000 + one["height"] * (np.arange(START, START + LENGTH) >= (one["period"] or 0))
                observed = {"first_period": START, "observed": run_reading.pack_observed(mass, 2000 * mass)}
                connection.execute(insert(run_tables.fits), ids | observed)
        return run_reading.get_run(connection, run_id)


def _series_id(connection, one):
    key = {name: one[name] for name in ("flow", "product", "origin", "destination")}
    row = key | {"panel_id": 1, "is_trade": True, "absent": "zero", "unit": "t", "currency": "EUR", "import_id": 1}
    known = connection.scalar(select(data.series.c.id).filter_by(**key))
    return known or connection.execute(insert(data.series), row).inserted_primary_key[0]


def finding(store, run, series_id=1, rank=0):
    with store.read() as connection:
        return findings.of_shifts(connection, run.id, [(series_id, rank)])[series_id, rank]


def seen(store, run, series_id=1, rank=0):
    """The target of someone who has just looked at the finding."""
    return triage.Target(series_id, rank, finding(store, run, series_id, rank).version)


def act(store, run, author="a", series_id=1, rank=0, **what):
    return triage.act(store, run.id, [seen(store, run, series_id, rank)], author, **what)


def history(store, run, series_id=1):
    finding_id = finding(store, run, series_id).id
    with store.read() as connection:
        return findings.history_of(connection, [finding_id])

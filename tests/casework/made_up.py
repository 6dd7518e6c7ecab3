"""The usual run of the casework tests, and an analyst's ways to act on it."""

import numpy as np

from tests.support.results import result, write_run
from tests.support.series import step
from tsdash import periods
from tsdash.casework import triage
from tsdash.casework.events import flagged_shifts, group
from tsdash.store.casework import findings
from tsdash.store.runs import run_reading

START = periods.parse("2021-01")
MAY = periods.parse("2022-05")


def shift(key="40112090 CN DE", period=MAY, height=-100.0, t=10.0, rank=0, **more):
    return result(key, period, height, np.sign(height).item() * t, price=2000) | {"rank": rank, **more}


def add_run(store, *shifts, measure="mass"):
    def observed(row):
        mass = 1000 + row["height"] * step((row["period"] or 0) - START + 1)
        return mass, 2000 * mass

    with store.write() as connection:
        run_id, _ = write_run(connection, shifts, "monthly", measure, START, observed)
        return run_reading.get_run(connection, run_id)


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


def find_events(connection, run):
    return group(flagged_shifts(connection, run))

"""Removing old runs. Findings, notes and their history refer to no run, so they stay."""

from collections import Counter
from datetime import timedelta

from tsdash.errors import UserError
from tsdash.store.common import now
from tsdash.store.database import Store
from tsdash.store.runs import run_writing
from tsdash.store.runs.run_reading import Run, list_runs

ABANDONED_AFTER = timedelta(days=1)  # a younger unfinished run may still be at work
_SERIES_A_WRITE = 2000


def old_runs(store: Store, keep: int) -> tuple[list[Run], list[int]]:
    """The runs beyond `keep` of each panel and measure, trials first to go, and the ids of abandoned ones."""
    if keep < 1:
        raise UserError("at least the current run must be kept: --keep must be 1 or more")
    with store.read() as connection:
        runs = list_runs(connection)
        abandoned = run_writing.unfinished_runs(connection, now() - ABANDONED_AFTER)
    seen: Counter[tuple[int, str]] = Counter()
    old = []
    for run in runs:
        seen[run.panel_id, run.measure] += 1
        if seen[run.panel_id, run.measure] > keep:
            old.append(run)
    return old, abandoned


def delete_run(store: Store, run_id: int) -> None:
    """Delete in short transactions, so that triage goes on meanwhile."""
    with store.write() as connection:
        run_writing.withdraw_run(connection, run_id)
    remains = True
    while remains:
        with store.write() as connection:
            remains = run_writing.delete_some(connection, run_id, _SERIES_A_WRITE)

"""What a run takes over from the one before it."""

from collections.abc import Iterable, Iterator

from sqlalchemy import Connection, select

from tsdash.store.common import chunks
from tsdash.store.runs.result_reading import FlagLimits, flagged_clause
from tsdash.store.runs.run_reading import Run, list_runs
from tsdash.store.tables.runs import results, runs

_MODEL = ("trend", "harmonics", "amplitude", "coverage", "max_shifts")


def run_to_follow(connection: Connection, run_id: int) -> Run | None:
    """The latest run of the same panel, measure and model on other data, which saw no later period."""
    this = connection.execute(select(runs).where(runs.c.id == run_id)).one()
    others = select(runs.c.id).where(
        runs.c.panel_id == this.panel_id,
        runs.c.measure == this.measure,
        runs.c.last_period <= this.last_period,
        runs.c.fingerprint != this.fingerprint,
    )
    ids = set(connection.scalars(others))
    for run in list_runs(connection):
        if run.id in ids and not run.trial and all(run.settings.get(name) == this.settings[name] for name in _MODEL):
            return run
    return None


def flagged_shifts(
    connection: Connection, run_id: int, series_ids: Iterable[int], limits: FlagLimits
) -> Iterator[tuple[int, int, int]]:
    """Series id, period and direction of the flagged shifts of those series."""
    # Only the key is in the WHERE. Given more, SQLite may walk another index through the whole run.
    query = select(*results.c["series_id", "period", "direction"], flagged_clause(limits).label("flagged"))
    query = query.where(results.c.run_id == run_id).order_by(*results.c["series_id", "rank"])
    for ids in chunks([int(series_id) for series_id in series_ids]):
        rows = connection.execute(query.where(results.c.series_id.in_(ids)))
        yield from ((row.series_id, row.period, row.direction) for row in rows if row.flagged)

"""What a run shows of some series: their shifts and early warnings, as sightings."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from sqlalchemy import Connection, select

from tsdash.store.casework.sightings import WARNING, Sighting
from tsdash.store.common import chunks
from tsdash.store.runs import changes
from tsdash.store.runs.result_reading import FlagLimits, flagged_clause
from tsdash.store.runs.run_reading import Run
from tsdash.store.tables.base import fitted_measure
from tsdash.store.tables.data import series
from tsdash.store.tables.runs import SIZE, early_warnings, results


def in_run(
    connection: Connection, run: Run, series_ids: Iterable[int], limits: FlagLimits
) -> dict[int, list[Sighting]]:
    """For each series, its shifts by rank and then its warning."""
    shifts = select(results, SIZE.label("size"), flagged_clause(limits).label("flagged")).where(
        results.c.run_id == run.id
    )
    wanted, found = sorted(set(series_ids)), defaultdict(list)
    for ids in chunks(wanted):
        for row in connection.execute(shifts.where(results.c.series_id.in_(ids)).order_by(results.c.rank)):
            if row.period is not None:
                when = (row.period, row.earliest or row.period, row.latest or row.period)
                place = (run.id, run.last_period, fitted_measure(row.scope, run.measure), row.direction)
                found[row.series_id].append(Sighting("shift", *place, *when, row.size, bool(row.flagged), row.rank))
    for series_id, warning in warnings(connection, run, wanted).items():
        found[series_id].append(warning)
    return found


def warnings(connection: Connection, run: Run, series_ids: Sequence[int]) -> dict[int, Sighting]:
    """Of those of the series that have one."""
    query = select(early_warnings, series.c.scope).join(series).where(early_warnings.c.run_id == run.id)
    found = {}
    for ids in chunks(series_ids):
        for row in connection.execute(query.where(early_warnings.c.series_id.in_(ids))):
            size, when = row.observed - row.expected, (row.period, row.period, row.period)
            place = (run.id, run.last_period, fitted_measure(row.scope, run.measure), 1 if size > 0 else -1)
            found[row.series_id] = Sighting("warning", *place, *when, size, rank=WARNING)
    return found


def new_shifts(
    connection: Connection, run: Run, previous: Run, limits: FlagLimits, scope: str
) -> list[tuple[int, int]]:
    """Series and rank of each shift that is flagged now and was not then."""
    new = changes.is_new(previous.id, flagged_clause(limits))
    query = select(*results.c["series_id", "rank"]).where(results.c.run_id == run.id, results.c.scope == scope, new)
    return [(series_id, rank) for series_id, rank in connection.execute(query)]

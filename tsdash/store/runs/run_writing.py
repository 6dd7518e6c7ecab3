"""Writing a run batch by batch, and removing old ones.

Two fits with the same settings and data share one run. The store has one writer at a time,
and each write checks what is there, so a batch is stored once, whoever finishes it first.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, Table, bindparam, delete, func, insert, select, update

from tsdash.errors import UserError
from tsdash.store.bulk import insert_records
from tsdash.store.common import chunks, now, refresh_statistics
from tsdash.store.runs.leads import delete_leads
from tsdash.store.runs.result_reading import FlagLimits, flagged_clause
from tsdash.store.tables.base import PRICE, SERIES, TOTAL
from tsdash.store.tables.data import series
from tsdash.store.tables.runs import early_warnings, fits, results, runs

Record = dict[str, Any]


@dataclass
class Batch:
    """Rows for the three tables of a run, without the run's id."""

    fits: list[Record] = field(default_factory=list)
    results: list[Record] = field(default_factory=list)
    early_warnings: list[Record] = field(default_factory=list)


def begin_run(
    connection: Connection,
    panel_id: int,
    measure: str,
    settings: Record,
    first: int,
    last: int,
    fingerprint: str,
    trial: bool = False,
) -> int:
    """The id of the unfinished run with this fingerprint, or of a new one."""
    same = (runs.c.panel_id == panel_id) & (runs.c.fingerprint == fingerprint) & runs.c.completed_at.is_(None)
    if (unfinished := connection.scalar(select(func.max(runs.c.id)).where(same, runs.c.trial == trial))) is not None:
        # Resumed work is recent work: pruning must not take it for abandoned.
        connection.execute(update(runs).where(runs.c.id == unfinished).values(started_at=now()))
        return int(unfinished)
    new = insert(runs).values(
        panel_id=panel_id,
        measure=measure,
        settings=settings,
        first_period=first,
        last_period=last,
        fingerprint=fingerprint,
        started_at=now(),
        trial=trial,
    )
    return int(connection.execute(new.returning(runs.c.id)).scalar_one())


def fitted_ids(connection: Connection, run_id: int, among: Sequence[int]) -> set[int]:
    query = select(fits.c.series_id).where(fits.c.run_id == run_id)
    query = query.where(fits.c.series_id.in_(bindparam("ids", expanding=True)))
    return {found for ids in chunks(among) for found in connection.scalars(query, {"ids": ids})}


def store_batch(connection: Connection, run_id: int, batch: Batch) -> None:
    if is_complete(connection, run_id):
        return
    stored = fitted_ids(connection, run_id, [row["series_id"] for row in batch.fits])
    for table, rows in ((fits, batch.fits), (results, batch.results), (early_warnings, batch.early_warnings)):
        insert_records(connection, table, [row for row in rows if row["series_id"] not in stored], run_id=run_id)


def tested_shifts(connection: Connection, run_id: int, scope: str) -> NDArray[np.float64]:
    """Series id, rank and p-value of every shift of that scope, one a row."""
    query = select(*results.c["series_id", "rank", "p_value"]).where(
        results.c.run_id == run_id, results.c.direction != 0, results.c.scope == scope
    )
    return np.fromiter(
        chain.from_iterable(connection.execute(query.execution_options(yield_per=5000))), np.float64
    ).reshape(-1, 3)


def set_q_values(connection: Connection, run_id: int, rows: Sequence[tuple[int, int, float]]) -> None:
    """Set the q-values of an unfinished run from rows of series id, rank and q."""
    if is_complete(connection, run_id):
        return
    shift = (results.c.series_id == bindparam("id")) & (results.c.rank == bindparam("place"))
    statement = update(results).where(results.c.run_id == run_id, shift).values(q_value=bindparam("q"))
    connection.execute(statement, [{"id": series_id, "place": rank, "q": q} for series_id, rank, q in rows])


def tell_planner(connection: Connection) -> None:
    """Unless it has seen a run's rows, Postgres takes the run for empty, and its plans for the queue take seconds."""
    for table in (fits, results, early_warnings):
        refresh_statistics(connection, table)
        connection.commit()


def count_findings(connection: Connection, run_id: int, limits: FlagLimits) -> Record:
    """The counts of a run's summary. Totals are counted apart, by scope."""
    # As in the queue, a series counts if any of its shifts is flagged.
    flagged = func.count(results.c.series_id.distinct()).filter(flagged_clause(limits)).label("flagged")
    fitted = func.count().filter(results.c.rank == 0).label("rows")
    groups = results.c["scope", "pattern"]
    query = select(*groups, fitted, flagged).where(results.c.run_id == run_id)
    found = connection.execute(query.group_by(*groups).order_by("pattern")).all()

    def counts(scope: str) -> Record:
        some = [row for row in found if row.scope == scope]
        return {"series": sum(row.rows for row in some), "flagged": sum(row.flagged for row in some)}

    warnings = select(func.count()).join_from(early_warnings, series).where(early_warnings.c.run_id == run_id)
    return counts(SERIES) | {
        "patterns": {row.pattern: row.rows for row in found if row.scope == SERIES},
        "early_warnings": connection.scalar(warnings.where(series.c.scope == SERIES)),
        "totals": {scope: counts(scope) for scope in (TOTAL, PRICE) if counts(scope)["series"]},
    }


def complete_run(connection: Connection, run_id: int, summary: Record) -> None:
    if not is_complete(connection, run_id):
        connection.execute(update(runs).where(runs.c.id == run_id).values(completed_at=now(), summary=summary))


def choose_run(connection: Connection, run_id: int) -> None:
    """Make a complete run the current one."""
    connection.execute(update(runs).where(runs.c.id == run_id).values(chosen_at=now(), trial=False))


def unfinished_runs(connection: Connection, started_before: datetime) -> list[int]:
    query = select(runs.c.id).where(runs.c.completed_at.is_(None), runs.c.started_at < started_before)
    return list(connection.scalars(query))


def withdraw_run(connection: Connection, run_id: int) -> None:
    """Hide a run that is to be deleted. It then looks like one abandoned long ago, which no fit resumes."""
    abandoned = {"completed_at": None, "fingerprint": "", "started_at": datetime(1970, 1, 1)}
    connection.execute(update(runs).where(runs.c.id == run_id).values(abandoned))


def delete_some(connection: Connection, run_id: int, count: int) -> bool:
    """Delete `count` series of a withdrawn run, and with the last of them the run. True while some are left."""
    of_run = select(fits.c.series_id).where(fits.c.run_id == run_id).order_by(fits.c.series_id)
    first_kept = connection.scalar(of_run.offset(count).limit(1))
    tables: tuple[Table, ...] = (early_warnings, results, fits)
    for table in tables:
        statement = delete(table).where(table.c.run_id == run_id)
        connection.execute(statement if first_kept is None else statement.where(table.c.series_id < first_kept))
    if first_kept is None:
        delete_leads(connection, run_id)
        connection.execute(delete(runs).where(runs.c.id == run_id))
    return first_kept is not None


def is_complete(connection: Connection, run_id: int) -> bool:
    query = select(runs.c.completed_at, runs.c.fingerprint).where(runs.c.id == run_id)
    row = connection.execute(query).first()
    if row is None or not row.fingerprint:
        raise UserError(f"run {run_id} was removed while it was being fitted: run `tsdash fit` again")
    return row.completed_at is not None

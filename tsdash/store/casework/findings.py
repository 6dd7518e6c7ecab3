"""Findings and their history. The history is only ever added to."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, Select, exists, insert, select, update

from tsdash.store.casework import verdicts
from tsdash.store.common import chunks, now
from tsdash.store.tables.base import fitted_measure
from tsdash.store.tables.casework import actions, findings, history
from tsdash.store.tables.data import series
from tsdash.store.tables.runs import results, runs

ShiftKey = tuple[int, int]  # series and rank
State = dict[str, Any]

UNTOUCHED: State = {"status": "new", "outcome": None, "assignee": None, "closed_height": None, "closed_run": None}

_undoing = actions.alias("undoing")
_undone = exists().where(_undoing.c.undoes == actions.c.id)


@dataclass(frozen=True)
class Finding:
    """A shift of one run, with the state that it has there."""

    id: int | None  # None until someone acts on it
    series_id: int
    measure: str
    direction: int
    period: int
    height: float
    status: str
    outcome: str | None
    assignee: str | None
    reopened: bool
    version: int


@dataclass(frozen=True)
class Entry:
    finding_id: int
    version: int
    action_id: int
    at: datetime
    author: str
    before: State
    after: State
    note: str | None
    refit: dict[str, Any] | None
    undone: bool
    is_undo: bool
    series_id: int
    product: str
    origin: str
    destination: str


def of_shifts(connection: Connection, run_id: int, keys: Iterable[ShiftKey]) -> dict[ShiftKey, Finding]:
    """The findings of those shifts. A key that is no shift of a complete run is left out."""
    measure = connection.scalar(select(runs.c.measure).where(runs.c.id == run_id, runs.c.completed_at.is_not(None)))
    if measure is None:
        return {}
    wanted = set(keys)
    # With whole rows wanted, SQLite goes by the primary key. Otherwise it would scan the queue's covering index.
    query = (
        select(results, *verdicts.columns())
        .select_from(verdicts.with_findings(results, measure))
        .where(results.c.run_id == run_id, results.c.period.is_not(None))
    )
    found = {}
    for ids in chunks(sorted({series_id for series_id, _ in wanted})):
        for row in connection.execute(query.where(results.c.series_id.in_(ids))):
            if (row.series_id, row.rank) in wanted:
                shift = (row.series_id, fitted_measure(row.scope, measure), row.direction, row.period, row.height)
                state = (row.status, row.outcome, row.assignee, bool(row.reopened), row.version)
                found[row.series_id, row.rank] = Finding(row.finding_id, *shift, *state)
    return found


def create(connection: Connection, finding: Finding) -> int:
    """Give the shift a stored finding, or return the one that covers it."""
    key = {"series_id": finding.series_id, "measure": finding.measure, "direction": finding.direction}
    first, last = finding.period - verdicts.NEAR, finding.period + verdicts.NEAR
    for other in connection.execute(select(findings).filter_by(**key)).all():
        if other.last_period < finding.period:
            first = max(first, other.last_period + 1)
        elif other.first_period > finding.period:
            last = min(last, other.first_period - 1)
        else:
            return other.id
    row = key | UNTOUCHED | {"first_period": first, "last_period": last, "version": 0}
    return connection.execute(insert(findings).returning(findings.c.id), row).scalar_one()


def states(connection: Connection, finding_ids: Iterable[int]) -> dict[int, State]:
    """The columns as stored, whatever a later run makes of them."""
    return {
        row["id"]: dict(row)
        for ids in chunks(sorted(finding_ids))
        for row in connection.execute(select(findings).where(findings.c.id.in_(ids))).mappings()
    }


def begin_action(connection: Connection, author: str, undoes: int | None = None) -> int:
    row = {"at": now(), "author": author, "undoes": undoes}
    return connection.execute(insert(actions).returning(actions.c.id), row).scalar_one()


def record(connection: Connection, action_id: int, stored: State, after: State, **attached: Any) -> None:
    """Change a finding, given as `states` returned it, and say so in its history. `attached`: note, refit and fit."""
    version = stored["version"] + 1
    connection.execute(update(findings).where(findings.c.id == stored["id"]), after | {"version": version})
    entry = {"finding_id": stored["id"], "version": version, "action_id": action_id}
    connection.execute(insert(history), entry | attached | {"before": {k: stored[k] for k in after}, "after": after})
    stored.update(after, version=version)


def history_of(connection: Connection, finding_ids: Iterable[int | None]) -> list[Entry]:
    """Oldest first."""
    entries = [
        Entry(*row)
        for ids in chunks(sorted({one for one in finding_ids if one is not None}))
        for row in connection.execute(_entries().where(history.c.finding_id.in_(ids)))
    ]
    return sorted(entries, key=lambda entry: (entry.action_id, entry.finding_id, entry.version))


def entries_of_action(connection: Connection, action_id: int) -> list[Entry]:
    query = _entries().where(history.c.action_id == action_id).order_by(history.c.finding_id, history.c.version)
    return [Entry(*row) for row in connection.execute(query)]


def latest_action(connection: Connection, author: str) -> int | None:
    """The author's latest action that can still be undone."""
    query = select(actions.c.id).where(actions.c.author == author, actions.c.undoes.is_(None), ~_undone)
    return connection.scalar(query.order_by(actions.c.id.desc()).limit(1))


def saved_fit(connection: Connection, finding_id: int, version: int) -> bytes | None:
    return connection.scalar(select(history.c.fit).filter_by(finding_id=finding_id, version=version))


def assignees(connection: Connection) -> list[str]:
    query = select(findings.c.assignee).where(findings.c.assignee.is_not(None)).distinct()
    return sorted(connection.scalars(query))


def _entries() -> Select:
    columns = select(
        *history.c["finding_id", "version", "action_id"],
        *actions.c["at", "author"],
        *history.c["before", "after", "note", "refit"],
        _undone.label("undone"),
        actions.c.undoes.is_not(None).label("is_undo"),
        series.c.id,
        *series.c["product", "origin", "destination"],
    )
    return columns.select_from(history.join(actions).join(findings).join(series))

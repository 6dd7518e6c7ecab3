"""Findings and their history. The history is only ever added to."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, Select, exists, insert, select, update

from tsdash.store.casework import verdicts
from tsdash.store.casework.sightings import WARNING, Sighting
from tsdash.store.common import chunks, now
from tsdash.store.tables.base import fitted_measure
from tsdash.store.tables.casework import actions, findings, history
from tsdash.store.tables.data import series
from tsdash.store.tables.runs import SIZE, early_warnings, results, runs

ShiftKey = tuple[int, int]  # series and rank, which is WARNING for its early warning
Key = tuple[int | str, int | str]  # a ShiftKey, or "lead" and its key, or "finding" and its id
State = dict[str, Any]

AUTOMATIC = "(tsdash)"  # the author of what a run brings about

UNTOUCHED: State = {"status": "new", "outcome": None, "assignee": None, "closed_height": None, "closed_run": None}

_undoing = actions.alias("undoing")
_undone = exists().where(_undoing.c.undoes == actions.c.id)


@dataclass(frozen=True)
class Finding:
    """A shift, early warning or lead of one run, with the state that it has there."""

    id: int | None  # None until someone acts on it
    series_id: int
    measure: str
    direction: int
    period: int
    height: float | None  # the size by which it is reopened, once closed
    status: str
    outcome: str | None
    assignee: str | None
    reopened: bool
    version: int
    remind_on: str | None = None
    earlier: str | None = None  # the outcome that it had until it was reopened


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
    remark: str | None = None

    @property
    def stands(self) -> bool:
        """Neither undone nor an undo."""
        return not self.undone and not self.is_undo


def of_shifts(connection: Connection, run_id: int, keys: Iterable[ShiftKey]) -> dict[ShiftKey, Finding]:
    """The findings of those shifts and warnings. A key that is neither in a complete run is left out."""
    measure = connection.scalar(select(runs.c.measure).where(runs.c.id == run_id, runs.c.completed_at.is_not(None)))
    if measure is None:
        return {}
    wanted = set(keys)
    # With whole rows wanted, SQLite goes by the primary key. Otherwise it would scan the queue's covering index.
    query = (
        select(results, SIZE.label("size"), *verdicts.columns())
        .add_columns(findings.c.remind_on, findings.c.outcome.label("stored_outcome"))
        .select_from(verdicts.with_findings(results, measure))
        .where(results.c.run_id == run_id, results.c.period.is_not(None))
    )
    found = _of_warnings(connection, run_id, measure, [series_id for series_id, rank in wanted if rank == WARNING])
    for ids in chunks(sorted({series_id for series_id, rank in wanted if rank != WARNING})):
        for row in connection.execute(query.where(results.c.series_id.in_(ids))):
            if (row.series_id, row.rank) in wanted:
                shift = (row.series_id, fitted_measure(row.scope, measure), row.direction, row.period, row.size)
                state = (row.status, row.outcome, row.assignee, bool(row.reopened), row.version, row.remind_on)
                earlier = row.stored_outcome if row.reopened else None
                found[row.series_id, row.rank] = Finding(row.finding_id, *shift, *state, earlier)
    return found


def _of_warnings(connection: Connection, run_id: int, measure: str, series_ids: list[int]) -> dict[ShiftKey, Finding]:
    """A warning's size swings with each month, so growth reopens only the shift that it becomes."""
    stored = findings.c["id", "status", "outcome", "assignee", "version", "remind_on"]
    query = (
        select(early_warnings, series.c.scope, *stored)
        .select_from(verdicts.warnings_with_findings(measure))
        .where(early_warnings.c.run_id == run_id)
    )
    found = {}
    for ids in chunks(sorted(series_ids)):
        for row in connection.execute(query.where(early_warnings.c.series_id.in_(ids))):
            size = row.observed - row.expected
            warning = (row.series_id, fitted_measure(row.scope, measure), 1 if size > 0 else -1, row.period, size)
            state = (row.status, row.outcome, row.assignee, False, row.version, row.remind_on)
            found[row.series_id, WARNING] = Finding(row.id, *warning, *state) if row.id else untouched(*warning)
    return found


def untouched(series_id: int, measure: str, direction: int, period: int, height: float | None) -> Finding:
    """A finding that nobody has acted on."""
    return Finding(None, series_id, measure, direction, period, height, "new", None, None, False, 0)


def created(connection: Connection, finding: Finding, sighting: Sighting | None) -> State:
    """Give the shift a stored finding, or take the one that covers it. Gives it as `states` does."""
    key = {"series_id": finding.series_id, "measure": finding.measure, "direction": finding.direction}
    first, last = finding.period - verdicts.NEAR, finding.period + verdicts.NEAR
    for other in connection.execute(select(findings).filter_by(**key)).all():
        if other.last_period < finding.period:
            first = max(first, other.last_period + 1)
        elif other.first_period > finding.period:
            last = min(last, other.first_period - 1)
        else:
            return dict(other._mapping)
    row = key | UNTOUCHED | {"first_period": first, "last_period": last, "version": 0, "remind_on": None}
    row["judged"] = sighting.to_json() if sighting else None
    return row | {"id": connection.execute(insert(findings).returning(findings.c.id), row).scalar_one()}


def verdict_columns(verdict: str, finding: Finding, run_id: int) -> State:
    """What a verdict, given in that run, sets."""
    if verdict not in verdicts.OUTCOMES:
        return {"status": verdict, "outcome": None, "closed_height": None, "closed_run": None}
    height = None if finding.height is None else abs(finding.height)
    return {"status": "closed", "outcome": verdict, "closed_height": height, "closed_run": run_id}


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
    """Change a finding, given as `states` returned it, and say so in its history. `attached`: its other columns."""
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
        history.c.remark,
    )
    return columns.select_from(history.join(actions).join(findings).join(series))

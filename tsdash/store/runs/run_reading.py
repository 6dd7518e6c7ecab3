"""Reading complete runs: which is the current one, and which came before it."""

from dataclasses import dataclass
from datetime import datetime
from functools import cache, lru_cache
from typing import Any

from sqlalchemy import (
    Connection,
    Select,
    case,
    func,
    select,
)

from tsdash.periods import Calendar
from tsdash.store.tables.data import panels
from tsdash.store.tables.runs import runs


@dataclass(frozen=True)
class Run:
    id: int
    panel_id: int
    panel_name: str
    calendar: Calendar
    measure: str
    settings: dict[str, Any]  # trend, harmonics, amplitude, period, coverage, max_shifts, seed, window, until
    first_period: int
    last_period: int
    completed_at: datetime
    summary: dict[str, Any]  # series, patterns, flagged, early_warnings, notes (sentences), seconds
    trial: bool = False


def get_run(connection: Connection, run_id: int) -> Run | None:
    return _first(connection, _complete_runs().where(runs.c.id == run_id))


def current_run(connection: Connection, panel_id: int | None = None, measure: str | None = None) -> Run | None:
    """The run that was completed or chosen last. Never a trial."""
    query = _complete_runs().where(~runs.c.trial)
    if panel_id is not None:
        query = query.where(runs.c.panel_id == panel_id)
    if measure is not None:
        query = query.where(runs.c.measure == measure)
    return _first(connection, query)


def list_runs(connection: Connection) -> list[Run]:
    """The current run first, then those that were current before it, and then the trials."""
    return [Run(**row._mapping) for row in connection.execute(_complete_runs())]


def previous_run(connection: Connection, run: Run) -> Run | None:
    """The yardstick for what is new: the run that this one replaced. A mere repeat of it does not count."""
    later = run
    while row := _replaced(connection, later):
        later, is_repeat = row
        if not is_repeat:
            return later
    return None


def replaced_run(connection: Connection, run: Run) -> Run | None:
    """The current run of the same panel and measure at the time when this one was completed."""
    row = _replaced(connection, run)
    return row[0] if row else None


def _replaced(connection: Connection, run: Run) -> tuple[Run, bool] | None:
    row = connection.execute(_run_before(run.id, run.panel_id, run.measure, run.completed_at)).mappings().first()
    return (Run(**{name: row[name] for name in Run.__dataclass_fields__}), row["is_repeat"]) if row else None


@lru_cache(maxsize=64)  # every page asks, and building it takes longer than running it
def _run_before(run_id: int, panel_id: int, measure: str, completed_at: datetime) -> Select:
    """The fields of a `Run`, and whether the later run repeats it."""
    this = runs.alias()
    fingerprint = select(this.c.fingerprint).where(this.c.id == run_id).scalar_subquery()
    current_since = case((runs.c.chosen_at < completed_at, runs.c.chosen_at), else_=runs.c.completed_at)
    return (
        _complete_runs()
        .add_columns((runs.c.fingerprint == fingerprint).label("is_repeat"))
        .where(runs.c.panel_id == panel_id, runs.c.measure == measure, ~runs.c.trial)
        .where(runs.c.completed_at < completed_at)
        .order_by(None)
        .order_by(current_since.desc(), runs.c.id.desc())
        .limit(1)
    )


@cache
def _complete_runs() -> Select:
    rest = runs.c["measure", "settings", "first_period", "last_period", "completed_at", "summary", "trial"]
    return (
        select(runs.c.id, runs.c.panel_id, panels.c.name.label("panel_name"), panels.c.calendar, *rest)
        .join_from(runs, panels)
        .where(runs.c.completed_at.is_not(None))
        .order_by(runs.c.trial, func.coalesce(runs.c.chosen_at, runs.c.completed_at).desc(), runs.c.id.desc())
    )


def _first(connection: Connection, query: Select) -> Run | None:
    row = connection.execute(query.limit(1)).first()
    return Run(**row._mapping) if row else None

"""SQL pieces that compare a row of `results` with another run. Each costs one look-up by primary key.

`flagged` is the condition on `results` that makes a shift count. It is applied to both runs.
"""

from typing import Any

from sqlalchemy import ColumnElement, Label, and_, case, false, func, null, or_, select
from sqlalchemy.sql.util import ClauseAdapter

from tsdash.store.casework.verdicts import NEAR
from tsdash.store.tables.runs import results

CHANGE = 1.25  # the factor by which |t| must have risen or fallen


def t_in(run_id: int, flagged: ColumnElement[bool] | None = None) -> ColumnElement[Any]:
    """|t| of the same finding in that run, or NULL where the run has no such (flagged) shift."""
    other = results.alias()
    same = and_(
        other.c.direction == results.c.direction,
        other.c.period.between(results.c.period - NEAR, results.c.period + NEAR),
    )
    if flagged is not None:
        same = and_(same, ClauseAdapter(other).traverse(flagged))
    # Only the key is in the WHERE. Given more, SQLite may walk another index through the whole run, for every row.
    query = select(func.max(case((same, func.abs(other.c.t))))).where(
        other.c.run_id == run_id, other.c.series_id == results.c.series_id
    )
    return query.correlate(results).scalar_subquery()


def is_new(previous_id: int | None, flagged: ColumnElement[bool]) -> ColumnElement[bool]:
    """Flagged now and not then. A first run has nothing to be new against."""
    return false() if previous_id is None else and_(flagged, t_in(previous_id, flagged).is_(None))


def is_changed(previous_id: int | None, flagged: ColumnElement[bool]) -> ColumnElement[bool]:
    if previous_id is None:
        return false()
    then = t_in(previous_id, flagged)
    return and_(flagged, or_(results.c.abs_t > CHANGE * then, CHANGE * results.c.abs_t < then))


def is_gone(later_id: int, flagged: ColumnElement[bool]) -> ColumnElement[bool]:
    """For rows of the previous run: flagged then, and not in the later run."""
    return and_(flagged, t_in(later_id, flagged).is_(None))


def columns(previous_id: int | None, flagged: ColumnElement[bool]) -> list[Label[Any]]:
    """`change` (new, changed or NULL) and `t_then`."""
    if previous_id is None:
        return [null().label("change"), null().label("t_then")]
    change = case((is_new(previous_id, flagged), "new"), (is_changed(previous_id, flagged), "changed"))
    return [change.label("change"), t_in(previous_id).label("t_then")]

"""SQL pieces that give each row of `results` the state of its finding."""

from typing import Any

from sqlalchemy import ColumnElement, FromClause, Label, and_, case, false, func, null

from tsdash.store.tables.base import PRICE
from tsdash.store.tables.casework import findings
from tsdash.store.tables.data import series
from tsdash.store.tables.runs import SIZE, early_warnings, results

STATUSES = ("new", "in review", "closed")
OUTCOMES = ("suspicious", "explained", "data error", "false alarm")
NEAR = 2  # periods by which a shift may move and still be the same finding
FAR = 6  # and by which a new run may move it, if the finding is otherwise lost; see runs.following
GROWTH = 1.5  # |t| rises with every further month of a lasting shift, so growth is judged by size

reopened: ColumnElement[bool] = func.coalesce(
    and_(
        findings.c.status == "closed",
        results.c.run_id > findings.c.closed_run,
        func.abs(SIZE) >= GROWTH * findings.c.closed_height,
        # A verdict without a sighting was given on the fitted height, which may be far from the observed size.
        findings.c.judged.is_not(None) | (func.abs(results.c.height) >= GROWTH * findings.c.closed_height),
    ),
    false(),
)
status: ColumnElement[str] = case((reopened, "new"), else_=func.coalesce(findings.c.status, "new"))
outcome: ColumnElement[Any] = case((reopened, null()), else_=findings.c.outcome)
assignee: ColumnElement[Any] = findings.c.assignee
version: ColumnElement[int] = func.coalesce(findings.c.version, 0)


def with_findings(source: FromClause, measure: str) -> FromClause:
    """Join the findings to `source`, which holds `results`. No row is added or lost."""
    return source.outerjoin(
        findings,
        and_(
            findings.c.series_id == results.c.series_id,
            findings.c.measure == _fitted(results.c.scope, measure),
            findings.c.direction == results.c.direction,
            results.c.period.between(findings.c.first_period, findings.c.last_period),
        ),
    )


def warnings_with_findings(measure: str) -> FromClause:
    """The early warnings with their series and findings. No row is added or lost."""
    return early_warnings.join(series).outerjoin(
        findings,
        and_(
            findings.c.series_id == early_warnings.c.series_id,
            findings.c.measure == _fitted(series.c.scope, measure),
            findings.c.direction == case((early_warnings.c.observed > early_warnings.c.expected, 1), else_=-1),
            early_warnings.c.period.between(findings.c.first_period, findings.c.last_period),
        ),
    )


def _fitted(scope: ColumnElement[str], run_measure: str) -> ColumnElement[str]:
    return case((scope == PRICE, "price"), else_=run_measure)


def columns() -> list[Label[Any]]:
    return [
        findings.c.id.label("finding_id"),
        status.label("status"),
        outcome.label("outcome"),
        assignee.label("assignee"),
        reopened.label("reopened"),
        version.label("version"),
    ]

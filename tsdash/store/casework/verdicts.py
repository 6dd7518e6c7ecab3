"""SQL pieces that give each row of `results` the state of its finding."""

from typing import Any

from sqlalchemy import ColumnElement, FromClause, Label, and_, case, false, func, null

from tsdash.store.tables.base import PRICE
from tsdash.store.tables.casework import findings
from tsdash.store.tables.runs import results

STATUSES = ("new", "in review", "closed")
OUTCOMES = ("suspicious", "explained", "data error", "false alarm")
NEAR = 2  # periods by which a shift may move and still be the same finding
GROWTH = 1.5  # |t| rises with every further month of a lasting shift, so growth is judged by size

reopened: ColumnElement[bool] = func.coalesce(
    and_(
        findings.c.status == "closed",
        results.c.run_id > findings.c.closed_run,
        func.abs(results.c.height) >= GROWTH * findings.c.closed_height,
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
            findings.c.measure == case((results.c.scope == PRICE, "price"), else_=measure),
            findings.c.direction == results.c.direction,
            results.c.period.between(findings.c.first_period, findings.c.last_period),
        ),
    )


def columns() -> list[Label[Any]]:
    return [
        findings.c.id.label("finding_id"),
        status.label("status"),
        outcome.label("outcome"),
        assignee.label("assignee"),
        reopened.label("reopened"),
        version.label("version"),
    ]

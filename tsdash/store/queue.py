"""The queue: one row for each series, showing the strongest of its shifts that pass the filter."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, FromClause, Row, Select, case, exists, func, or_, select

from tsdash.store import changes, verdicts
from tsdash.store.queue_filters import KeyFilter
from tsdash.store.runs import FlagLimits, flagged_clause
from tsdash.store.tables.data import product_labels, series
from tsdash.store.tables.runs import results

SORTS: dict[str, ColumnElement[Any]] = {
    "t": results.c.abs_t,
    "adjusted": func.abs(results.c.t_adjusted),
    "size": func.abs(results.c.height),
    "tonnes": func.abs(results.c.tonnes),
    "money": func.abs(results.c.money),
    "percent": func.abs(results.c.percent),
    "month": results.c.period,
    "product": results.c.product,
    "origin": results.c.origin,
    "destination": results.c.destination,
    "pattern": results.c.pattern,
    "status": case({"new": 0, "in review": 1}, value=verdicts.status, else_=2),
}
STATUS_FILTERS = ("open", *verdicts.STATUSES, *verdicts.OUTCOMES)
CHANGE_FILTERS = ("new", "changed", "gone")
_SERIES_A_QUERY = 5000


@dataclass(frozen=True)
class Selection:
    run_id: int
    measure: str
    previous_id: int | None
    limits: FlagLimits
    keys: KeyFilter = KeyFilter()  # noqa: RUF009 (frozen)
    flagged_only: bool = True
    direction: int = 0
    period: int | None = None
    pattern: str = ""
    status: str = ""
    assignee: str = ""
    change: str = ""

    @property
    def source_id(self) -> int | None:
        """The run whose rows are listed: what is gone exists only in the previous one."""
        return self.previous_id if self.change == "gone" else self.run_id

    @property
    def depends_on_triage(self) -> bool:
        return bool(self.status or self.assignee)


class Key(NamedTuple):
    series_id: int
    rank: int


def count(connection: Connection, selection: Selection) -> int:
    return connection.scalar(_matching(selection, func.count(results.c.series_id.distinct()))) or 0


def shifts_by_period(connection: Connection, selection: Selection) -> dict[tuple[int, int], int]:
    """The number of shifts for each period and direction."""
    groups = results.c["period", "direction"]
    rows = connection.execute(_matching(selection, *groups, func.count()).group_by(*groups))
    return {(period, direction): number for period, direction, number in rows if period is not None}


def ranked(
    connection: Connection, selection: Selection, sort: str, descending: bool, offset: int = 0, limit: int | None = None
) -> list[Key]:
    columns = (*results.c["series_id", "rank", "abs_t"], SORTS[sort].label("sorted_by"))
    shift = _matching(selection, *columns, with_findings=sort == "status").subquery()
    other = _matching(selection, *results.c["series_id", "rank"]).subquery()
    stronger = exists().where(other.c.series_id == shift.c.series_id, other.c.rank < shift.c.rank)
    order = shift.c.sorted_by.desc() if descending else shift.c.sorted_by.asc()
    if sort in ("percent", "month"):  # the two databases put NULL at opposite ends
        order = order.nulls_last()
    ties = [] if sort == "t" else [shift.c.abs_t.desc()]
    query = (
        select(shift.c.series_id, shift.c.rank)
        .where(or_(shift.c.rank == 0, ~stronger))
        .order_by(order, *ties, shift.c.series_id)
    )
    return [Key(*row) for row in connection.execute(query.offset(offset).limit(limit))]


def rows(connection: Connection, selection: Selection, keys: Sequence[Key]) -> list[Row[Any]]:
    """The results for those keys in their order, with names, verdicts and the comparison with the other run."""
    flagged, gone, sibling = flagged_clause(selection.limits), selection.change == "gone", results.alias()
    shifts = select(func.count()).where(
        sibling.c.run_id == results.c.run_id,
        sibling.c.series_id == results.c.series_id,
        flagged_clause(selection.limits, sibling),
    )
    query = (
        select(results, *series.c["unit", "currency"], product_labels.c.label, *verdicts.columns())
        .add_columns(flagged.label("flagged"), shifts.scalar_subquery().label("flagged_shifts"))
        .add_columns(*changes.columns(None if gone else selection.previous_id, flagged))
        .add_columns((changes.t_in(selection.run_id) if gone else results.c.abs_t).label("t_now"))
        .select_from(verdicts.with_findings(results.join(series), selection.measure))
        .outerjoin(product_labels, product_labels.c.product == results.c.product)
        .where(results.c.run_id == selection.source_id)
    )
    ids = [key.series_id for key in keys]
    found = {
        Key(row.series_id, row.rank): row
        for start in range(0, len(ids), _SERIES_A_QUERY)
        for row in connection.execute(query.where(results.c.series_id.in_(ids[start : start + _SERIES_A_QUERY])))
    }
    return [found[key] for key in keys if key in found]


def _matching(selection: Selection, *columns: Any, with_findings: bool = False) -> Select[Any]:
    source: FromClause = results
    if with_findings or selection.depends_on_triage:
        source = verdicts.with_findings(results, selection.measure)
    return select(*columns).select_from(source).where(results.c.run_id == selection.source_id, *_conditions(selection))


def _conditions(selection: Selection) -> list[ColumnElement[bool]]:
    flagged = flagged_clause(selection.limits)
    found = selection.keys.conditions(results, results.c.period)
    if selection.direction:
        found.append(results.c.direction == selection.direction)
    if selection.period is not None:
        found.append(results.c.period == selection.period)
    if selection.pattern:
        found.append(results.c.pattern == selection.pattern)
    if selection.assignee:
        found.append(verdicts.assignee == selection.assignee)
    if selection.status == "open":
        found.append(verdicts.is_open)
    elif selection.status:
        found.append(
            (verdicts.status if selection.status in verdicts.STATUSES else verdicts.outcome) == selection.status
        )
    if selection.change == "gone":
        found.append(changes.is_gone(selection.run_id, flagged))
    elif selection.change:
        found.append(
            (changes.is_new if selection.change == "new" else changes.is_changed)(selection.previous_id, flagged)
        )
    elif selection.flagged_only:
        found.append(flagged)
    return found

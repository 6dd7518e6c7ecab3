"""The queue: one row for each series, showing the strongest of its shifts that pass the filter."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import (
    BigInteger,
    ColumnElement,
    Connection,
    FromClause,
    Row,
    Select,
    Subquery,
    Text,
    and_,
    bindparam,
    case,
    cast,
    exists,
    func,
    or_,
    select,
    true,
)

from tsdash.store import changes, verdicts
from tsdash.store.common import chunks
from tsdash.store.queue_filters import KeyFilter
from tsdash.store.runs import FlagLimits, flagged_clause
from tsdash.store.tables.casework import actions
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
_RANKS = 256  # more shifts than any series can have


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
    within: tuple[int, ...] | None = None  # series known to hold every match: a few are quicker to look up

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


class Shifts(NamedTuple):
    """A set of shifts of one run, for counting."""

    codes: NDArray[np.int64]  # of series and rank, ascending
    periods: NDArray[np.int32]
    directions: NDArray[np.int8]

    def where(self, kept: NDArray[np.bool_]) -> "Shifts":
        return Shifts(self.codes[kept], self.periods[kept], self.directions[kept])

    def among(self, other: "Shifts") -> "Shifts":
        return self.where(np.append(other.codes, -1)[np.searchsorted(other.codes, self.codes)] == self.codes)

    def series_ids(self) -> NDArray[np.int64]:
        ids = self.codes // _RANKS
        return ids[np.diff(ids, prepend=-1) != 0]


def triage_stamp(connection: Connection) -> int | None:
    """Changes whenever a finding does."""
    return connection.scalar(select(func.max(actions.c.id)))


def count(connection: Connection, selection: Selection) -> int:
    return connection.scalar(select(func.count()).select_from(_strongest(selection))) or 0


def ranked(
    connection: Connection, selection: Selection, sort: str, descending: bool, offset: int = 0, limit: int | None = None
) -> list[Key]:
    """The strongest selected shift of each series, in order."""
    shift = _strongest(selection, results.c.abs_t, SORTS[sort].label("sorted_by"), with_findings=sort == "status")
    order = shift.c.sorted_by.desc() if descending else shift.c.sorted_by.asc()
    if sort in ("percent", "month"):  # the two databases put NULL at opposite ends
        order = order.nulls_last()
    ties = [] if sort == "t" else [shift.c.abs_t.desc()]
    query = select(shift.c.series_id, shift.c.rank).order_by(order, *ties, shift.c.series_id)
    return [Key(*row) for row in connection.execute(query.offset(offset).limit(limit))]


def with_further_shifts(connection: Connection, selection: Selection, keys: Sequence[Key]) -> list[Key]:
    """Each of `keys`, followed by the other selected shifts of its series."""
    further: dict[int, list[Key]] = {}
    query = _matching(selection, results.c.series_id, results.c.rank).where(results.c.rank > 0)
    for row in connection.execute(query.order_by(results.c.rank)):
        further.setdefault(row.series_id, []).append(Key(row.series_id, row.rank))
    return [each for key in keys for each in dict.fromkeys([key, *further.get(key.series_id, [])])]


def shifts(connection: Connection, selection: Selection) -> Shifts:
    """Every selected shift. They travel as one text, since a Python object for each would cost more than the query."""
    numbers = (cast(results.c.series_id, BigInteger) * _RANKS + results.c.rank, results.c.period, results.c.direction)
    lists = (func.aggregate_strings(cast(number, Text), ",") for number in numbers)
    texts = connection.execute(_matching(selection, *lists).where(results.c.period.is_not(None))).one()
    codes, periods, directions = (np.fromstring(text or "", np.int64, sep=",") for text in texts)
    order = np.argsort(codes)
    return Shifts(codes[order], periods[order].astype(np.int32), directions[order].astype(np.int8))


def rows(connection: Connection, selection: Selection, keys: Sequence[Key]) -> list[Row[Any]]:
    """The results for those keys in their order, with names, verdicts and the comparison with the other run."""
    gone = selection.change == "gone"
    limits: Any = selection.limits  # frozen, and so hashable, which its protocol does not say
    query = _details(selection.run_id, selection.previous_id, selection.measure, limits, gone)
    ids = [key.series_id for key in keys]
    found = {
        Key(row.series_id, row.rank): row for some in chunks(ids) for row in connection.execute(query, {"ids": some})
    }
    return [found[key] for key in keys if key in found]


@lru_cache(maxsize=32)  # building it takes longer than running it
def _details(run_id: int, previous_id: int | None, measure: str, limits: FlagLimits, gone: bool) -> Select[Any]:
    flagged = flagged_clause(limits)
    flagged_shifts = func.count(case((flagged, 1))).over(partition_by=results.c.series_id)
    return (
        select(results, *series.c["unit", "currency"], product_labels.c.label, *verdicts.columns())
        .add_columns(flagged.label("flagged"), flagged_shifts.label("flagged_shifts"))
        .add_columns(*changes.columns(None if gone else previous_id, flagged))
        .add_columns((changes.t_in(run_id) if gone else results.c.abs_t).label("t_now"))
        .select_from(verdicts.with_findings(results.join(series), measure))
        .outerjoin(product_labels, product_labels.c.product == results.c.product)
        .where(results.c.run_id == (previous_id if gone else run_id))
        .where(results.c.series_id.in_(bindparam("ids", expanding=True)))
    )


def _strongest(selection: Selection, *columns: Any, with_findings: bool = False) -> Subquery:
    """Of each series, the selected shift with the lowest rank."""
    key = results.c["series_id", "rank"]
    shift = _matching(selection, *key, *columns, with_findings=with_findings).subquery()
    other = _matching(selection, *key, by_key=True).subquery()
    stronger = exists().where(other.c.series_id == shift.c.series_id, other.c.rank < shift.c.rank)
    return select(shift).where(or_(shift.c.rank == 0, ~stronger)).subquery()


def _matching(selection: Selection, *columns: Any, with_findings: bool = False, by_key: bool = False) -> Select[Any]:
    source: FromClause = results
    if with_findings or selection.depends_on_triage:
        source = verdicts.with_findings(results, selection.measure)
    condition = and_(true(), *_conditions(selection))
    query = select(*columns).select_from(source).where(results.c.run_id == selection.source_id)
    if by_key:
        return query.where(_unindexed(condition))
    if selection.within is not None:
        return query.where(results.c.series_id.in_(selection.within), _unindexed(condition))
    return query.where(condition)


def _unindexed(condition: ColumnElement[bool]) -> ColumnElement[bool]:
    """For a look-up of one series. Given the plain condition, SQLite may walk the whole run by another index."""
    return case((condition, 1), else_=0) == 1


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

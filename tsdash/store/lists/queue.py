"""The queue's queries: a run's shifts as columns, the sets that filters pick from them, and the rows to show."""

from collections.abc import Sequence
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
    Text,
    bindparam,
    case,
    cast,
    func,
    select,
    true,
)

from tsdash.store.casework import verdicts
from tsdash.store.common import chunks
from tsdash.store.lists.columns import Columns
from tsdash.store.lists.key_filters import KEYS
from tsdash.store.runs import changes
from tsdash.store.runs.result_reading import FlagLimits, flagged_clause
from tsdash.store.tables.base import SERIES
from tsdash.store.tables.casework import actions, findings
from tsdash.store.tables.data import series
from tsdash.store.tables.runs import SIZE, results

Codes = NDArray[np.int64]  # of shifts: series and rank in one number

_RANKS = 256  # more shifts than any series can have
_SORTED_BY: dict[str, ColumnElement[Any]] = {
    "t": results.c.abs_t,
    "adjusted": func.abs(results.c.t_adjusted),
    "size": func.abs(SIZE),
    "tonnes": func.abs(results.c.tonnes),
    "money": func.abs(results.c.money),
    "percent": func.abs(results.c.percent),
    "month": results.c.period,
    "product": results.c.product,
    "origin": results.c.origin,
    "destination": results.c.destination,
    "pattern": results.c.pattern,
}
SORTS = (*_SORTED_BY, "status")
STATUS_FILTERS = ("open", *verdicts.STATUSES, *verdicts.OUTCOMES)
CHANGE_FILTERS = ("new", "lately", "clear", "revised", "changed", "gone")


class Key(NamedTuple):
    series_id: int
    rank: int


class Comparison(NamedTuple):
    """A run beside the one before it."""

    run_id: int
    previous_id: int | None
    measure: str
    limits: FlagLimits
    scope: str = SERIES


class Extent(NamedTuple):
    """Which of a run's shifts are read. Most pages need few of them."""

    scope: str = SERIES
    flagged_by: FlagLimits | None = None
    series_ids: tuple[int, ...] = ()


def shifts(connection: Connection, run_id: int, extent: Extent) -> Columns:
    """A column for each sort but status, and for the key, `flow` and `direction`; in the order of the keys."""
    conditions = [results.c.run_id == run_id, results.c.scope == extent.scope]
    if extent.flagged_by:
        conditions += [flagged_clause(extent.flagged_by), _in_flagged_series(connection, run_id, extent.flagged_by)]
    if extent.series_ids:
        conditions.append(results.c.series_id.in_(extent.series_ids))
    return _columns(connection, *conditions)


def gone_shifts(connection: Connection, runs: Comparison) -> Columns:
    """The same for the previous run's shifts that are no longer flagged."""
    gone = changes.is_gone(runs.run_id, flagged_clause(runs.limits))
    earlier = results.c.run_id == runs.previous_id, _in_flagged_series(connection, runs.previous_id, runs.limits)
    return _columns(connection, *earlier, results.c.scope == runs.scope, gone)


def codes_of(listed: Columns) -> Codes:
    return (listed["series_id"] * _RANKS + listed["rank"]).astype(np.int64)


def code_of(key: tuple[int, int]) -> int:
    return key[0] * _RANKS + key[1]


def flagged(connection: Connection, runs: Comparison, change: str = "") -> Codes:
    """All the flagged shifts, or those that are new or changed."""
    condition = flagged_clause(runs.limits)
    if change:
        condition = {"new": changes.is_new, "changed": changes.is_changed}[change](runs.previous_id, condition)
    return _codes(connection, results, results.c.run_id == runs.run_id, condition)


def triaged(connection: Connection, run_id: int, measure: str, field: str, value: str) -> Codes:
    """The shifts that have a finding with this status, outcome or assignee."""
    column = {"status": verdicts.status, "outcome": verdicts.outcome, "assignee": verdicts.assignee}[field]
    touched = results.c.series_id.in_(select(findings.c.series_id).correlate(None))  # spares a pass over the run
    source = verdicts.with_findings(results, measure)
    return _codes(connection, source, results.c.run_id == run_id, touched, column == value)


def triage_stamp(connection: Connection) -> int | None:
    """Changes whenever a finding does."""
    return connection.scalar(select(func.max(actions.c.id)))


def rows(connection: Connection, runs: Comparison, gone: bool, keys: Sequence[Key]) -> list[Row[Any]]:
    """The results for those keys in their order, with verdicts and the comparison with the other run."""
    query, ids = _details(runs, gone), [key.series_id for key in keys]
    found = {
        Key(row.series_id, row.rank): row
        for some in chunks(ids)
        for row in connection.execute(query, {"ids": some}).all()
    }
    return [found[key] for key in keys if key in found]


@lru_cache(maxsize=32)  # building it takes longer than running it
def _details(runs: Comparison, gone: bool) -> Select[Any]:
    flagged = flagged_clause(runs.limits)
    flagged_shifts = func.count(case((flagged, 1))).over(partition_by=results.c.series_id)
    return (
        select(results, SIZE.label("size"), *series.c["unit", "currency"], *verdicts.columns())
        .add_columns(flagged.label("flagged"), flagged_shifts.label("flagged_shifts"))
        .add_columns(*changes.columns(None if gone else runs.previous_id, flagged))
        .add_columns((changes.t_in(runs.run_id) if gone else results.c.abs_t).label("t_now"))
        .select_from(verdicts.with_findings(results.join(series), runs.measure))
        .where(results.c.run_id == (runs.previous_id if gone else runs.run_id))
        .where(results.c.series_id.in_(bindparam("ids", expanding=True)))
    )


def _in_flagged_series(connection: Connection, run_id: int | None, limits: FlagLimits) -> ColumnElement[bool]:
    """SQLite takes the index of flagged shifts only for a query that needs nothing else. Otherwise it reads the run."""
    if connection.dialect.name != "sqlite":
        return true()
    same = results.alias()
    return results.c.series_id.in_(
        select(same.c.series_id).where(same.c.run_id == run_id, flagged_clause(limits, same))
    )


def _columns(connection: Connection, *conditions: ColumnElement[bool]) -> Columns:
    sorted_by = (column.label(name) for name, column in _SORTED_BY.items())
    query = select(*results.c["series_id", "rank", "flow", "direction"], *sorted_by).where(*conditions)
    found = Columns.read(connection, query, (*KEYS, "pattern"))
    order = np.argsort(codes_of(found), kind="stable")
    return Columns({name: column[order] for name, column in found.numbers.items()}, found.texts)


def _codes(connection: Connection, source: FromClause, *conditions: ColumnElement[bool]) -> Codes:
    """They travel as one text, since a Python object for each would cost more than the query."""
    code = cast(results.c.series_id, BigInteger) * _RANKS + results.c.rank
    query = select(func.aggregate_strings(cast(code, Text), ",")).select_from(source).where(*conditions)
    return np.fromstring(connection.scalar(query) or "", np.int64, sep=",")

"""The early warnings of a run, as a list."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, case, func, select

from tsdash.store.lists.columns import Columns
from tsdash.store.lists.key_filters import KEYS
from tsdash.store.tables.base import SERIES
from tsdash.store.tables.data import series
from tsdash.store.tables.runs import early_warnings

_difference = (early_warnings.c.observed - early_warnings.c.expected).label("difference")
# The money so far or, without values, the difference so far. NULL in a run that did not work it out.
_stake = early_warnings.c.months * func.abs(
    case({0: _difference}, value=early_warnings.c.money, else_=early_warnings.c.money)
)

SORTS: dict[str, ColumnElement[Any]] = {
    "stake": _stake,
    "t": func.abs(early_warnings.c.t),
    "size": func.abs(_difference),
    "share": early_warnings.c.share,
    "month": early_warnings.c.period,
    "product": series.c.product,
    "origin": series.c.origin,
    "destination": series.c.destination,
}


def warnings(connection: Connection, run_id: int, scope: str = SERIES) -> Columns:
    """A column for each sort, and `id`, `flow` and `difference`."""
    query = (
        select(*series.c["id", "flow"], _difference, *(column.label(name) for name, column in SORTS.items()))
        .select_from(early_warnings.join(series))
        .where(early_warnings.c.run_id == run_id, series.c.scope == scope)
        .order_by(early_warnings.c.series_id)
    )
    return Columns.read(connection, query, KEYS)


def rows(connection: Connection, run_id: int, series_ids: Sequence[int]) -> list[Row[Any]]:
    """The warnings of one page, in its order."""
    query = (
        select(early_warnings, _difference, *series.c[(*KEYS, "unit", "currency")])
        .select_from(early_warnings.join(series))
        .where(early_warnings.c.run_id == run_id, early_warnings.c.series_id.in_(series_ids))
    )
    return sorted(connection.execute(query), key=lambda row: series_ids.index(row.series_id))

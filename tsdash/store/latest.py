"""The early warnings of a run, as a list."""

from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, Select, func, select

from tsdash.store.queue_filters import KeyFilter
from tsdash.store.tables.data import product_labels, series
from tsdash.store.tables.runs import early_warnings

_difference = early_warnings.c.observed - early_warnings.c.expected

SORTS: dict[str, ColumnElement[Any]] = {
    "t": func.abs(early_warnings.c.t),
    "size": func.abs(_difference),
    "share": early_warnings.c.share,
    "month": early_warnings.c.period,
    "product": series.c.product,
    "origin": series.c.origin,
    "destination": series.c.destination,
}


def count(connection: Connection, run_id: int, keys: KeyFilter, direction: int) -> int:
    return connection.scalar(_matching(run_id, keys, direction, func.count())) or 0


def rows(
    connection: Connection,
    run_id: int,
    keys: KeyFilter,
    direction: int,
    *,
    sort: str,
    descending: bool,
    offset: int,
    limit: int,
) -> list[Row[Any]]:
    named = series.c["flow", "product", "origin", "destination", "unit", "currency"]
    query = (
        _matching(run_id, keys, direction, early_warnings, _difference.label("difference"), *named)
        .add_columns(product_labels.c.label)
        .outerjoin(product_labels, product_labels.c.product == series.c.product)
        .order_by(SORTS[sort].desc() if descending else SORTS[sort], SORTS["t"].desc(), series.c.id)
    )
    return list(connection.execute(query.offset(offset).limit(limit)))


def _matching(run_id: int, keys: KeyFilter, direction: int, *columns: Any) -> Select[Any]:
    conditions = keys.conditions(series, early_warnings.c.period)
    if direction:
        conditions.append(_difference > 0 if direction > 0 else _difference < 0)
    return (
        select(*columns).select_from(early_warnings.join(series)).where(early_warnings.c.run_id == run_id, *conditions)
    )

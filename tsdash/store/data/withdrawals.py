"""Figures that a service has withdrawn: it revises a month by leaving a row out, not by sending a zero."""

from collections.abc import Sequence

import numpy as np
from sqlalchemy import ColumnElement, Connection, FromClause, case, exists, func, or_, select, union_all

from tsdash.store.bulk import insert_columns
from tsdash.store.common import refresh_statistics
from tsdash.store.data.staging import delivered, new_series, published, revised
from tsdash.store.tables.data import observations, series


def note_delivered(connection: Connection, rows: np.ndarray) -> None:
    """Note that these observations came, whether or not they change anything."""
    insert_columns(connection, delivered, {name: rows[name].tolist() for name in ("series_id", "period")})


def stage_withdrawn(connection: Connection, partners: Sequence[str]) -> int:
    """Stage a zero for each stored figure of these partners (or all) that did not come, and give their number.

    Only where the reporter sent other rows of that product and month: a month that is not published is not empty.
    """
    refresh_statistics(connection, delivered)
    keys = union_all(*(select(table.c.id, *_market(table)) for table in (series, new_series))).subquery()
    months = select(*list(keys.c)[1:], delivered.c.period).where(keys.c.id == delivered.c.series_id).distinct()
    connection.execute(published.insert().from_select(list(published.c), months))
    refresh_statistics(connection, published)

    old, partner = observations.c, case((series.c.flow == "export", series.c.destination), else_=series.c.origin)
    same_month = (column == own for column, own in zip(published.c, (*_market(series), old.period), strict=True))
    gone = (
        select(old.series_id, old.period, old.mass * 0, old.value * 0, old.mass, old.value)
        .join_from(series, observations)
        .where(series.c.product.in_(select(published.c.product)), series.c.absent == "zero")
        .where(func.length(partner) == 2, partner.not_in(("EU", "EA")))  # the importer leaves sums out
        .where(or_(old.mass != 0, old.value != 0), exists().where(*same_month))
        .where(~exists().where(delivered.c.series_id == old.series_id, delivered.c.period == old.period))
    )
    statement = revised.insert().from_select(list(revised.c), gone.where(partner.in_(partners)) if partners else gone)
    return connection.execute(statement.execution_options(preserve_rowcount=True)).rowcount


def _market(table: FromClause) -> tuple[ColumnElement, ...]:
    reporter = case((table.c.flow == "export", table.c.origin), else_=table.c.destination).label("reporter")
    return *table.c["panel_id", "flow", "product"], reporter

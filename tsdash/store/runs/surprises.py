"""The early warning of one series."""

from typing import NamedTuple

from sqlalchemy import Connection, select

from tsdash.store.tables.runs import early_warnings


class EarlyWarning(NamedTuple):
    period: int
    months: int
    observed: float
    expected: float
    t: float
    p_value: float
    tonnes: float | None  # at stake each period; None in a run that did not work it out
    money: float | None


def early_warning(connection: Connection, run_id: int, series_id: int) -> EarlyWarning | None:
    query = select(*early_warnings.c[EarlyWarning._fields]).filter_by(run_id=run_id, series_id=series_id)
    row = connection.execute(query).first()
    return EarlyWarning(*row) if row else None

"""The totals of a panel: their rows in `series`."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import Connection, exists, select

from tsdash.store.bulk import insert_records
from tsdash.store.common import chunks
from tsdash.store.runs.result_reading import StoredSeries
from tsdash.store.runs.run_reading import Run
from tsdash.store.tables.base import SERIES, TOTAL_REPORTER
from tsdash.store.tables.data import series
from tsdash.store.tables.runs import fits

NO_IMPORT = 0  # a total is made by a run


class TotalKey(NamedTuple):
    """What tells one total of a panel from another."""

    flow: str
    product: str
    origin: str
    destination: str
    unit: str
    currency: str | None
    scope: str


def known_ids(connection: Connection, panel_id: int, keys: Sequence[TotalKey]) -> dict[TotalKey, int]:
    """The ids of the stored totals of those keys' products."""
    query = select(series.c.id, *series.c[TotalKey._fields]).where(
        series.c.panel_id == panel_id, series.c.flow.in_({key.flow for key in keys}), series.c.scope != SERIES
    )
    return {
        TotalKey(*key): series_id
        for products in chunks(sorted({key.product for key in keys}))
        for series_id, *key in connection.execute(query.where(series.c.product.in_(products)))
    }


def add_totals(connection: Connection, panel_id: int, keys: Sequence[TotalKey]) -> dict[TotalKey, int]:
    """Give an id to each total that has none. It keeps that id in later runs, and so its findings."""
    known = known_ids(connection, panel_id, keys)
    common = {"panel_id": panel_id, "is_trade": True, "absent": "missing", "import_id": NO_IMPORT}
    new = [key._asdict() | {"summed_in": f"{key.unit} {key.currency}"} for key in keys if key not in known]
    if not new:
        return known
    insert_records(connection, series, new, **common)
    return known_ids(connection, panel_id, keys)


def totals_of(connection: Connection, run: Run, own: StoredSeries) -> dict[str, int]:
    """By scope, the ids of the run's totals of this series' product and partner."""
    route = (TOTAL_REPORTER, own.destination) if own.flow == "export" else (own.origin, TOTAL_REPORTER)
    key = (run.panel_id, own.flow, own.product, *route, own.unit)
    names = ("panel_id", "flow", "product", "origin", "destination", "unit")
    query = select(*series.c["scope", "id", "currency"]).filter_by(**dict(zip(names, key, strict=True)))
    in_run = exists().where(fits.c.run_id == run.id, fits.c.series_id == series.c.id)
    found = connection.execute(query.where(series.c.scope != SERIES, in_run).order_by(series.c.summed_in.desc()))
    return {row.scope: row.id for row in found if own.currency in (None, row.currency)}

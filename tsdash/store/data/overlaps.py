"""The stored aggregates whose details have come in. They stay in the store, so that an undo brings them back."""

from collections import defaultdict
from itertools import count

import numpy as np
from sqlalchemy import Connection, Subquery, exists, func, or_, select

from tsdash.reference.aggregates import ALL_PRODUCTS
from tsdash.reference.overlaps import KEY_FIELDS, beside_details, is_sum
from tsdash.store.data import staging
from tsdash.store.tables.data import observations, panels, series

_ROW = np.dtype([("id", "i4"), *((name, "i4") for name in KEY_FIELDS)])


def set_aside(connection: Connection, panel_id: int | None = None, *, staged: bool = False) -> set[int]:
    """The ids of the series, of one panel or of all, that runs and the data export leave out.

    With `staged`, as it will be once the import in hand is stored.
    """
    names = ("id", "panel_id", "is_trade", *KEY_FIELDS)
    observed = exists().where(observations.c.series_id == series.c.id)
    panel_ids = [*connection.scalars(select(panels.c.id))] if panel_id is None else [panel_id]
    stored = select(*series.c[names]).where(observed)
    source = stored.subquery()
    if staged:
        panel_ids += connection.scalars(select(staging.new_panels.c.id))
        # Under an OR, Postgres would read all the added rows again for each total and each empty series.
        refilled = select(*series.c[names]).where(~observed, series.c.id.in_(select(staging.added.c.series_id)))
        source = stored.union_all(refilled, select(*staging.new_series.c[names])).subquery()
    return {series_id for panel in panel_ids for series_id in _of_panel(connection, source, panel)}


def _of_panel(connection: Connection, source: Subquery, panel_id: int) -> list[int]:
    query = select(*source.c["id", *KEY_FIELDS]).where(source.c.panel_id == panel_id, source.c.is_trade)
    no_country = (or_(func.length(place) > 2, place.in_(("EU", "EA"))) for place in source.c["origin", "destination"])
    if connection.execute(query.where(or_(source.c.product == ALL_PRODUCTS, *no_country)).limit(1)).first() is None:
        return []
    numbers: dict[str, int] = defaultdict(count().__next__)
    found = connection.execute(query, execution_options={"yield_per": 10_000})
    rows = np.fromiter(((id_, flow == "export", *map(numbers.__getitem__, key)) for id_, flow, *key in found), _ROW)
    texts = list(numbers)
    summed = np.zeros(len(rows), bool)
    for role in KEY_FIELDS[1:]:
        summed |= np.isin(rows[role], [number for number in np.unique(rows[role]) if is_sum(role, texts[number])])
    return list(rows["id"][summed][beside_details(rows[summed], [rows], texts)].tolist())

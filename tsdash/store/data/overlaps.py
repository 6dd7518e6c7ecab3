"""The stored aggregates whose details have come in. They stay in the store, so that an undo brings them back."""

from collections import defaultdict
from itertools import count

import numpy as np
from sqlalchemy import Connection, exists, func, or_, select

from tsdash.reference.aggregates import ALL_PRODUCTS
from tsdash.reference.overlaps import KEY_FIELDS, beside_details, is_sum
from tsdash.store.tables.data import observations, panels, series

_ROW = np.dtype([("id", "i4"), *((name, "i4") for name in KEY_FIELDS)])


def set_aside(connection: Connection, panel_id: int | None = None) -> set[int]:
    """The ids of the series, of one panel or of all, that runs and the data export leave out."""
    panel_ids = connection.scalars(select(panels.c.id)).all() if panel_id is None else [panel_id]
    return {series_id for panel in panel_ids for series_id in _of_panel(connection, panel)}


def _of_panel(connection: Connection, panel_id: int) -> list[int]:
    observed = exists().where(observations.c.series_id == series.c.id)
    query = select(*series.c["id", *KEY_FIELDS]).where(series.c.panel_id == panel_id, series.c.is_trade, observed)
    no_country = (or_(func.length(place) > 2, place.in_(("EU", "EA"))) for place in series.c["origin", "destination"])
    if connection.execute(query.where(or_(series.c.product == ALL_PRODUCTS, *no_country)).limit(1)).first() is None:
        return []
    numbers: dict[str, int] = defaultdict(count().__next__)
    found = connection.execute(query, execution_options={"yield_per": 10_000})
    rows = np.fromiter(((id_, flow == "export", *map(numbers.__getitem__, key)) for id_, flow, *key in found), _ROW)
    texts = list(numbers)
    summed = np.zeros(len(rows), bool)
    for role in KEY_FIELDS[1:]:
        summed |= np.isin(rows[role], [number for number in np.unique(rows[role]) if is_sum(role, texts[number])])
    return list(rows["id"][summed][beside_details(rows[summed], [rows], texts)].tolist())

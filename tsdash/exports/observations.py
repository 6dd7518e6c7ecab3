"""The stored observations as a tidy CSV, which can be imported again."""

from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from sqlalchemy import Connection

from tsdash import periods
from tsdash.exports.writer import Cell, Table, save_csv
from tsdash.store.data import imports
from tsdash.store.database import Store

EXPORT_COLUMNS = ("product", "origin", "destination", "period", "tonnes", "value", "currency", "flow")


class _Figure(float):
    """Written as it was imported: 5, not 5.0, and without the noise of a converted unit."""

    def __repr__(self) -> str:
        return f"{self:.15g}"


def export_data(store: Store, path: str | Path) -> int:
    """Write one row for each observation, and return their number. A failure leaves an older file as it was."""
    with store.read() as connection:
        return save_csv(Table("Observations", EXPORT_COLUMNS, _rows(connection)), Path(path))


def _rows(connection: Connection) -> Iterator[tuple[Cell, ...]]:
    label = lru_cache(None)(periods.label)
    for *key, calendar, period, mass, value, currency, flow in imports.all_observations(connection):
        money = (None, None) if value is None else (_Figure(value), currency)
        yield *key, label(period, calendar), None if mass is None else _Figure(mass), *money, flow

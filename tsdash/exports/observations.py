"""The stored observations as a tidy CSV, which can be imported again."""

from functools import lru_cache
from pathlib import Path

from tsdash import periods
from tsdash.errors import UserError
from tsdash.exports.csv_files import csv_writer, inert
from tsdash.store.data import imports
from tsdash.store.database import Store

EXPORT_COLUMNS = ("product", "origin", "destination", "period", "tonnes", "value", "currency", "flow")


def export_data(store: Store, path: str | Path) -> int:
    """Write one row for each observation, and return their number. A failure leaves an older file as it was."""
    path, count = Path(path), 0
    label, text = lru_cache(None)(periods.label), lru_cache(2**16)(inert)
    try:
        with store.read() as connection, csv_writer(path) as writer:
            writer.writerow(EXPORT_COLUMNS)
            for *key, calendar, period, mass, value, currency, flow in imports.all_observations(connection):
                figures = (_number(mass), _number(value), "" if value is None else currency)
                writer.writerow((*map(text, key), label(period, calendar), *figures, flow))
                count += 1
    except OSError as error:
        raise UserError(f"{path} cannot be written: {error.strerror or error}") from None
    return count


def _number(number: float | None) -> str:
    return "" if number is None else f"{number:.15g}"

"""The stored observations as a tidy CSV, which can be imported again."""

import csv
from functools import lru_cache
from pathlib import Path
from uuid import uuid4

from tsdash import periods
from tsdash.errors import UserError
from tsdash.store import imports
from tsdash.store.database import Store

EXPORT_COLUMNS = ("product", "origin", "destination", "period", "tonnes", "value", "currency", "flow")


def export_data(store: Store, path: str | Path) -> int:
    """Write one row for each observation, and return their number. A failure leaves an older file as it was."""
    path, count = Path(path), 0
    label, text = lru_cache(None)(periods.label), lru_cache(2**16)(_as_text)
    in_place = path.exists() and not path.is_file()  # such as /dev/stdout
    draft = path if in_place else path.with_name(f".{uuid4().hex}.part")
    try:
        with store.read() as connection, draft.open("w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file)
            writer.writerow(EXPORT_COLUMNS)
            for *key, calendar, period, mass, value, currency, flow in imports.all_observations(connection):
                figures = (_number(mass), _number(value), "" if value is None else currency)
                writer.writerow((*map(text, key), label(period, calendar), *figures, flow))
                count += 1
        if not in_place:
            draft.replace(path)
    except OSError as error:
        raise UserError(f"{path} cannot be written: {error.strerror or error}") from None
    finally:
        if not in_place and draft.exists():
            draft.unlink()
    return count


def _as_text(text: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text


def _number(number: float | None) -> str:
    return "" if number is None else f"{number:.15g}"

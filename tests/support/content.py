"""A store's content as plain data, to compare; and the stored database of each format."""

import hashlib
import shutil
from datetime import date
from pathlib import Path

from sqlalchemy import select

from tsdash.store.tables import metadata

FORMATS = Path(__file__).parents[1] / "store" / "formats"
STORED_FORMATS = sorted(path.stem for path in FORMATS.glob("*.sqlite"))  # one for each release


def content(store, skip=()):
    with store.read() as connection:
        return {
            name: [
                {column: _plain(value) for column, value in row.items()}
                for row in connection.execute(select(table).order_by(*table.primary_key)).mappings()
            ]
            for name, table in metadata.tables.items()
            if name not in skip
        }


def _plain(value):
    if isinstance(value, bytes):
        return hashlib.sha256(value).hexdigest()[:16]
    return value.isoformat() if isinstance(value, date) else value


def copy_of_stored(folder, number="0001"):
    return Path(shutil.copy(FORMATS / f"{number}.sqlite", folder / f"format-{number}.db"))

"""Dated notes on a product or an origin."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Connection, insert, select, update

from tsdash.periods import Calendar
from tsdash.store.common import now
from tsdash.store.tables.casework import dated_notes


@dataclass(frozen=True)
class DatedNote:
    id: int
    product: str
    origin: str
    month: int
    text: str
    author: str
    at: datetime

    def period(self, calendar: Calendar) -> int | None:
        """Where the note belongs on a chart. An undated series has no such place."""
        return {"month": self.month, "quarter": self.month // 3}.get(calendar)

    def covers(self, product: str) -> bool:
        # Only product codes nest: a note on the shop "A" says nothing of the shop "AB".
        nests = self.product == "" or (self.product.isdigit() and len(self.product) % 2 == 0)
        return product.startswith(self.product) if nests else product == self.product


def for_series(connection: Connection, product: str, origin: str, buyer: str = "") -> list[DatedNote]:
    """The notes on this product, on a heading above it or on either country, in order of time.

    `buyer` is the destination of an export.
    """
    query = (
        select(*dated_notes.c["id", "product", "origin", "month", "text", "author", "at"])
        .where(dated_notes.c.removed_at.is_(None), dated_notes.c.origin.in_(["", origin, buyer]))
        .where(dated_notes.c.product.in_([product[:length] for length in range(len(product) + 1)]))
        .order_by(dated_notes.c.month, dated_notes.c.id)
    )
    return [note for row in connection.execute(query) if (note := DatedNote(*row)).covers(product)]


def add(connection: Connection, product: str, origin: str, month: int, text: str, author: str) -> int:
    row = {"product": product, "origin": origin, "month": month, "text": text, "author": author, "at": now()}
    return connection.execute(insert(dated_notes).returning(dated_notes.c.id), row).scalar_one()


def remove(connection: Connection, note_id: int, author: str) -> None:
    """Take the note off the charts. Its row stays, with who removed it and when."""
    shown = update(dated_notes).where(dated_notes.c.id == note_id, dated_notes.c.removed_at.is_(None))
    connection.execute(shown.values(removed_by=author, removed_at=now()))

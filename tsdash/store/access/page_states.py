"""The state of each analyst's Data page, and the uploaded files that wait there."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, select

from tsdash.store.common import now
from tsdash.store.tables.page_states import page_states, upload_parts


def load(connection: Connection, owner: str) -> dict[str, Any]:
    """The stored state; empty for someone who has none."""
    return connection.scalar(select(page_states.c.state).where(page_states.c.owner == owner)) or {}


def save(connection: Connection, owner: str, state: dict[str, Any]) -> None:
    """Replace the stored state."""
    row = {"state": state, "changed_at": now()}
    if not connection.execute(page_states.update().where(page_states.c.owner == owner).values(row)).rowcount:
        connection.execute(page_states.insert().values(owner=owner, **row))


def clear_untouched(connection: Connection, since: datetime) -> None:
    """Remove the states that have not changed since then, with their files."""
    old = page_states.c.changed_at < since
    connection.execute(upload_parts.delete().where(upload_parts.c.owner.in_(select(page_states.c.owner).where(old))))
    connection.execute(page_states.delete().where(old))


def add_part(connection: Connection, owner: str, file: int, part: int, content: bytes) -> None:
    """Store the next piece of a waiting file."""
    connection.execute(upload_parts.insert().values(owner=owner, file=file, part=part, content=content))


def parts(connection: Connection, owner: str, file: int) -> Iterator[bytes]:
    """A waiting file, one piece in memory at a time."""
    query = select(upload_parts.c.content).where(upload_parts.c.owner == owner, upload_parts.c.file == file)
    yield from connection.scalars(query.order_by(upload_parts.c.part).execution_options(yield_per=1))


def delete_files(connection: Connection, owner: str) -> None:
    """Remove all files that wait for this analyst."""
    connection.execute(upload_parts.delete().where(upload_parts.c.owner == owner))

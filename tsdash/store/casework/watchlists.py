"""Saved queue filters, shared by everyone who uses the store."""

from sqlalchemy import Connection, delete, insert, select, update

from tsdash.errors import UserError
from tsdash.store.tables.watchlists import watchlists


def list_watchlists(connection: Connection) -> dict[str, str]:
    """Each name with its query, in order of name."""
    found = connection.execute(select(*watchlists.c["name", "query"]))
    return {row.name: row.query for row in sorted(found, key=lambda row: row.name.casefold())}


def save(connection: Connection, name: str, query: str, author: str, *, replace: bool = False) -> None:
    named = watchlists.c.name == name
    owner = connection.scalar(select(watchlists.c.author).where(named))
    if owner is None:
        connection.execute(insert(watchlists).values(name=name, query=query, author=author))
    elif replace:
        connection.execute(update(watchlists).where(named).values(query=query, author=author))
    else:
        raise UserError(f"{owner} has saved a watchlist called “{name}”. Choose another name, or replace it.")


def remove(connection: Connection, name: str) -> None:
    if not connection.execute(delete(watchlists).where(watchlists.c.name == name)).rowcount:
        raise UserError(f"There is no watchlist called “{name}”.")

"""Remembered fetches, and what a fetch needs to know of the panel that it fills."""

from collections.abc import Iterable, Sequence
from typing import Any

from sqlalchemy import Connection, Row, Select, exists, select

from tsdash.store.common import now
from tsdash.store.tables.data import observations, panels, series
from tsdash.store.tables.fetches import fetches

_LARGEST_ID = 2**31 - 1

Versions = dict[str, Sequence[Any]]  # by a bulk file's name: its version, and the import that brought it


def all_fetches(connection: Connection) -> Sequence[Row[Any]]:
    """Oldest first."""
    return connection.execute(select(fetches).order_by(fetches.c.id)).all()


def add_fetch(connection: Connection, identity: str, query: dict[str, Any], latest: int, versions: Versions) -> None:
    """Remember a fetch. One that is known already keeps its number, and the wider span of months."""
    old = connection.execute(select(fetches).where(fetches.c.identity == identity)).first()
    if old is None:
        row = {"query": query, "latest": latest, "versions": versions, "fetched_at": now()}
        connection.execute(fetches.insert().values(identity=identity, **row))
        return
    query = query | {"first": min(query["first"], old.query["first"])}
    connection.execute(fetches.update().where(fetches.c.id == old.id).values(query=query))
    renew_fetch(connection, old.id, max(latest, old.latest), versions)


def renew_fetch(connection: Connection, fetch_id: int, latest: int, versions: Versions) -> None:
    """Note that a fetch has been repeated, unless it was forgotten meanwhile."""
    known = connection.scalar(select(fetches.c.versions).where(fetches.c.id == fetch_id)) or {}
    changed = {name: entry for name, entry in versions.items() if name not in known or known[name][0] != entry[0]}
    row = {"latest": latest, "versions": known | changed, "fetched_at": now()}
    connection.execute(fetches.update().where(fetches.c.id == fetch_id).values(row))


def forget_files(connection: Connection, import_id: int) -> None:
    """Have the next update fetch again the bulk files of an import that is undone."""
    for row in all_fetches(connection):
        kept = {name: entry for name, entry in row.versions.items() if entry[1] != import_id}
        connection.execute(fetches.update().where(fetches.c.id == row.id).values(versions=kept))


def delete_fetch(connection: Connection, fetch_id: int) -> bool:
    """False if there was none."""
    return 0 < fetch_id <= _LARGEST_ID and bool(
        connection.execute(fetches.delete().where(fetches.c.id == fetch_id)).rowcount
    )


def currencies(connection: Connection, panel: str) -> set[str]:
    """Those in which the panel has figures."""
    return set(connection.scalars(_of_panel(panel, "currency").where(series.c.currency.is_not(None))))


def products(connection: Connection, panel: str, prefixes: Iterable[str]) -> set[str]:
    """The panel's products that have figures, under these prefixes."""
    wanted = tuple(prefixes)
    return {code for code in connection.scalars(_of_panel(panel, "product")) if code.startswith(wanted)}


def _of_panel(panel: str, column: str) -> Select:
    observed = exists().where(observations.c.series_id == series.c.id)
    return select(series.c[column]).distinct().join_from(series, panels).where(panels.c.name == panel, observed)

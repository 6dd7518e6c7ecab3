"""The keys that a run holds. They are counted when it ends, so that no page has to read all of its rows."""

from collections import defaultdict
from typing import NamedTuple

from sqlalchemy import Connection, func, select, update

from tsdash.store.lists.key_filters import Facets
from tsdash.store.tables.base import PRICE, SERIES, TOTAL
from tsdash.store.tables.runs import results, runs


class Census(NamedTuple):
    """Of the series of a run, or of its totals of one scope."""

    facets: Facets
    regular: dict[str, dict[str, int]]  # by flow and reporter, the series that trade regularly


def take_census(connection: Connection, run_id: int) -> dict[str, Census]:
    """By scope."""
    keys: dict[str, list[set[str]]] = {scope: [set() for _ in Facets._fields] for scope in (SERIES, TOTAL, PRICE)}
    regular: dict[str, dict[str, dict[str, int]]] = {scope: defaultdict(lambda: defaultdict(int)) for scope in keys}
    of_run = results.c.run_id == run_id, results.c.rank == 0
    for scope, product in connection.execute(select(*results.c["scope", "product"]).where(*of_run).distinct()):
        keys[scope][0].add(product)
    route = results.c["scope", "origin", "destination", "flow"]
    routes = select(*route, func.count().filter(results.c.pattern == "regular")).where(*of_run).group_by(*route)
    for scope, origin, destination, flow, count in map(tuple, connection.execute(routes)):
        for found, text in zip(keys[scope][1:], (origin, destination, flow), strict=True):
            found.add(text)
        regular[scope][flow][origin if flow == "export" else destination] += count
    return {
        scope: Census(Facets(*(tuple(sorted(found - {""})) for found in keys[scope])), regular[scope]) for scope in keys
    }


def store_census(connection: Connection, run_id: int, census: dict[str, Census]) -> None:
    connection.execute(update(runs).where(runs.c.id == run_id).values(census=census))


def load_census(connection: Connection, run_id: int) -> dict[str, Census]:
    """A run of format 0001 kept none, and is counted now."""
    if not (stored := connection.scalar(select(runs.c.census).where(runs.c.id == run_id))):
        return take_census(connection, run_id)
    return {scope: Census(Facets(*map(tuple, facets)), regular) for scope, (facets, regular) in stored.items()}

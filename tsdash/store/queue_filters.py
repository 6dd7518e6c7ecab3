"""Which series a list holds, as SQL conditions. The queue and the early warnings share them."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, FromClause, and_, false, not_, or_, select, true

from tsdash.store.tables.data import product_labels, series
from tsdash.store.tables.runs import results

_LAST_CHARACTER = "\U0010ffff"


class Facets(NamedTuple):
    """The values that a run's keys take."""

    products: tuple[str, ...]
    origins: tuple[str, ...]
    destinations: tuple[str, ...]
    flows: tuple[str, ...]


class Word(NamedTuple):
    """The codes that one word of a search stands for. A series needs one of them."""

    products: tuple[str, ...]
    origins: tuple[str, ...]
    destinations: tuple[str, ...]


class Membership(NamedTuple):
    origins: tuple[str, ...]
    first_period: int
    last_period: int


@dataclass(frozen=True)
class KeyFilter:
    words: tuple[Word, ...] = ()
    prefixes: tuple[str, ...] = ()
    origin: str = ""
    destination: str = ""
    flow: str = ""
    outside: tuple[Membership, ...] | None = None  # leave out origins while they were members

    def conditions(self, table: FromClause, period: ColumnElement[Any]) -> list[ColumnElement[bool]]:
        key = table.c
        found = [key[name] == value for name in ("origin", "destination", "flow") if (value := getattr(self, name))]
        if self.prefixes:
            found.append(
                or_(*(and_(key.product >= text, key.product < text + _LAST_CHARACTER) for text in self.prefixes))
            )
        for word in self.words:
            parts = zip((key.product, key.origin, key.destination), word, strict=True)
            found.append(or_(false(), *(column.in_(codes) for column, codes in parts if codes)))
        if self.outside is not None:
            inside = (and_(key.origin.in_(codes), period.between(first, last)) for codes, first, last in self.outside)
            found += [key.origin != "", period.is_not(None), and_(true(), *map(not_, inside))]
        return found


def facets(connection: Connection, run_id: int) -> Facets:
    def values(name: str) -> tuple[str, ...]:
        query = select(results.c[name]).where(results.c.run_id == run_id).distinct()
        return tuple(sorted(value for value in connection.scalars(query) if value))

    return Facets(*map(values, ("product", "origin", "destination", "flow")))


def labels(connection: Connection) -> dict[str, str]:
    return {row.product: row.label for row in connection.execute(select(*product_labels.c["product", "label"]))}


def has_series(connection: Connection) -> bool:
    return connection.scalar(select(series.c.id).limit(1)) is not None

"""Which series a list holds, by their keys. The queue and the early warnings share these filters."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from sqlalchemy import Connection, select

from tsdash.store.runs.columns import Columns, Mask
from tsdash.store.tables.data import product_labels, series

KEYS = ("product", "origin", "destination", "flow")


class Facets(NamedTuple):
    """The values that a run's keys take."""

    products: tuple[str, ...]
    origins: tuple[str, ...]
    destinations: tuple[str, ...]
    flows: tuple[str, ...]

    @classmethod
    def of(cls, *lists: Columns) -> Self:
        merged = (sorted(text for rows in lists for text in rows.texts[name] if text) for name in KEYS)
        return cls(*(tuple(dict.fromkeys(texts)) for texts in merged))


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

    def passing(self, rows: Columns) -> Mask:
        found = np.ones(len(rows), bool)
        for name in ("origin", "destination", "flow"):
            if value := getattr(self, name):
                found &= rows.among(name, [value])
        if self.prefixes:
            found &= rows.where("product", lambda code: code.startswith(self.prefixes))
        for word in self.words:
            found &= np.any([rows.among(name, codes) for name, codes in zip(KEYS, word, strict=False)], axis=0)
        if self.outside is not None:
            period = rows["month"]
            found &= rows.where("origin", bool) & ~np.isnan(period)
            for origins, first, last in self.outside:
                found &= ~(rows.among("origin", origins) & (first <= period) & (period <= last))
        return found


def labels(connection: Connection) -> dict[str, str]:
    return {row.product: row.label for row in connection.execute(select(*product_labels.c["product", "label"]))}


def has_series(connection: Connection) -> bool:
    return connection.scalar(select(series.c.id).limit(1)) is not None

"""Which series a list holds, by their keys. The queue and the early warnings share these filters."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, select

from tsdash.periods import PER_YEAR, Calendar
from tsdash.reference.customs_unions import customs_union
from tsdash.store.lists.columns import Columns, Mask
from tsdash.store.tables.base import TOTAL_REPORTER
from tsdash.store.tables.data import series

KEYS = ("product", "origin", "destination", "flow")


class Facets(NamedTuple):
    """The values that a run's keys take."""

    products: tuple[str, ...]
    origins: tuple[str, ...]
    destinations: tuple[str, ...]
    flows: tuple[str, ...]

    @classmethod
    def of(cls, rows: Columns) -> Self:
        return cls(*(tuple(filter(None, rows.texts[name])) for name in KEYS))

    def joined(self, other: "Facets") -> "Facets":
        return Facets(*(tuple(dict.fromkeys(sorted(own + more))) for own, more in zip(self, other, strict=True)))


class Word(NamedTuple):
    """The codes that one word of a search stands for. A series needs one of them."""

    products: tuple[str, ...]
    origins: tuple[str, ...]
    destinations: tuple[str, ...]


class Membership(NamedTuple):
    origins: tuple[str, ...]
    first_period: int
    last_period: int


class Dutiable(NamedTuple):
    """Trade that crossed a customs border at the time of its shift or, without a shift, at the end of the window."""

    window: range
    calendar: Calendar

    def passing(self, rows: Columns) -> Mask:
        periods = np.nan_to_num(rows["month"], nan=self.window[-1])
        at = (periods - self.window.start).clip(0, len(self.window) - 1).astype(np.intp)
        origin, destination = (_unions(rows.texts[name], *self)[rows[name], at] for name in ("origin", "destination"))
        return (origin == 0) | (origin != destination) | ~rows.where("origin", bool)


@lru_cache(maxsize=32)
def _unions(codes: tuple[str, ...], window: range, calendar: Calendar) -> NDArray[np.int64]:
    """For each country and period a number for its customs union, or 0. An unnamed reporter counts as the EU."""
    months = [at * 12 // PER_YEAR[calendar] for at in window]
    named = ("EU" if code in ("", TOTAL_REPORTER) else code for code in codes)
    unions = [[hash(customs_union(code, month) or 0) for month in months] for code in named]
    return np.array(unions, np.int64).reshape(len(codes), len(window))


@dataclass(frozen=True)
class KeyFilter:
    words: tuple[Word, ...] = ()
    prefixes: tuple[str, ...] = ()
    origin: str = ""
    destination: str = ""
    flow: str = ""
    outside: tuple[Membership, ...] | None = None  # leave out origins while they were members
    dutiable: Dutiable | None = None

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
        if self.dutiable is not None:
            found &= self.dutiable.passing(rows)
        return found


def has_series(connection: Connection) -> bool:
    return connection.scalar(select(series.c.id).limit(1)) is not None

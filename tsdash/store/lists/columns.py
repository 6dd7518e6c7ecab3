"""A list's rows as NumPy columns, which filter and sort in a hundredth of the time that a database takes."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, Select

Mask = NDArray[np.bool_]
Places = NDArray[np.intp]

_ROWS_A_READ = 500  # longer lists of rows outlive the garbage collector's cheap passes


@dataclass(frozen=True, eq=False)
class Columns:
    """A column of texts holds each text's place in `texts`, so that it sorts as they do. NULL is NaN.

    The column `t` decides between rows that a sort finds equal; after that they keep the query's order.
    """

    numbers: dict[str, NDArray[Any]]
    texts: dict[str, tuple[str, ...]]

    @classmethod
    def read(cls, connection: Connection, query: Select[Any], texts: Iterable[str]) -> Self:
        """`texts` names the columns that are not numbers."""
        seen: dict[str, dict[str, int]] = {name: defaultdict(count().__next__) for name in texts}
        parts = {name: [np.zeros(0)] for name in query.selected_columns.keys()}  # noqa: SIM118 (not a dict)
        for rows in connection.execute(query).partitions(_ROWS_A_READ):
            for name, cells in zip(parts, zip(*rows, strict=True), strict=True):
                parts[name].append(np.fromiter(map(seen[name].__getitem__, cells) if name in seen else cells, float))
        numbers: dict[str, NDArray[Any]] = {name: np.concatenate(part) for name, part in parts.items()}
        ordered = {name: tuple(sorted(found)) for name, found in seen.items()}
        for name, found in seen.items():
            numbers[name] = np.argsort([found[text] for text in ordered[name]])[numbers[name].astype(np.intp)]
        return cls(numbers, ordered)

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.numbers[name]

    def __len__(self) -> int:
        return len(self["t"])

    def where(self, name: str, test: Callable[[str], bool]) -> Mask:
        """The rows whose text passes the test, which is put to each text only once."""
        return np.fromiter(map(test, self.texts[name]), bool)[self[name]]

    def among(self, name: str, texts: Iterable[str]) -> Mask:
        return self.where(name, frozenset(texts).__contains__)

    def sort(self, chosen: Mask, by: NDArray[Any], descending: bool, limit: int | None = None) -> Places:
        """The first `limit` of the chosen rows in the order of a column, with NaN last either way."""
        places = self._by_t.compress(chosen[self._by_t])
        keys = np.fmin(-by[places] if descending else by[places], np.inf)
        if limit is not None and limit < len(places):
            near = keys <= np.partition(keys, limit)[limit]
            places, keys = places[near], keys[near]
        return places[np.argsort(keys, kind="stable")[:limit]]

    @cached_property
    def _by_t(self) -> Places:
        return np.argsort(-self["t"], kind="stable")

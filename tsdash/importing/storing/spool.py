"""The tidy table, kept on disk while it grows and read back in batches of whole series."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO

import numpy as np

from tsdash.importing.cells.keys import Vocabulary
from tsdash.importing.storing.unread import Unread
from tsdash.periods import Calendar
from tsdash.reference.code_changes import CodeChange
from tsdash.reference.duties import Duty

BATCH_ROWS = 200_000

ROW = np.dtype(
    [
        ("product", "i4"),  # these three and the currency are numbers of the Vocabulary
        ("origin", "i4"),
        ("destination", "i4"),
        ("currency", "i4"),
        ("flow", "i1"),
        ("breakdown", "i1"),  # 0 in a total; else which of its breakdowns the row is part of, the coarser the lower
        ("source", "i4"),
        ("unread", "u4"),  # a mark for its cells in the columns that were not understood
        ("period", "i4"),
        ("mass", "f8"),
        ("value", "f8"),
    ]
)


@dataclass
class Source:
    """What the rows of one table have in common."""

    name: str
    is_trade: bool
    single: bool
    split_rows: bool
    unread: Unread
    parcel_value: float
    unit: str = "t"
    calendar: Calendar | None = None
    days: set[int] = field(default_factory=set)  # where the table gives full dates


@dataclass
class Reference:
    """What the tables of names, code changes and duties hold."""

    names: dict[str, str] = field(default_factory=dict)
    changes: set[CodeChange] = field(default_factory=set)
    duties: dict[tuple, Duty] = field(default_factory=dict)  # by identity

    def __bool__(self) -> bool:
        return bool(self.names or self.changes or self.duties)


class Spool:
    """An external sort by product: each chunk is sorted on its own, and a batch takes a slice of each."""

    def __init__(self, file: IO[bytes]) -> None:
        self.vocabulary = Vocabulary()
        self.sources: list[Source] = []
        self.labels: dict[str, str] = {}  # those that came with figures
        self.uncoded: set[str] = set()  # the products of official files that have a label in place of a code
        self.reference = Reference()
        self.rows = 0
        self._file = file
        self._chunks: list[tuple[np.ndarray, np.ndarray]] = []  # its products, and the rows where they start and end

    def add(self, rows: np.ndarray) -> None:
        rows = rows[np.argsort(rows["product"], kind="stable")]
        products, starts = np.unique(rows["product"], return_index=True)
        self._chunks.append((products, self.rows + np.append(starts, len(rows))))
        unwritten = rows.view(np.uint8).data
        while unwritten:  # an unbuffered file can take a part, and fail only on the next write
            unwritten = unwritten[self._file.write(unwritten) :]
        self.rows += len(rows)

    def batches(self) -> Iterator[np.ndarray]:
        counts = np.zeros(len(self.vocabulary.texts), np.int64)
        for products, bounds in self._chunks:
            counts[products] += np.diff(bounds)
        batch_of_product = (np.cumsum(counts) - counts) // BATCH_ROWS
        for batch in np.unique(batch_of_product[counts > 0]):
            low, high = np.searchsorted(batch_of_product, [batch, batch + 1])
            slices = [bounds[np.searchsorted(products, [low, high])] for products, bounds in self._chunks]
            yield np.concatenate([self._read(start, stop) for start, stop in slices if stop > start])

    def _read(self, start: int, stop: int) -> np.ndarray:
        self._file.seek(int(start) * ROW.itemsize)
        return np.frombuffer(self._file.read(int(stop - start) * ROW.itemsize), ROW)

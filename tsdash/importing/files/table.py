"""A table of text cells, read in chunks, whose cells know where they came from."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tsdash.errors import UserError
from tsdash.importing import limits

HEAD_ROWS = 200
CHUNK_CELLS = 1_000_000
_SHOWN_CHARACTERS = 60


@dataclass(frozen=True)
class Cells:
    """One column of a chunk, trimmed. `place` names the file, line and column of a cell by its index."""

    text: pa.Array
    place: Callable[[int], str]

    def distinct(self) -> list[str]:
        return pc.unique(self.text).to_pylist()

    def take(self, rows: np.ndarray) -> "Cells":
        if len(rows) == len(self.text):
            return self
        return Cells(self.text.take(rows), lambda index: self.place(int(rows[index])))

    def filled(self) -> np.ndarray:
        return ~self.equals("")

    def equals(self, text: str, any_case: bool = False) -> np.ndarray:
        same = pc.equal(pc.ascii_lower(self.text), text.lower()) if any_case else pc.equal(self.text, text)
        return same.to_numpy(zero_copy_only=False)

    def matches(self, pattern: str) -> np.ndarray:
        return pc.match_substring_regex(self.text, pattern).to_numpy(zero_copy_only=False)

    def map(self, read: Callable[[str], Any], dtype: Any) -> np.ndarray:
        """Apply `read` once to each distinct text. Its ValueError says what is wrong with the cell."""
        encoded = self.text.dictionary_encode()
        indices = encoded.indices.to_numpy()
        results = []
        for position, text in enumerate(encoded.dictionary.to_pylist()):
            try:
                results.append(read(text))
            except ValueError as error:
                raise self.error(int(np.argmax(indices == position)), str(error)) from None
        return np.array(results, dtype=dtype)[indices]

    def translated(self, translate: Callable[[str], str]) -> "Cells":
        encoded = self.text.dictionary_encode()
        return Cells(text_array(list(map(translate, encoded.dictionary.to_pylist()))).take(encoded.indices), self.place)

    def error(self, index: int, problem: str) -> UserError:
        text = self.text[index].as_py()
        shown = repr(text[:_SHOWN_CHARACTERS]) + "…" * (len(text) > _SHOWN_CHARACTERS) if text else "the empty cell"
        return UserError(f"{self.place(index)}: {shown} {problem}")


Chunk = dict[int, Cells]  # by column index


class Table:
    """`head` holds the first rows as they are, titles and empty rows included."""

    name: str
    stem: str  # names a series that has no key of its own
    head: list[list[str]]
    decimal = "."  # the usual mark in such a table, for when no number settles it
    decimal_is_guess = False
    share_read = 0.0

    def chunks(self, header_row: int, columns: Sequence[int]) -> Iterator[Chunk]:
        """The given columns of the rows below the header; -1 for a table without one."""
        raise NotImplementedError

    def distinct(self, header_row: int, column: int) -> set[str]:
        return {text for chunk in self.chunks(header_row, [column]) for text in chunk[column].distinct() if text}

    def cells(self, text: pa.Array, header_row: int, column: int, line_of: Callable[[int], str]) -> Cells:
        header = self.head[header_row] if header_row >= 0 else []
        title = repr(header[column]) if column < len(header) and header[column] else str(column + 1)
        return Cells(pc.utf8_trim_whitespace(text), lambda index: f"{self.name}, {line_of(index)}, column {title}")


def text_array(texts: Iterable[str]) -> pa.Array:
    return pa.array(texts, pa.string())


def check_width(name: str, columns: int) -> None:
    if columns > limits.COLUMNS:
        raise UserError(f"{name} has {columns:,} columns; the limit is {limits.COLUMNS:,}")

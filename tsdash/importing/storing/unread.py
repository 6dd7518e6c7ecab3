"""The columns of a table that were not understood. Rows that differ in one must not be added up."""

import zlib
from collections.abc import Callable, Mapping

import numpy as np

from tsdash.errors import UserError
from tsdash.importing.files.table import Cells
from tsdash.importing.report import some

_EXAMPLES = 20_000
_VALUES = 1_000
_SHOWN_CHARACTERS = 40


class Unread:
    """Gives each row a mark for its cells in those columns, and can say what two marks differ in."""

    def __init__(self, names: Mapping[int, str], with_role: Mapping[int, Callable[[str], str]]) -> None:
        """`with_role` has the columns that are read, but whose wordings may still hide a difference."""
        self._names, self._with_role = names, with_role
        self._examples: dict[int, dict[int, str]] = {}
        self._values: dict[int, dict[str, None]] = {column: {} for column in names}

    def marks(self, cells: Mapping[int, Cells], rows: int) -> np.ndarray:
        marks = np.zeros(rows, np.uint32)
        for column, found in cells.items():
            marks = marks * np.uint32(1_000_003) + found.map(lambda text, c=column: self._mark(c, text), np.uint32)  # type: ignore[misc]
        if cells and len(self._examples) < _EXAMPLES:
            distinct, firsts = np.unique(marks, return_index=True)
            for mark, row in zip(distinct.tolist()[:_EXAMPLES], firsts.tolist(), strict=False):
                if mark not in self._examples:
                    self._examples[mark] = {c: self._shown(c, found.text[row].as_py()) for c, found in cells.items()}
        return marks

    def question(self, table: str, one: int, other: int) -> UserError:
        first, second = self._examples.get(one), self._examples.get(other)
        if first and second:
            columns = [column for column in first if first[column] != second[column]] or list(first)
        else:
            columns = [max(self._values, key=lambda column: len(self._values[column]))]
        name, values = self._names[columns[0]], list(self._values[columns[0]])
        others = f" and in {some([repr(self._names[column]) for column in columns[1:]])}" * (len(columns) > 1)
        ways = f"Keep one with --only '{name}={values[0]}'"
        if columns[0] not in self._with_role:
            ways += f", add them up with --ignore '{name}', or give it a role, as in --column 'flow={name}'"
        return UserError(
            f"{table}: rows of one series and period differ in the column {name!r} ({some(list(map(repr, values)))})"
            f"{others}, so they were not added up. {ways}"
        )

    def _mark(self, column: int, text: str) -> int:
        if len(self._values[column]) < _VALUES:
            self._values[column][text[:_SHOWN_CHARACTERS]] = None
        return zlib.crc32(self._with_role.get(column, str)(text).encode())

    def _shown(self, column: int, text: str) -> str:
        return self._with_role.get(column, str)(text)[:_SHOWN_CHARACTERS]

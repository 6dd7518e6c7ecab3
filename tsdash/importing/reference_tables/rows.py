"""Finding a reference table's columns, and reading its rows."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TypeVar

from tsdash.errors import UserError
from tsdash.importing.cells import keys
from tsdash.importing.cells.quantities import words
from tsdash.importing.files.table import Cells, Table
from tsdash.importing.formats.headers import candidates
from tsdash.importing.reading.layout import Layout
from tsdash.importing.report import Report

Value = TypeVar("Value")


def find_layout(name: str, table: Table, patterns: Mapping[str, str], needed: Sequence[str]) -> Layout | None:
    """The first header that has the needed roles. A pattern matches the `words` of its role's column."""
    for row, _ in candidates(table):
        columns: dict[str, int] = {}
        for column, title in enumerate(map(words, table.head[row])):
            fitting = (role for role in patterns if role not in columns and re.fullmatch(patterns[role], title))
            if role := next(fitting, None):
                columns[role] = column
        if columns.keys() >= set(needed):
            return Layout(name, table, row, columns, [])
    return None


class Row:
    """One row's cells by role. A role that the table lacks is empty."""

    def __init__(self, texts: Mapping[str, str], cells: Mapping[str, Cells], index: int) -> None:
        self._texts, self._cells, self._index = texts, cells, index

    def __getitem__(self, role: str) -> str:
        return keys.clean(self._texts.get(role, ""))

    def read(self, role: str, read: Callable[[str], Value]) -> Value:
        """The cell as `read` understands it. Its ValueError becomes an error that names the cell."""
        try:
            return read(self[role])
        except ValueError as error:
            raise self.error(role, str(error)) from None

    def error(self, role: str, problem: str) -> UserError:
        """An error that names the cell."""
        return self._cells[role].error(self._index, problem)


def rows_of(layout: Layout, report: Report) -> Iterator[Row]:
    """The rows below the header that hold anything."""
    for chunk in layout.table.chunks(layout.header_row, sorted(set(layout.columns.values()))):
        cells = {role: chunk[column] for role, column in layout.columns.items()}
        for index, texts in enumerate(zip(*(column.text.to_pylist() for column in cells.values()), strict=True)):
            if any(texts):
                report.rows_read += 1
                yield Row(dict(zip(cells, texts, strict=True)), cells, index)

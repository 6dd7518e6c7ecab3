"""Workbooks from Eurostat's Data Browser.

A sheet lists its fixed dimensions at the top. Then come a header row for each dimension that runs across,
a row that names the dimensions that run down, and the figures. Any dimension can stand in any of these places.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile

from xlsxwriter.utility import xl_col_to_name

from tsdash.errors import UserError
from tsdash.importing.cells.keys import split_label
from tsdash.importing.files.table import Cells, Chunk, Table, text_array
from tsdash.importing.files.workbook import Sheet
from tsdash.importing.formats.eurostat import dimension_roles
from tsdash.importing.reading.layout import Figure, Layout

_AXIS = re.compile(r"(.+) \((Labels|Codes)\)|(TIME)(_PERIOD)?")
_FIGURE = 0  # the column of the figures in the long table; the dimensions follow


def is_front_matter(table: Table) -> bool:
    cells = {cell for row in table.head[:20] for cell in row[:3]}
    return isinstance(table, Sheet) and ("Open in Data Browser" in cells or {"Structure", "Dimension"} <= cells)


def recognise(table: Table) -> Layout | None:
    if not isinstance(table, Sheet) or not any(row[0].startswith("Data extracted on") for row in table.head[:3]):
        return None
    long = _LongTable(table)
    names = long.head[0]
    columns = dimension_roles(table, {name: names.index(name) for name in names})
    if "period" not in columns:
        raise UserError(f"{table.name} is a Data Browser sheet without the dimension TIME")
    if "PRODUCT LABELS" in names:
        columns["label"] = names.index("PRODUCT LABELS")
    layout = Layout("Eurostat Data Browser workbook", long, 0, columns, [Figure(_FIGURE, None)], by_reporter=True)
    layout.coded_labels, layout.unread = True, list(range(1 + len(long.fixed), len(names)))
    return layout


class _LongTable(Table):
    """The sheet with one row for each figure."""

    def __init__(self, sheet: Sheet) -> None:
        self.name, self.stem, self._sheet = sheet.name, sheet.stem, sheet
        axis_rows = [index for index, row in enumerate(sheet.head) if _AXIS.fullmatch(row[0])]
        if len(axis_rows) < 2:
            raise UserError(f"{sheet.name} is a Data Browser sheet whose header rows are missing")
        self._first_row = axis_rows[-1] + 1
        down = [cell for cell in sheet.head[axis_rows[-1]] if _AXIS.fullmatch(cell)]
        # Where flags are shown, each column of figures is followed by one without a header.
        innermost = sheet.head[axis_rows[-2]]
        self._figure_columns = [column for column in range(len(down), len(innermost)) if innermost[column]]
        self.fixed = {
            split_label(row[0])[0].upper(): next((cell for cell in row[1:] if cell), "")
            for row in sheet.head[1 : axis_rows[0]]
            if row[0] and not row[0].endswith(":")
        }
        titles = [*(sheet.head[index][0] for index in axis_rows[:-1]), *down]
        names = [_dimension(title, titles) for title in titles]
        self._across = {name: _fill(sheet.head[index]) for name, index in zip(names, axis_rows[:-1], strict=False)}
        self._down = {name: column for column, name in enumerate(names[len(axis_rows) - 1 :])}
        self.head = [["", *self.fixed, *self._across, *self._down]]

    def chunks(self, header_row: int, columns: Sequence[int]) -> Iterator[Chunk]:
        above = dict.fromkeys(self._down, "")
        for start, batch in self._sheet.batches(self._first_row):
            self.share_read = self._sheet.share_read
            rows = dict(enumerate(takewhile(bool, batch), start))  # the legend follows an empty row
            down: dict[str, dict[int, str]] = {name: {} for name in self._down}
            for index, row in rows.items():
                for name, column in self._down.items():  # merged cells hold their text in the first place only
                    down[name][index] = above[name] = row[column] or above[name]
            found = [
                (index, column, row[column])
                for index, row in rows.items()
                for column in self._figure_columns
                if row[column] not in ("", ":")
            ]
            yield {column: self._column(self.head[0][column], found, down) for column in columns}
            if len(rows) < len(batch):
                return

    def _column(self, name: str, found: list[tuple[int, int, str]], down: dict[str, dict[int, str]]) -> Cells:
        if name in down:
            texts = [down[name][row] for row, _, _ in found]
        elif name in self._across:
            texts = [self._across[name][column] for _, column, _ in found]
        else:
            texts = [self.fixed.get(name, text) for _, _, text in found]

        def place(index: int) -> str:
            row, column, _ = found[index]
            return f"{self.name}, row {row + 1}, column {xl_col_to_name(self._down.get(name, column))}"

        return Cells(text_array(texts), place)


def _dimension(title: str, titles: list[str]) -> str:
    """The dimension's name; where the sheet has its codes too, its labels get a name of their own."""
    name = title.split(" (")[0]
    beside_codes = title.endswith("(Labels)") and f"{name} (Codes)" in titles
    return name.upper() + " LABELS" * beside_codes


def _fill(texts: list[str]) -> list[str]:
    """Merged cells hold their text in the first place only."""
    filled: list[str] = []
    for text in texts:
        filled.append(text or (filled[-1] if filled else ""))
    return filled

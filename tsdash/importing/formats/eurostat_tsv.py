"""Eurostat's TSV: the key packed into the first column, and a column for each period."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow.compute as pc

from tsdash.importing.files.table import Cells, Chunk, Table
from tsdash.importing.formats.eurostat import dimension_roles, further_dimensions
from tsdash.importing.reading.layout import Figure, Layout


def recognise(table: Table) -> Layout | None:
    for row, cells in enumerate(table.head):
        corner = next((c for c, cell in enumerate(cells) if re.search(r"\\time([_ ]period)?$", cell, re.I)), None)
        if corner is None:
            continue
        is_packed = "," in cells[corner]  # a spreadsheet may have split the key into columns already
        key = cells[corner] if is_packed else ",".join(cells[: corner + 1])
        offset = len(cells) if is_packed else 0
        names = [name.strip().upper() for name in key.split("\\")[0].split(",")]
        figures = [Figure(column, None, period=cell) for column, cell in enumerate(cells) if cell[:1].isdigit()]
        if not figures:
            return None
        dimensions = {name: offset + index for index, name in enumerate(names)}
        unpacked = _Unpacked(table, row, corner, names) if is_packed else table
        layout = Layout("Eurostat TSV", unpacked, row, dimension_roles(table, dimensions), figures, by_reporter=True)
        layout.coded_labels, layout.unread = True, further_dimensions(dimensions)
        return layout
    return None


class _Unpacked(Table):
    """The table with each part of the key as a further column."""

    def __init__(self, table: Table, header_row: int, key_column: int, names: list[str]) -> None:
        self.name, self.stem, self._key = table.name, table.stem, key_column
        self.head = [*table.head[:header_row], table.head[header_row] + names]
        self._table, self._width, self._parts = table, len(table.head[header_row]), len(names)

    def chunks(self, header_row: int, columns: Sequence[int]) -> Iterator[Chunk]:
        for chunk in self._table.chunks(header_row, sorted({self._key, *(c for c in columns if c < self._width)})):
            self.share_read = self._table.share_read
            has_figures = np.logical_or.reduce(
                [cells.filled() for column, cells in chunk.items() if column != self._key]
            )
            chunk = {column: cells.take(np.flatnonzero(has_figures)) for column, cells in chunk.items()}
            packed = chunk[self._key]
            parts = pc.split_pattern(pc.replace_substring_regex(packed.text, r"\\.*", ""), ",")
            wrong = pc.list_value_length(parts).to_numpy() != self._parts
            if wrong.any():
                raise packed.error(int(np.argmax(wrong)), f"is not a key of {self._parts} parts")
            for column in columns:
                if column >= self._width:
                    text = pc.utf8_trim_whitespace(pc.list_element(parts, column - self._width))
                    chunk[column] = Cells(text, packed.place)
            yield {column: chunk[column] for column in columns}

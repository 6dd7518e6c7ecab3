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
        names = [name.strip().upper() for name in ",".join(cells[: corner + 1]).split("\\")[0].split(",")]
        figures = [
            Figure(column, None, period=cell)
            for column, cell in enumerate(cells)
            if column > corner and cell[:1].isdigit()
        ]
        if not figures:
            return None
        # A spreadsheet may have split the key into columns already.
        offset = 0 if corner else len(cells)
        columns = dimension_roles(table, {name: offset + index for index, name in enumerate(names)})
        unpacked = table if corner else _Unpacked(table, row, names)
        unread = [offset + index for index in further_dimensions(names)]
        return Layout(
            "Eurostat TSV", unpacked, row, columns, figures, by_reporter=True, coded_labels=True, unread=unread
        )
    return None


class _Unpacked(Table):
    """The table with each part of the key as a further column."""

    def __init__(self, table: Table, header_row: int, names: list[str]) -> None:
        self.name, self.stem = table.name, table.stem
        self.head = [*table.head[:header_row], table.head[header_row] + names]
        self._table, self._width, self._parts = table, len(table.head[header_row]), len(names)

    def chunks(self, header_row: int, columns: Sequence[int]) -> Iterator[Chunk]:
        for chunk in self._table.chunks(header_row, sorted({0, *(c for c in columns if c < self._width)})):
            self.share_read = self._table.share_read
            has_figures = np.logical_or.reduce([cells.filled() for column, cells in chunk.items() if column])
            chunk = {column: cells.take(np.flatnonzero(has_figures)) for column, cells in chunk.items()}
            packed = chunk[0]
            parts = pc.split_pattern(pc.replace_substring_regex(packed.text, r"\\.*", ""), ",")
            wrong = pc.list_value_length(parts).to_numpy() != self._parts
            if wrong.any():
                raise packed.error(int(np.argmax(wrong)), f"is not a key of {self._parts} parts")
            for column in columns:
                if column >= self._width:
                    text = pc.utf8_trim_whitespace(pc.list_element(parts, column - self._width))
                    chunk[column] = Cells(text, packed.place)
            yield {column: chunk[column] for column in columns}

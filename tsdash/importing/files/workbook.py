"""Spreadsheets: each visible sheet is a table."""

import datetime
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from tsdash.errors import UserError
from tsdash.importing import limits
from tsdash.importing.files.table import CHUNK_CELLS, HEAD_ROWS, Chunk, Table, check_width, text_array

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>/]*>')


class Sheet(Table):
    def __init__(self, rows: list[list[Any]], name: str, stem: str) -> None:
        self.rows, self.name, self.stem = rows, name, stem
        self.head = [[cell_text(cell) for cell in row] for row in rows[:HEAD_ROWS]]

    def chunks(self, header_row: int, columns: Sequence[int]) -> Iterator[Chunk]:
        step = max(CHUNK_CELLS // len(columns), 1)
        for start in range(header_row + 1, len(self.rows), step):
            rows = self.rows[start : start + step]
            self.share_read = (start + len(rows)) / len(self.rows)

            def line_of(index: int, start: int = start) -> str:
                return f"row {start + index + 1}"

            yield {c: self.cells(text_array([cell_text(r[c]) for r in rows]), header_row, c, line_of) for c in columns}


def sheets(path: Path, name: str, stem: str, only: str | None) -> Iterator[Sheet]:
    try:
        _check_extent(path, name)
        with path.open("rb") as file:
            workbook = CalamineWorkbook.from_filelike(file)
        titles = [
            sheet.name
            for sheet in workbook.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
            and (sheet.name == only if only else sheet.visible == SheetVisibleEnum.Visible)
        ]
        if not titles:
            raise UserError(f"{name} has no sheet {only!r}, only {', '.join(map(repr, workbook.sheet_names))}")
        for title in titles:
            sheet, place = workbook.get_sheet_by_name(title), f"{name}, sheet {title!r}"
            if sheet.end is not None:
                check_width(place, sheet.end[1] + 1)
                several = len(workbook.sheet_names) > 1 and not title.lower().startswith("sheet")
                yield Sheet(sheet.to_python(skip_empty_area=False), place, f"{stem} {title}" if several else stem)
    except (CalamineError, zipfile.BadZipFile, zlib.error) as error:
        raise UserError(f"{name} cannot be read as a workbook; it may be truncated or protected ({error})") from None


def _check_extent(path: Path, name: str) -> None:
    """Calamine builds a sheet's whole rectangle at once, so one stray cell far out would exhaust the memory."""
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        for entry in (entry for entry in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.xml", entry)):
            rows, columns, overlap = 0, 0, b""
            with archive.open(entry) as stream:
                while block := stream.read(2**22):
                    if cells := _FILLED_CELL.findall(overlap + block):
                        rows = max(rows, int(cells[-1][1]))
                        columns = max(columns, *map(_column_number, {letters for letters, _ in cells}))
                    overlap = block[-200:]
            if rows * columns > limits.SHEET_CELLS:
                raise UserError(
                    f"{name} has a sheet of {rows:,} rows by {columns:,} columns; the limit is "
                    f"{limits.SHEET_CELLS:,} cells: delete stray cells, or save it as CSV"
                )


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def cell_text(cell: Any) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    if isinstance(cell, datetime.date):
        return cell.isoformat()[:10]
    return str(cell).strip()

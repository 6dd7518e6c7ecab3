"""The one writer of tables: CSV files and workbooks, for someone who will open them in a spreadsheet."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any, TextIO
from uuid import uuid4

from tsdash.errors import UserError

Cell = str | float | int | None

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")
_LONGEST_CELL = 32767
_MOST_ROWS = 1_048_575


@dataclass(frozen=True)
class Table:
    """Rows are read once, as they are written. Give numbers as numbers: every text is guarded as a user's."""

    name: str  # of its sheet in a workbook
    columns: Sequence[str]
    rows: Iterable[Sequence[Cell]]
    widths: Mapping[str, int] = field(default_factory=dict)  # in characters, of a workbook's wide columns


def save_csv(table: Table, path: Path) -> int:
    """Write plain UTF-8, and return the number of rows. A failure leaves an older file as it was."""
    with _whole_or_not_at_all(path) as draft, draft.open("w", newline="", encoding="utf-8") as file:
        return _write_csv(file, table.columns, table.rows)


def save_table(table: Table, path: Path) -> None:
    """Likewise, but as a workbook where the file's name asks for one."""
    if path.suffix.lower() != ".xlsx":
        save_csv(table, path)
        return
    with _whole_or_not_at_all(path) as draft:
        draft.write_bytes(xlsx_bytes(table))


def csv_bytes(table: Table) -> bytes:
    """A download. It has a byte-order mark, without which Excel reads UTF-8 as a Windows code page."""
    text = io.StringIO()
    _write_csv(text, table.columns, map(_finite, table.rows))
    return text.getvalue().encode("utf-8-sig")


def xlsx_bytes(*tables: Table) -> bytes:
    """A workbook with a sheet for each table."""
    from xlsxwriter import Workbook  # most commands start sooner without it

    file = io.BytesIO()
    with Workbook(file, {"constant_memory": True}) as workbook:
        for table in tables:
            _write_sheet(workbook, table)
    return file.getvalue()


def _guard_formula(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running a user's text as a formula."""
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) or text.startswith(("\t", "\r")) else text


def _write_csv(file: TextIO, columns: Sequence[str], rows: Iterable[Sequence[Cell]]) -> int:
    writer, guard, count = csv.writer(file), lru_cache(2**16)(_guard_formula), 0
    writer.writerow(map(guard, columns))
    for row in rows:
        writer.writerow([guard(cell) if isinstance(cell, str) else cell for cell in row])
        count += 1
    return count


@contextmanager
def _whole_or_not_at_all(path: Path) -> Iterator[Path]:
    draft = path.with_name(f".{uuid4().hex}.part")
    try:
        if path.exists() and not path.is_file():  # such as /dev/stdout
            yield path
            return
        try:
            yield draft
            draft.replace(path)
        finally:
            if draft.exists():
                draft.unlink()
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror or error}") from None


def _write_sheet(workbook: Any, table: Table) -> None:
    sheet = workbook.add_worksheet(table.name)
    # As text, a code keeps its zeros and a note stays a note, even after the cell is edited.
    as_text, heading = workbook.add_format({"num_format": "@"}), workbook.add_format({"bold": True})
    for column, name in enumerate(table.columns):
        sheet.set_column(column, column, table.widths.get(name, max(12, len(name) + 4)))
        sheet.write_string(0, column, name, heading)
    line = 0
    for line, row in enumerate(map(_finite, table.rows), start=1):
        if line > _MOST_ROWS:
            raise UserError(f"A workbook holds {_MOST_ROWS:,} rows at most: narrow the filters or export CSV")
        for column, cell in enumerate(row):
            if isinstance(cell, str):
                _write_text(sheet, line, column, cell, as_text)
            elif isinstance(cell, bool):
                sheet.write_boolean(line, column, cell)
            elif cell is not None:
                sheet.write_number(line, column, cell)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, line, len(table.columns) - 1)


def _write_text(sheet: Any, line: int, column: int, text: str, style: Any) -> None:
    if len(text) >= _LONGEST_CELL:
        text = text[: _LONGEST_CELL - 60] + " … (cut here; the CSV export has the whole text)"
    if text.startswith("<r>") and text.endswith("</r>"):
        text += " "  # XlsxWriter would take it for its own rich-text markup, and write it unescaped
    if text:
        sheet.write_string(line, column, text, style)


def _finite(row: Sequence[Cell]) -> list[Cell]:
    """A spreadsheet has neither NaN nor infinity."""
    return [None if isinstance(cell, float) and not math.isfinite(cell) else cell for cell in row]

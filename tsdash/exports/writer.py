"""The one writer of tables: CSV files and workbooks, for someone who will open them in a spreadsheet."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import TextIO
from uuid import uuid4

from tsdash.errors import UserError
from tsdash.exports.table import Cell, Table
from tsdash.exports.workbook import xlsx_bytes

__all__ = ["Cell", "Table", "csv_bytes", "save_csv", "save_table", "xlsx_bytes"]

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def save_csv(table: Table, path: Path) -> int:
    """Write plain UTF-8, and return the number of rows. A failure leaves an older file as it was."""
    with _whole_or_not_at_all(path) as draft, draft.open("w", newline="", encoding="utf-8") as file:
        return _write_csv(file, table, table.rows)


def save_table(table: Table, path: Path, site: str = "") -> None:
    """Likewise, but as a workbook where the file's name asks for one."""
    if path.suffix.lower() != ".xlsx":
        save_csv(table, path)
        return
    with _whole_or_not_at_all(path) as draft:
        draft.write_bytes(xlsx_bytes(table, site=site))


def csv_bytes(table: Table) -> bytes:
    """A download. It has a byte-order mark, without which Excel reads UTF-8 as a Windows code page."""
    text = io.StringIO()
    _write_csv(text, table, map(_finite, table.rows))
    return text.getvalue().encode("utf-8-sig")


def _guard_formula(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running a user's text as a formula."""
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) or text.startswith(("\t", "\r")) else text


def _write_csv(file: TextIO, table: Table, rows: Iterable[Sequence[Cell]]) -> int:
    writer, guard, count = csv.writer(file), lru_cache(2**16)(_guard_formula), 0
    writer.writerow(map(guard, table.columns))
    end = -len(table.workbook_only) or None
    for row in rows:
        writer.writerow([guard(cell) if isinstance(cell, str) else cell for cell in row[:end]])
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


def _finite(row: Sequence[Cell]) -> list[Cell]:
    """A spreadsheet has neither NaN nor infinity."""
    return [None if isinstance(cell, float) and not math.isfinite(cell) else cell for cell in row]

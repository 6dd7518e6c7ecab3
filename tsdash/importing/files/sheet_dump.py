"""A program that writes a workbook's sheets to a folder, as batches of rows of text.

Calamine builds a whole sheet in memory, and aborts its process when that fails. So it runs here, in a process of its
own under a limit. This file imports nothing of tsdash, so that it starts quickly.
"""

import datetime
import json
import pickle
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_BATCH_CELLS = 500_000
_BATCH_CHARACTERS = 4 * 2**20


class _RefusalError(Exception):
    """Its text follows the name of the file."""


def dump(path: str, folder: str, only: str | None, limits: dict[str, int]) -> dict[str, Any]:
    """Write each sheet to a file named by its place in the list that is returned."""
    with Path(path).open("rb") as file:
        workbook = CalamineWorkbook.from_filelike(file)
    titles = [
        sheet.name
        for sheet in workbook.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
        and (sheet.name == only if only else sheet.visible == SheetVisibleEnum.Visible)
    ]
    if not titles:
        raise _RefusalError(f"has no sheet {only!r}, only {', '.join(map(repr, workbook.sheet_names))}")
    written: list[tuple[str, int]] = []
    size = 0
    for title in titles:
        sheet = workbook.get_sheet_by_name(title)
        if sheet.end is not None:
            _check_extent(title, sheet.end[0] + 1, sheet.end[1] + 1, limits)
            with Path(folder, str(len(written))).open("wb") as file:
                for batch, characters in _batches(sheet, sheet.end[1] + 1):
                    size += characters
                    if size > limits["text"]:
                        raise _RefusalError(f"holds more text than the limit of {limits['text'] / 2**30:.3g} GB")
                    pickle.dump(batch, file)
            written.append((title, sheet.end[0] + 1))
        del sheet  # before the next is built
    return {"sheets": written, "several": len(workbook.sheet_names) > 1}


def _check_extent(title: str, rows: int, columns: int, limits: dict[str, int]) -> None:
    if columns > limits["columns"]:
        raise _RefusalError(f"has {columns:,} columns in the sheet {title!r}; the limit is {limits['columns']:,}")
    if rows * columns > limits["cells"]:
        raise _RefusalError(
            f"has a sheet of {rows:,} rows by {columns:,} columns; the limit is {limits['cells']:,} cells: "
            "delete stray cells, or save it as CSV"
        )


def _batches(sheet: CalamineSheet, width: int) -> Iterator[tuple[list[list[str]], int]]:
    """Rows from the first of the sheet, each from its first column; an empty row is an empty list."""
    batch: list[list[str]] = []
    characters = 0
    for cells in sheet.iter_rows():
        row = [] if cells.count("") == len(cells) else [""] * (width - len(cells)) + list(map(_text, cells))
        batch.append(row)
        characters += sum(map(len, row)) + len(row)
        if len(batch) * width >= _BATCH_CELLS or characters >= _BATCH_CHARACTERS:
            yield batch, characters
            batch, characters = [], 0
    if batch:
        yield batch, characters


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    if isinstance(cell, datetime.date):
        return cell.isoformat()[:10]
    return str(cell).strip()


def _confine(memory: int) -> None:
    if sys.platform == "linux":  # others do not enforce it; there, too, only this process would end
        import resource

        present = resource.getrlimit(resource.RLIMIT_AS)[0]
        memory = memory if present == resource.RLIM_INFINITY else min(memory, present)
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


if __name__ == "__main__":
    request = json.load(sys.stdin)
    _confine(request["limits"]["memory"])
    try:
        answer = dump(**request)
    except _RefusalError as refusal:
        answer = {"refusal": str(refusal)}
    except CalamineError as error:
        causes = "truncated or protected, or have stray cells far from its table"
        answer = {"refusal": f"cannot be read as a workbook; it may be {causes} ({str(error)[:200]})"}
    except OSError as error:
        answer = {"errno": error.errno or 0}
    json.dump(answer, sys.stdout)

"""Spreadsheets: each visible sheet is a table, streamed from where `sheet_dump` wrote it."""

import json
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from tsdash.errors import UserError
from tsdash.importing import limits
from tsdash.importing.files.table import HEAD_ROWS, Chunk, Table, text_array

_PROGRAM = Path(__file__).with_name("sheet_dump.py")


class Sheet(Table):
    def __init__(self, path: Path, rows: int, name: str, stem: str, file_stem: str, first: "Sheet | None") -> None:
        self._path, self._rows, self.name, self.stem, self.file_stem = path, rows, name, stem, file_stem
        head = next(self.batches(0))[1][:HEAD_ROWS]
        width = max(map(len, head)) or 1
        self.head = [row or [""] * width for row in head]
        self.cover = (first or self).head  # a download's first sheet may describe the others

    def batches(self, first_row: int) -> Iterator[tuple[int, list[list[str]]]]:
        """The rows from this one on, with the index of each batch's first. An empty row has no cells."""
        start = 0
        with self._path.open("rb") as file:
            while file.peek(1):
                rows = pickle.load(file)  # written by our own program, in a private folder
                skipped = max(first_row - start, 0)
                start += len(rows)
                self.share_read = start / self._rows
                if skipped < len(rows):
                    yield start - len(rows) + skipped, rows[skipped:]

    def chunks(self, header_row: int, columns: Sequence[int]) -> Iterator[Chunk]:
        for start, rows in self.batches(header_row + 1):

            def line_of(index: int, start: int = start) -> str:
                return f"row {start + index + 1}"

            texts = {c: text_array([row[c] if row else "" for row in rows]) for c in columns}
            yield {c: self.cells(text, header_row, c, line_of) for c, text in texts.items()}


def sheets(path: Path, name: str, stem: str, only: str | None) -> Iterator[Sheet]:
    with TemporaryDirectory(prefix="tsdash-") as folder:
        answer, first = _dump(path, name, folder, only), None
        for index, (title, rows) in enumerate(answer["sheets"]):
            own_stem = f"{stem} {title}" if answer["several"] and not title.lower().startswith("sheet") else stem
            sheet = Sheet(Path(folder, str(index)), rows, f"{name}, sheet {title!r}", own_stem, stem, first)
            first = first or sheet
            yield sheet


def _dump(path: Path, name: str, folder: str, only: str | None) -> dict[str, Any]:
    bounds = {
        "memory": limits.WORKBOOK_MEMORY,
        "text": limits.WORKBOOK_BYTES,
        "cells": limits.SHEET_CELLS,
        "columns": limits.COLUMNS,
    }
    try:
        done = subprocess.run(
            [sys.executable, "-P", str(_PROGRAM)],
            input=json.dumps({"path": str(path), "folder": folder, "only": only, "limits": bounds}),
            capture_output=True,
            text=True,
            errors="replace",
            timeout=limits.WORKBOOK_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise UserError(
            f"{name} takes too long to open; the limit is {limits.WORKBOOK_SECONDS} seconds: save it as CSV"
        ) from None
    if done.returncode > 0 and "memory" not in done.stderr.lower():
        raise UserError(f"{name} cannot be read as a workbook; it may be truncated or damaged")
    if done.returncode:
        raise UserError(
            f"{name} needs too much memory to open; the limit is {limits.WORKBOOK_MEMORY / 2**30:.3g} GB: "
            "delete stray cells far from the table and very long texts, or save it as CSV"
        )
    answer: dict[str, Any] = json.loads(done.stdout)
    if "errno" in answer:
        raise OSError(answer["errno"], os.strerror(answer["errno"]))
    if "refusal" in answer:
        raise UserError(f"{name} {answer['refusal']}")
    return answer

"""Writing a CSV file whole or not at all, for someone who will open it in a spreadsheet."""

import csv
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from uuid import uuid4

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


@contextmanager
def csv_writer(path: Path) -> Iterator[Any]:
    """A failure leaves an older file as it was."""
    in_place = path.exists() and not path.is_file()  # such as /dev/stdout
    draft = path if in_place else path.with_name(f".{uuid4().hex}.part")
    try:
        with draft.open("w", newline="", encoding="utf-8") as file:
            yield csv.writer(file)
        if not in_place:
            draft.replace(path)
    finally:
        if not in_place and draft.exists():
            draft.unlink()


def inert(cell: object) -> object:
    """An apostrophe keeps a spreadsheet from running a user's text as a formula."""
    if isinstance(cell, str) and (cell.lstrip().startswith(_FORMULA_STARTS) or cell.startswith(("\t", "\r"))):
        return f"'{cell}"
    return cell

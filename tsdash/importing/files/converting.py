"""Tables in other notations, written out as CSV: the Census Bureau's JSON, and web pages saved as .xls."""

import csv
import json
import re
from collections.abc import Iterator
from html.parser import HTMLParser
from pathlib import Path
from typing import TextIO

from tsdash.errors import UserError
from tsdash.importing import limits
from tsdash.importing.files.encoding import detect_encoding

_BLOCK_CHARACTERS = 2**18
_BETWEEN_ROWS = re.compile(r"[\s,]*")


def as_csv(path: Path, name: str, folder: Path) -> Path:
    """The path of the converted file, or of the file itself if it needs no converting."""
    with path.open("rb") as file:
        start = file.read(2**16).lstrip(b"\xef\xbb\xbf \t\r\n")
    if re.match(rb'\[\s*\[\s*"', start):
        rows = _json_rows
    elif name.lower().endswith(".xls") and start.startswith(b"<") and re.search(rb"<table\b", start):
        rows = _html_rows
    else:
        return path
    target, encoding = folder / "converted", detect_encoding(path)[0].replace("utf-8", "utf-8-sig")
    with path.open(encoding=encoding, errors="replace") as text, target.open("w", encoding="utf-8", newline="") as out:
        csv.writer(out, quoting=csv.QUOTE_ALL).writerows(rows(text, name))
    return target


def _json_rows(file: TextIO, name: str) -> Iterator[list[object]]:
    """The inner lists of a list of lists, without holding them all."""
    text, position, decoder = file.read(_BLOCK_CHARACTERS).lstrip()[1:], 0, json.JSONDecoder(parse_float=str)
    while True:
        position += len((_BETWEEN_ROWS.match(text, position) or [""])[0])
        if text.startswith("]", position):
            return
        try:
            row, position = decoder.raw_decode(text, position)
        except (ValueError, RecursionError):
            more = file.read(_BLOCK_CHARACTERS)
            text, position = text[position:] + more, 0
            if more and len(text) <= limits.LINE_CHARACTERS + _BLOCK_CHARACTERS:
                continue
            row = None
        if not isinstance(row, list):
            raise UserError(f"{name} is truncated, or is JSON other than a list of rows: download the data as CSV")
        yield row


def _html_rows(file: TextIO, name: str) -> Iterator[list[object]]:
    page = _Page()
    while block := file.read(_BLOCK_CHARACTERS):
        page.feed(block)
        if len(page.rawdata) + page.characters > limits.LINE_CHARACTERS:
            raise UserError(f"{name} has a row longer than the limit, {limits.LINE_CHARACTERS:,} characters")
        yield from page.rows
        page.rows.clear()
    if page.open_tables:
        raise UserError(f"{name} is truncated: it ends inside a table")


class _Page(HTMLParser):
    """Collects the rows of all tables, with an empty cell wherever a merged one reaches."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[object]] = []
        self.open_tables = self.characters = 0
        self._cells: list[str] = []
        self._current: int | None = None
        self._reaching_down: dict[int, int] = {}  # column -> further rows

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.open_tables += tag == "table"
        if tag == "tr":
            self._end_row()
        elif tag in ("td", "th") and len(self._cells) <= limits.COLUMNS:
            spans = {key: int(value) for key, value in attrs if value and re.fullmatch("[0-9]{1,2}", value)}
            while self._reaching_down.get(len(self._cells), 0) > 0:
                self._cells.append("")
            self._current = len(self._cells)
            self._reaching_down[self._current] = spans.get("rowspan", 1)
            self._cells += [""] * max(spans.get("colspan", 1), 1)
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        self.open_tables -= tag == "table" and self.open_tables > 0
        if tag in ("tr", "table"):
            self._end_row()

    def handle_data(self, data: str) -> None:
        if self._current is not None:
            self._cells[self._current] += data
            self.characters += len(data)

    def _end_row(self) -> None:
        if self._cells:
            self.rows.append([" ".join(cell.split()) for cell in self._cells])
            self._reaching_down = {column: rows - 1 for column, rows in self._reaching_down.items() if rows > 1}
        self._cells, self._current, self.characters = [], None, 0

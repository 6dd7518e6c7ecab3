"""Delimited text. Arrow splits the regular blocks, and Python's csv module the ragged ones."""

import csv
import io
import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

import pyarrow as pa
import pyarrow.csv

from tsdash.errors import UserError
from tsdash.importing import limits
from tsdash.importing.files.delimiters import Alignment, find_delimiter
from tsdash.importing.files.table import CHUNK_CELLS, HEAD_ROWS, Chunk, Table, check_width, text_array

BLOCK_CHARACTERS = 4 * 2**20
_LINES_IN_A_CELL = 100


class TextTable(Table):
    def __init__(self, path: Path, name: str, stem: str, encoding: str) -> None:
        self.path, self.name, self.stem, self.encoding = path, name, stem, encoding
        with self._open() as file:
            lines = list(islice(self._lines(file), HEAD_ROWS))
        if any("\0" in line for line in lines):
            raise UserError(f"{name} is not a table: it is neither text, a workbook, Parquet nor an archive of these")
        self._alignment = Alignment.find(lines)
        self.delimiter = "\t" if self._alignment else find_delimiter(lines)
        self.decimal, self.decimal_is_guess = "," if self.delimiter == ";" else ".", self.delimiter != ","
        self.head, self._last_lines = [], []
        for row, line in self._rows(self._delimited("".join(lines)), 0):
            check_width(name, len(row))
            self.head.append([cell.strip() for cell in row])
            self._last_lines.append(line)

    def chunks(self, header_row: int, columns: Sequence[int]) -> Iterator[Chunk]:
        lines_before = self._last_lines[header_row] if header_row >= 0 else 0
        width = max(len(self.head[max(header_row, 0)]), max(columns) + 1)
        size = self.path.stat().st_size
        with self._open() as file:
            for _ in range(lines_before):
                file.readline()
            while block := self._delimited(self._block(file, width)):
                self.share_read = os.lseek(file.fileno(), 0, os.SEEK_CUR) / size
                if not block.endswith("\n"):
                    self._check_last_row(block, lines_before, width)
                if width == 1:  # an empty line is then an empty cell
                    block = re.sub(r"(?m)^(?=\n)", '""', block)
                arrays = self._split_regular(block, width, columns)
                arrays = arrays or self._split_ragged(block, lines_before, width, columns)
                line_of = self._line_finder(block, lines_before)
                yield {c: self.cells(text, header_row, c, line_of) for c, text in zip(columns, arrays, strict=True)}
                lines_before += block.count("\n")

    @contextmanager
    def _open(self) -> Iterator[io.TextIOWrapper]:
        try:
            with self.path.open(encoding=self.encoding) as file:
                if file.read(1) != "\ufeff":
                    file.seek(0)
                yield file
        except UnicodeError as error:
            if not isinstance(error, UnicodeDecodeError) or "BOM" in str(error):
                raise UserError(f"{self.name} is not {self.encoding} text: check --encoding") from None
            with self.path.open(encoding=self.encoding, errors="replace") as file:
                line = next((number for number, text in enumerate(file, 1) if "\ufffd" in text), 1)
            raise UserError(
                f"{self.name}, line {line}: this is not {self.encoding} text; the file is damaged or truncated, "
                "or needs --encoding"
            ) from None

    def _lines(self, file: io.TextIOWrapper) -> Iterator[str]:
        while line := file.readline(limits.LINE_CHARACTERS + 1):
            if len(line) > limits.LINE_CHARACTERS:
                raise UserError(f"{self.name} has a line longer than the limit, {limits.LINE_CHARACTERS:,} characters")
            yield line

    def _delimited(self, block: str) -> str:
        return "".join(map(self._alignment.with_tabs, io.StringIO(block))) if self._alignment else block

    def _block(self, file: io.TextIOWrapper, width: int) -> str:
        """Whole rows: a block goes on to the end of its line, and of a quoted cell that spans lines."""
        lines = self._lines(file)
        # Short lines are filled up to the header's width, so a wide table is read in smaller blocks.
        block = file.read(min(BLOCK_CHARACTERS, 100 * CHUNK_CELLS // width)) + next(lines, "")
        if block.count('"') % 2:
            for line in islice(lines, _LINES_IN_A_CELL):
                block += line
                if line.count('"') % 2:
                    break
        return block

    def _rows(self, block: str, lines_before: int) -> Iterator[tuple[list[str], int]]:
        reader = csv.reader(io.StringIO(block), delimiter=self.delimiter, skipinitialspace=True)
        try:
            for row in reader:
                yield row, lines_before + reader.line_num
        except csv.Error:
            line = lines_before + reader.line_num
            raise UserError(f"{self.name}, line {line}: a cell is too long, or a quote above is never closed") from None

    def _line_finder(self, block: str, lines_before: int) -> Callable[[int], str]:
        def line_of(index: int) -> str:
            lines = (line for row, line in self._rows(block, lines_before) if row)
            return f"line {next(islice(lines, index, None))}"

        return line_of

    def _split_regular(self, block: str, width: int, columns: Sequence[int]) -> list[pa.Array] | None:
        if f'{self.delimiter} "' in block or block.count('"') % 2:
            return None
        first_row = next(csv.reader([block[: block.find("\n")]], delimiter=self.delimiter), [])
        surplus = list(range(width, len(first_row)))  # as in UN Comtrade's files, whose rows end in a delimiter
        names = [str(column) for column in (*columns, *surplus)]
        try:
            table = pyarrow.csv.read_csv(
                pa.py_buffer(block.encode()),
                pyarrow.csv.ReadOptions(
                    column_names=[str(column) for column in range(width + len(surplus))],
                    use_threads=False,
                    block_size=8 * BLOCK_CHARACTERS,
                ),
                pyarrow.csv.ParseOptions(delimiter=self.delimiter, newlines_in_values=True),
                pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), include_columns=names),
            )
        except pa.ArrowInvalid:
            return None
        if any(table[str(column)].unique().to_pylist() != [""] for column in surplus):
            return None
        return [table[str(column)].combine_chunks() for column in columns]

    def _split_ragged(self, block: str, lines_before: int, width: int, columns: Sequence[int]) -> list[pa.Array]:
        texts: list[list[str]] = [[] for _ in columns]
        for row, line in self._rows(block, lines_before):
            if not row:
                continue
            if any(cell.strip() for cell in row[width:]) and not row[0].startswith("#"):
                mark = "spaces" if self._alignment else repr(self.delimiter)
                raise UserError(
                    f"{self.name}, line {line}: {len(row)} cells under a header of {width}; "
                    f"a number or a name that contains {mark} needs quotes, and a second table a file of its own"
                )
            if row[-1].count("\n") and block.count('"') % 2 and block.endswith(row[-1]):
                start = line - row[-1].rstrip("\n").count("\n")
                raise UserError(f"{self.name}, line {start}: a quote is never closed; the file may be truncated")
            row = [] if row[0].startswith("# ") else row
            row += [""] * (width - len(row))
            for text, column in zip(texts, columns, strict=True):
                text.append(row[column])
        return [text_array(text) for text in texts]

    def _check_last_row(self, block: str, lines_before: int, width: int) -> None:
        last_line = block[block.rfind("\n") + 1 :]
        row = next(self._rows(last_line, lines_before), ([], 0))[0]
        above = block[: -len(last_line) - 1].rpartition("\n")[2]
        # A short last line can also be a footnote, which is longer than the first cell of the row above it.
        is_note = len(row) == 1 and len(last_line) > len(above.split(self.delimiter)[0]) and " " in last_line
        line = lines_before + block.count("\n") + 1
        if block.count('"') % 2 and re.search(rf'(^|{re.escape(self.delimiter)})"[^"]*$', last_line):
            raise UserError(f"{self.name} is truncated: it ends in line {line}, inside a quoted cell")
        ends_quoted_lines = last_line.count('"') % 2
        if last_line.strip() and len(row) < width and not is_note and not ends_quoted_lines:
            raise UserError(f"{self.name} is truncated: it ends in line {line}, after {len(row)} of {width} cells")

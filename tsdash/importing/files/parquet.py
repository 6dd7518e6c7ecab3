"""Parquet files."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from tsdash.errors import UserError
from tsdash.importing import limits
from tsdash.importing.files.table import CHUNK_CELLS, HEAD_ROWS, Chunk, Table, check_width, text_array

_BYTES_A_CELL = 2000  # on average over a chunk


class ParquetTable(Table):
    def __init__(self, path: Path, name: str, stem: str) -> None:
        self.path, self.name, self.stem = path, name, stem
        with self._open() as file:
            header = file.schema_arrow.names
            check_width(name, len(header))
            self.head = [["" if title.startswith("__index_level_") else title.strip() for title in header]]
            for batch in file.iter_batches(HEAD_ROWS):
                self.head += map(
                    list, zip(*(self._text(batch, c).to_pylist() for c in range(len(header))), strict=True)
                )
                break

    def chunks(self, header_row: int, columns: Sequence[int]) -> Iterator[Chunk]:
        with self._open() as file:
            start = 0
            for batch in file.iter_batches(max(CHUNK_CELLS // len(self.head[0]), 1)):

                def line_of(index: int, start: int = start) -> str:
                    return f"row {start + index + 1}"

                start += len(batch)
                self.share_read = start / file.metadata.num_rows
                yield {column: self.cells(self._text(batch, column), 0, column, line_of) for column in columns}

    @contextmanager
    def _open(self) -> Iterator[pyarrow.parquet.ParquetFile]:
        try:
            with pyarrow.parquet.ParquetFile(self.path, read_dictionary=self._repeated_texts()) as file:
                yield file
        except MemoryError:
            raise
        except pa.ArrowException:
            raise UserError(f"{self.name} is a truncated or damaged Parquet file") from None

    def _repeated_texts(self) -> list[str]:
        """The columns that store each text once. They are read that way, so that their full size can be told."""
        metadata = pyarrow.parquet.read_metadata(self.path)
        groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
        if any(group.total_byte_size > limits.PARQUET_GROUP_BYTES for group in groups):
            limit = f"{limits.PARQUET_GROUP_BYTES / 2**30:.3g} GB"
            raise UserError(f"{self.name} has a row group of more than the limit, {limit}: write smaller groups")
        columns = [group.column(index) for group in groups[:1] for index in range(group.num_columns)]
        return [c.path_in_schema for c in columns if c.physical_type == "BYTE_ARRAY" and c.has_dictionary_page]

    def _text(self, batch: pa.RecordBatch, column: int) -> pa.Array:
        array = batch.column(column)
        if pa.types.is_dictionary(array.type):
            lengths = pc.binary_length(array.dictionary.cast(pa.string())).take(array.indices)
            if (pc.sum(lengths).as_py() or 0) > _BYTES_A_CELL * CHUNK_CELLS // batch.num_columns:
                raise UserError(
                    f"{self.name}, column {batch.schema.names[column]!r}: its texts are too long for a table"
                )
        return _text(batch, column)


def _text(batch: pa.RecordBatch, column: int) -> pa.Array:
    array, metadata = batch.column(column), batch.schema.field(column).metadata or {}
    if pa.types.is_nested(array.type):
        return text_array([""] * len(array))
    # pandas keeps a Period as a count of months or quarters since 1970.
    if getattr(array.type, "extension_name", "") == "pandas.period":
        return text_array(
            ["" if count is None else _period(count, array.type.freq) for count in array.storage.to_pylist()]
        )
    if metadata.get(b"ARROW:extension:name") == b"pandas.period":
        frequency = metadata[b"ARROW:extension:metadata"].decode().split('"')[-2]
        return text_array(["" if count is None else _period(count, frequency) for count in array.to_pylist()])
    return array.cast(pa.string()).fill_null("")


def _period(count: int, frequency: str) -> str:
    import pandas as pd

    return str(pd.Period(ordinal=count, freq=frequency))

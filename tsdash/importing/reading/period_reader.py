"""Reading the periods of one table."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow.compute as pc

from tsdash import periods
from tsdash.errors import UserError
from tsdash.importing.cells import dates
from tsdash.importing.files.table import Cells
from tsdash.importing.options import Options
from tsdash.importing.reading.layout import Layout
from tsdash.importing.storing.spool import Source

YEAR = -1


class PeriodReader:
    """Turns cells into periods, or into YEAR. The first period settles the source's calendar."""

    def __init__(self, layout: Layout, options: Options, source: Source) -> None:
        self._layout, self._source = layout, source
        self._parse = dates.date_reader(options.dates, self._all_texts)
        self._rows_seen = 0
        if layout.undated:
            source.calendar = "undated"

    def read(self, cells: dict[str, Cells], rows: np.ndarray, chunk_rows: int) -> np.ndarray:
        """Without a column of periods, they are counted from the indices of the rows in their chunk."""
        if "period" in cells:
            return cells["period"].map(self._position if self._layout.undated else self._period, np.int32)
        if "year" in cells:
            januaries = cells["year"].map(_january, np.int32)
            if "month" not in cells:  # the months stand across
                self._source.calendar = "month"
                return januaries
            year, month = cells["year"], cells["month"]
            cells["month"].map(lambda text: self._parse(self._join("2000", text)), object)
            joined = Cells(pc.binary_join_element_wise(year.text, month.text, "\0"), month.place)
            return joined.map(lambda text: self._period(self._join(*text.split("\0", 1))), np.int32)
        if not self._rows_seen and len(rows):
            self._rows_seen = -int(rows[0])
        self._rows_seen += chunk_rows
        return self._rows_seen - chunk_rows + rows + 1

    def can_read(self, text: str) -> bool:
        return text.isdecimal() if self._layout.undated else dates.looks_like_period(text)

    def of_header(self, text: str) -> int:
        """The period of a column; or where each row is a year, the months since January."""
        if "year" in self._layout.columns:
            return dates.month_number(text.rstrip(".")) - 1
        try:
            return self._period(text)
        except ValueError as error:
            raise UserError(f"{self._source.name}: the header {text!r} {error}") from None

    def _join(self, year: str, part: str) -> str:
        header = self._layout.table.head[self._layout.header_row][self._layout.columns["month"]]
        is_quarter = part.isdecimal() and header.lower().startswith(("q", "trim"))
        return f"{year[:4]} {'Q' * is_quarter}{part.removesuffix('.0')}"

    def _period(self, text: str) -> int:
        moment = self._parse(re.sub(r"^(\d{3})[,.\s](\d{3})$", r"\1\2", text))  # 202101 with a mark for thousands
        if moment.calendar is None:
            return YEAR
        self._source.calendar = self._source.calendar or moment.calendar
        if moment.calendar != self._source.calendar:
            raise ValueError(f"is a {moment.calendar} in a table of {self._source.calendar}s")
        if moment.day:
            self._source.days.add(moment.day)
        return moment.period

    def _position(self, text: str) -> int:
        if not re.fullmatch(r"\d{1,6}(\.0+)?", text):
            raise ValueError("is not a position such as 1, 2, 3")
        return int(float(text))

    def _all_texts(self) -> Iterator[str]:
        layout = self._layout
        yield from (figure.period for figure in layout.figures if figure.period)
        if "period" in layout.columns:
            for chunk in layout.table.chunks(layout.header_row, [layout.columns["period"]]):
                yield from chunk[layout.columns["period"]].distinct()


def _january(text: str) -> int:
    if not re.fullmatch(r"(1[89]|2[01])\d\d(\.0+)?", text):
        raise ValueError("is not a year such as 2021")
    return periods.month(int(text[:4]), 1)

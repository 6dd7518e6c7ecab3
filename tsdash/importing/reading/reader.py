"""Reading a table, by its layout, into tidy rows."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tsdash.errors import UserError
from tsdash.importing.cells import keys
from tsdash.importing.files.table import Cells, Chunk
from tsdash.importing.options import Options
from tsdash.importing.reading import aggregates
from tsdash.importing.reading.figure_reader import FigureReader, Heading
from tsdash.importing.reading.key_reader import KeyReader
from tsdash.importing.reading.layout import KEY_ROLES, Layout
from tsdash.importing.reading.period_reader import YEAR, PeriodReader
from tsdash.importing.report import Report
from tsdash.importing.storing.spool import ROW, Source
from tsdash.importing.storing.unread import Unread

_SUM = r"(?i)^(grand |sub-?)?totals?:?$"
_FIRST_ROWS = 10
_NEVER_THEIR_HEADER = ("period", "year", "month", "indicator")


class TableReader:
    def __init__(self, layout: Layout, options: Options, held: aggregates.HeldAggregates, report: Report) -> None:
        self.held, spool = held, held.spool
        self.layout, self.options, self.spool, self.report = layout, options, spool, report
        self.source = Source(
            layout.table.name, layout.is_trade, layout.single, layout.split_rows, _unread(layout), layout.parcel_value
        )
        self.keys = KeyReader(layout, options, spool)
        self.periods = PeriodReader(layout, options, self.source)
        self.figures = FigureReader(layout, options, spool.vocabulary, report)
        self.years_seen = False
        self.first_rows = np.zeros(0, ROW)  # for a preview

    def read(self, progress: Callable[[float], None]) -> None:
        layout = self.layout
        self.spool.sources.append(self.source)
        columns = {0, *layout.used, *layout.unread, *layout.only}
        for chunk in layout.table.chunks(layout.header_row, sorted(columns)):
            self._read_chunk(chunk)
            progress(layout.table.share_read)
        if self.years_seen and self.source.calendar is None:
            raise UserError(f"{self.source.name} holds yearly figures; only monthly and quarterly series can be fitted")
        if len(self.figures.units) > 1:
            raise UserError(
                f"{self.source.name} mixes the quantities {' and '.join(sorted(self.figures.units))}: keep one"
            )
        self.source.unit = next(iter(self.figures.units), "")
        if self.figures.numbers.took_usual and layout.table.decimal_is_guess:
            mark = layout.table.decimal
            self.report.note(f"In {self.source.name}, 1{mark}234 was read with decimals; if not, give --decimal.")
        self.keys.add_notes(self.report)

    def _read_chunk(self, chunk: Chunk) -> None:
        kept = self._data_rows(chunk)
        self.report.rows_read += len(kept)
        rows = np.zeros(len(kept), ROW)
        rows["source"] = len(self.spool.sources) - 1

        def cells(role: str) -> Cells | None:
            if role in self.layout.columns:
                return self._translated(role, chunk[self.layout.columns[role]].take(kept))
            if role in self.layout.constants:
                text = pa.repeat(self.layout.constants[role], len(kept))
                return Cells(text, lambda _: f"{self.source.name}, {role}")
            return None

        def leave_out(reason: str, unwanted: np.ndarray) -> None:
            nonlocal kept, rows
            if unwanted.any():
                self.report.leave_out(reason, unwanted.sum())
                kept, rows = kept[~unwanted], rows[~unwanted]

        for column, values in self.layout.only.items():
            texts = chunk[column].take(kept).translated(str.casefold).text
            leave_out("not in --only", ~pc.is_in(texts, pa.array(values)).to_numpy(zero_copy_only=False))
        rows["flow"] = (
            found.map(keys.flow_number, np.int8) if (found := cells("flow")) else self.options.flow == "export"
        )
        leave_out("re-exports and other parts of a flow", rows["flow"] == keys.OTHER_FLOW)
        if self.options.flow != "both":
            other = 1 - keys.FLOWS.index(self.options.flow)
            leave_out(f"{keys.FLOWS[other]}s; see --flow", rows["flow"] == other)
        for role in KEY_ROLES:
            found = cells(role)
            if self.layout.by_reporter and role != "product":
                found = _either(rows["flow"] == 1, cells("origin" if role == "destination" else "destination"), found)
            if found:
                rows[role] = self.keys.read(role, found)
                leave_out(aggregates.LEFT_OUT, rows[role] == keys.AGGREGATE)
                leave_out(f"not in --{role}", rows[role] == keys.FILTERED)
        if self.layout.figures[0].period is None or "year" in self.layout.columns:
            if found := cells("period"):
                leave_out(aggregates.LEFT_OUT, found.map(keys.is_total, bool))
            timing = {role: found for role in ("period", "year", "month") if (found := cells(role))}
            rows["period"] = self.periods.read(timing, kept, len(chunk[0].text))
            self.years_seen |= bool((rows["period"] == YEAR).any())
            leave_out("yearly totals", rows["period"] == YEAR)
        if found := cells("indicator"):
            wanted = found.map(lambda text: self.figures.indicated(text) is not None, bool)
            leave_out("indicators other than mass and value", ~wanted)
        if not len(kept):
            return
        if found := cells("label"):
            self.keys.keep_labels(rows["product"], found)
        for bit, (column, mark) in enumerate(self.layout.total_marks.items()):
            # The high bits count the splits, and the low bits tell which they are.
            rows["breakdown"] += ~chunk[column].take(kept).matches(mark) * np.int8(16 + 2**bit)
        described = {role: found for role in ("indicator", "unit", "currency") if (found := cells(role))}
        figures = {figure: chunk[figure.column].take(kept) for figure in self.layout.figures}
        units = {c: chunk[c].take(kept) for c in {figure.unit_column for figure in figures} if c is not None}
        rows["unread"] = self.source.unread.marks({c: chunk[c].take(kept) for c in self.layout.unread}, len(kept))
        self._add(self.figures.read(rows, figures, described, units))

    def _translated(self, role: str, cells: Cells) -> Cells:
        """In our own codes. The keys of a table that is not trade stay as they are written."""
        translate = self.layout.translations.get(role)
        is_code = role in ("flow", "period", "year", "month") or (role in KEY_ROLES and self.layout.is_trade)
        if translate:
            return cells.translated(lambda text: translate(keys.plain_digits(" ".join(text.split()))))
        if is_code and any(keys.plain_digits(text) != text for text in cells.distinct()):
            return cells.translated(keys.plain_digits)
        return cells

    def _add(self, parts: dict[Heading, np.ndarray]) -> None:
        for (period, product), part in parts.items():
            if period is not None:
                part["period"] += self.periods.of_header(period)
            if product is not None:
                part["product"] = self.keys.of_header(product)
        tidy = np.concatenate(list(parts.values()))
        self.years_seen |= bool((tidy["period"] == YEAR).any())
        self.report.leave_out("yearly totals", (tidy["period"] == YEAR).sum())
        tidy = tidy[(tidy["period"] != YEAR) & (tidy["product"] >= 0)]
        is_aggregate = self.keys.is_aggregate(tidy)
        if not len(self.first_rows):
            self.first_rows = tidy[np.lexsort([tidy["breakdown"], is_aggregate])[:_FIRST_ROWS]]
        self.held.add(tidy, is_aggregate)

    def _sum_rows(self, chunk: Chunk) -> np.ndarray:
        """A spreadsheet's rows of sums. In trade, a total with its whole key and its month may be the data."""
        columns = self.layout.columns
        named = [columns[role] for role in (*KEY_ROLES, "flow", "period", "year", "month") if role in columns]
        is_sum = np.zeros(len(chunk[0].text), bool)
        for role, column in columns.items():
            if role in KEY_ROLES and not self.layout.single:
                is_sum |= chunk[column].map(keys.is_total, bool)
        if self.layout.is_trade and is_sum.any():
            is_sum &= ~np.logical_and.reduce([chunk[column].filled() for column in named])
        if not any(columns.get(role) == 0 for role in KEY_ROLES):
            is_sum |= chunk[0].matches(_SUM)
        if self.layout.stacked:
            is_sum |= chunk[columns["indicator"]].matches(_SUM)
        return is_sum

    def _data_rows(self, chunk: Chunk) -> np.ndarray:
        """All but empty rows, footnotes, and the header where files were pasted together."""
        is_sum = self._sum_rows(chunk)
        self.report.rows_read += int(is_sum.sum())
        self.report.leave_out(aggregates.LEFT_OUT, is_sum.sum())
        filled = {column: cells.filled() & ~is_sum for column, cells in chunk.items()}
        used = sorted(self.layout.used - {0})
        if not used:
            return np.flatnonzero(filled[0])
        is_data = np.logical_or.reduce([filled[column] for column in used])
        lone = np.flatnonzero(filled[0] & ~is_data)
        if self.layout.header_row >= 0:
            repeated = is_data & self._headers(chunk, [0, *used][-2:])
            is_data &= ~repeated
            self.report.leave_out("repeated headers", repeated.sum())
        if self.layout.columns.get("period") == 0:  # a month whose figure is missing
            is_data[lone] = chunk[0].take(lone).map(self.periods.can_read, bool)
        self.report.leave_out("notes and rows without figures", (~is_data[lone]).sum())
        return np.flatnonzero(is_data)

    def _headers(self, chunk: Chunk, last_columns: list[int]) -> np.ndarray:
        """The rows that repeat the header. One that repeats only a part of it begins another table."""
        layout, header = self.layout, self.layout.header
        repeated = np.logical_and.reduce([chunk[column].equals(header[column]) for column in last_columns])
        named = [column for role, column in layout.columns.items() if role in _NEVER_THEIR_HEADER and header[column]]
        for column in named:
            begins = chunk[column].equals(header[column], any_case=True) & ~repeated
            if layout.stacked:
                alike = [chunk[other].equals(header[other], any_case=True) for other in layout.columns.values()]
                repeated |= begins & np.logical_and.reduce(alike)
            if (begins := begins & ~repeated).any():
                raise chunk[column].error(
                    int(np.argmax(begins)), "begins a second table with other columns: save each as a file of its own"
                )
        return repeated


def _unread(layout: Layout) -> Unread:
    roles = {column: role for role, column in layout.columns.items()}
    wordings = {c: keys.flow_wording if roles[c] == "flow" else str.casefold for c in layout.unread if c in roles}
    return Unread({column: layout.header[column] or str(column + 1) for column in layout.unread}, wordings)


def _either(where: np.ndarray, first: Cells | None, second: Cells | None) -> Cells | None:
    """The first cell where `where` holds, else the second. A column that the table lacks gives empty cells."""
    if where.all() or not where.any():
        return first if where.any() else second
    text = pc.if_else(pa.array(where), first.text if first else "", second.text if second else "")
    return Cells(text, lambda index: ((first if where[index] else second) or first or second).place(index))  # type: ignore[union-attr]

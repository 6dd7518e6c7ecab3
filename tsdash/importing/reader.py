"""Reading a table, by its layout, into tidy rows."""

import re
from collections.abc import Callable, Iterator

import numpy as np
import pyarrow as pa

from tsdash.errors import UserError
from tsdash.importing import keys, numbers, quantities
from tsdash.importing.files.table import Cells, Chunk
from tsdash.importing.key_reader import KeyReader
from tsdash.importing.layout import KEY_ROLES, Figure, Layout
from tsdash.importing.options import Options
from tsdash.importing.period_reader import YEAR, PeriodReader
from tsdash.importing.quantities import Quantity
from tsdash.importing.report import Report
from tsdash.importing.spool import ROW, Source, Spool

_MEANING = np.dtype([("is_mass", "?"), ("divisor", "f8"), ("currency", "i4")])  # divisor NaN: not wanted


class TableReader:
    def __init__(self, layout: Layout, options: Options, spool: Spool, report: Report) -> None:
        self.layout, self.options, self.spool, self.report = layout, options, spool, report
        self.source = Source(layout.table.name, layout.is_trade, layout.single, layout.split_rows)
        self.keys = KeyReader(layout, options, spool)
        self.periods = PeriodReader(layout, options, self.source)
        self.numbers = numbers.NumberReader(options.decimal, layout.table.decimal, self._all_figures)
        self.years_seen = False
        self.units: set[str] = set()

    def read(self, progress: Callable[[float], None]) -> None:
        layout = self.layout
        self.spool.sources.append(self.source)
        columns = {*layout.columns.values(), *layout.total_marks, *(figure.column for figure in layout.figures)}
        for chunk in layout.table.chunks(layout.header_row, sorted(columns)):
            self._read_chunk(chunk)
            progress(layout.table.share_read)
        if self.years_seen and self.source.calendar is None:
            raise yearly(self.source.name)
        if len(self.units) > 1:
            raise UserError(f"{self.source.name} mixes the quantities {' and '.join(sorted(self.units))}: keep one")
        self.source.unit = next(iter(self.units), "")
        self.keys.add_notes(self.report)

    def _read_chunk(self, chunk: Chunk) -> None:
        kept = self._data_rows(chunk)
        self.report.rows_read += len(kept)
        rows = np.zeros(len(kept), ROW)
        rows["source"] = len(self.spool.sources) - 1

        def cells(role: str) -> Cells | None:
            if role in self.layout.columns:
                return chunk[self.layout.columns[role]].take(kept)
            if role in self.layout.constants:
                text = pa.repeat(self.layout.constants[role], len(kept))
                return Cells(text, lambda _: f"{self.source.name}, {role}")
            return None

        def leave_out(reason: str, unwanted: np.ndarray) -> None:
            nonlocal kept, rows
            if unwanted.any():
                self.report.leave_out(reason, unwanted.sum())
                kept, rows = kept[~unwanted], rows[~unwanted]

        # Totals go first: their rows often lack the other cells.
        for role in KEY_ROLES:
            if found := cells(role):
                leave_out("totals and other aggregates", found.map(keys.is_total, bool) & (not self.layout.single))
        rows["flow"] = (
            found.map(keys.flow_number, np.int8) if (found := cells("flow")) else self.options.flow == "export"
        )
        leave_out("re-exports and other parts of a flow", rows["flow"] == keys.OTHER_FLOW)
        if self.options.flow != "both":
            other = 1 - keys.FLOWS.index(self.options.flow)
            leave_out(f"{keys.FLOWS[other]}s; see --flow", rows["flow"] == other)
        for role in KEY_ROLES:
            if found := cells(role):
                rows[role] = self.keys.read(role, found)
                leave_out("totals and other aggregates", rows[role] == keys.AGGREGATE)
                leave_out(f"not in --{role}", rows[role] == keys.FILTERED)
        if self.layout.figures[0].period is None:
            if found := cells("period"):
                leave_out("totals and other aggregates", found.map(keys.is_total, bool))
            timing = {role: found for role in ("period", "year", "month") if (found := cells(role))}
            rows["period"] = self.periods.read(timing, len(kept))
            self.years_seen |= bool((rows["period"] == YEAR).any())
            leave_out("yearly totals", rows["period"] == YEAR)
        if found := cells("indicator"):
            wanted = found.map(lambda text: self._indicated(text) is not None, bool)
            leave_out("indicators other than mass and value", ~wanted)
        if not len(kept):
            return
        if found := cells("label"):
            self.keys.keep_labels(rows["product"], found)
        for column, marks in self.layout.total_marks.items():
            rows["is_part"] |= ~chunk[column].take(kept).map(marks.__contains__, bool)
        described = {role: found for role in ("indicator", "unit", "currency") if (found := cells(role))}
        self._add_figures(rows, {f: chunk[f.column].take(kept) for f in self.layout.figures}, described)

    def _data_rows(self, chunk: Chunk) -> np.ndarray:
        """All but empty rows, footnotes, and the header where files were pasted together."""
        filled = {column: cells.filled() for column, cells in chunk.items()}
        if len(chunk) == 1:
            return np.flatnonzero(*filled.values())
        first = min(chunk)
        is_data = np.logical_or.reduce([mask for column, mask in filled.items() if column != first])
        if self.layout.header_row >= 0:
            header = self.layout.table.head[self.layout.header_row]
            repeated = is_data.copy()
            for column in list(chunk)[-2:]:
                repeated &= chunk[column].equals(header[column])
            is_data &= ~repeated
            self.report.leave_out("repeated headers", repeated.sum())
        lone = np.flatnonzero(filled[first] & ~np.logical_or.reduce([filled[c] for c in chunk if c != first]))
        if first == self.layout.columns.get("period"):  # a month whose figure is missing
            is_data[lone] = chunk[first].take(lone).map(self.periods.can_read, bool)
        self.report.leave_out("notes and rows without figures", (~is_data[lone]).sum())
        return np.flatnonzero(is_data)

    def _add_figures(self, rows: np.ndarray, figures: dict[Figure, Cells], described: dict[str, Cells]) -> None:
        rows["mass"] = rows["value"] = np.nan
        parts: dict[tuple[str | None, str | None], np.ndarray] = {}
        listed: dict[tuple[str | None, str | None], np.ndarray] = {}
        meanings = {q: self._meaning(q, described, len(rows)) for q in dict.fromkeys(f.quantity for f in figures)}
        for figure, cells in figures.items():
            which, meaning = (figure.period, figure.product), meanings[figure.quantity]
            if which not in parts:
                parts[which], listed[which] = rows.copy(), np.full(len(rows), figure.period is None)
            part, raw = parts[which], self.numbers.read(cells)
            amounts = raw / meaning["divisor"]
            if np.isnan(amounts).sum() > np.isnan(raw).sum():
                index = int(np.argmax(np.isnan(amounts) & ~np.isnan(raw)))
                raise described["unit"].error(index, "is not a unit of mass such as kg, 100 kg or t")
            for name, where in (("mass", meaning["is_mass"]), ("value", ~meaning["is_mass"])):
                part[name] = np.where(where, amounts, part[name])
            part["currency"] = np.where(meaning["is_mass"], part["currency"], meaning["currency"])
            # An empty cell of a wide table is an absent row, but a confidential figure is a missing one.
            if figure.period is not None:
                listed[which] |= ~np.isnan(raw) | numbers.confidential(cells)
        for (period, product), part in parts.items():
            if period is not None:
                part["period"] = self.periods.of_header(period)
            if product is not None:
                part["product"] = self.keys.product(product)
        tidy = np.concatenate([part[listed[which]] for which, part in parts.items()])
        self.years_seen |= bool((tidy["period"] == YEAR).any())
        self.spool.add(tidy[(tidy["period"] != YEAR) & (tidy["product"] >= 0)])

    def _meaning(self, quantity: Quantity | None, described: dict[str, Cells], rows: int) -> np.ndarray:
        if quantity is None:
            meaning = described["indicator"].map(lambda text: self._resolve(self._indicated(text)), _MEANING)
        else:
            meaning = np.full(rows, np.array(self._resolve(quantity), _MEANING))
        if "unit" in described:
            open_units = meaning["is_mass"] & np.isnan(meaning["divisor"])
            divisors = described["unit"].map(lambda text: quantities.units_per_tonne(text) or np.nan, float)
            meaning["divisor"] = np.where(open_units, divisors, meaning["divisor"])
        if "currency" in described:
            currencies = described["currency"].map(self._currency, np.int32)
            meaning["currency"] = np.where(meaning["currency"] > 0, meaning["currency"], currencies)
        return meaning

    def _indicated(self, text: str) -> Quantity | None:
        quantity = quantities.quantity_of(text)
        if quantity is None and self.layout.other_indicators:
            return Quantity("mass", 1.0, unit=keys.split_label(text)[0])
        return quantity

    def _resolve(self, quantity: Quantity | None) -> tuple[bool, float, int]:
        assert quantity is not None
        if quantity.kind == "value":
            return False, quantity.divisor or 1.0, self._currency(quantity.currency or "")
        self.units.add(quantity.unit)
        if quantity.divisor or "unit" in self.layout.columns:
            return True, quantity.divisor or np.nan, 0
        if self.options.unit is None:
            self.report.note(f"{self.source.name} names no unit, so its masses count as tonnes; if not, give --unit.")
        divisor = quantities.units_per_tonne(self.options.unit or "t")
        if divisor is None:
            raise UserError(f"--unit {self.options.unit!r} is not a unit of mass such as kg, 100kg or t")
        return True, divisor, 0

    def _currency(self, text: str) -> int:
        if not text and "currency" in self.layout.columns:
            return 0
        code = quantities.currency_in(text) or (text or self.options.currency or "").upper()
        if code and not re.fullmatch("[A-Z]{3}", code):
            raise ValueError("is not a currency such as EUR")
        return self.spool.vocabulary.number(code)

    def _all_figures(self) -> Iterator[Cells]:
        for chunk in self.layout.table.chunks(self.layout.header_row, [f.column for f in self.layout.figures]):
            yield from chunk.values()


def yearly(name: str) -> UserError:
    return UserError(f"{name} holds yearly figures; only monthly and quarterly series can be fitted")

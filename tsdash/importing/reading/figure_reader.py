"""Reading the figures of one table, as tonnes and as money."""

import re
from collections.abc import Iterator

import numpy as np

from tsdash.errors import UserError
from tsdash.importing.cells import keys, numbers, quantities
from tsdash.importing.cells.quantities import Quantity
from tsdash.importing.files.table import Cells
from tsdash.importing.options import Options
from tsdash.importing.reading.layout import Figure, Layout
from tsdash.importing.report import Report

Heading = tuple[str | None, str | None]  # the period and the product that a column's header gives, if any

_MEANING = np.dtype([("is_mass", "?"), ("divisor", "f8"), ("currency", "i4")])  # divisor NaN: see the unit column


class FigureReader:
    def __init__(self, layout: Layout, options: Options, vocabulary: keys.Vocabulary, report: Report) -> None:
        self.layout, self.options, self.vocabulary, self.report = layout, options, vocabulary, report
        self.numbers = numbers.NumberReader(
            options.decimal, layout.table.decimal, self._all_figures, layout.whole_numbers
        )
        self.units: set[str] = set()

    def read(
        self, rows: np.ndarray, figures: dict[Figure, Cells], described: dict[str, Cells], units: dict[int, Cells]
    ) -> dict[Heading, np.ndarray]:
        """Copies of the rows with their figures, one for each heading.

        `described` holds the indicators, units and currencies by role, and `units` the figures' own columns of units.
        """
        rows["mass"] = rows["value"] = np.nan
        parts: dict[Heading, np.ndarray] = {}
        listed: dict[Heading, np.ndarray] = {}
        meanings: dict[tuple[Quantity | None, int | None], np.ndarray] = {}
        for figure, cells in figures.items():
            which, kind = (figure.period, figure.product), (figure.quantity, figure.unit_column)
            unit = described.get("unit") if figure.unit_column is None else units[figure.unit_column]
            if kind not in meanings:
                meanings[kind] = self._meaning(figure.quantity, described, unit, len(rows))
            if which not in parts:
                parts[which], listed[which] = rows.copy(), np.full(len(rows), figure.period is None)
            part, meaning, raw = parts[which], meanings[kind], self.numbers.read(cells)
            divisor = meaning["divisor"]
            amounts = np.where(divisor < 1, raw * (1 / divisor).round(9), raw / divisor)
            if unit and (lost := np.isnan(amounts) & ~np.isnan(raw) & (raw != 0)).any():
                self._leave_out_other_units(unit.take(np.flatnonzero(lost)))
            for name, where in (("mass", meaning["is_mass"]), ("value", ~meaning["is_mass"])):
                part[name] = np.where(where & ~np.isnan(amounts), amounts, part[name])
            part["currency"] = np.where(meaning["is_mass"], part["currency"], meaning["currency"])
            # An empty cell of a wide table is an absent row, but a confidential figure is a missing one.
            if figure.period is not None:
                absent = np.isnan(raw) | ((raw == 0) & self.layout.zeros_are_absent)
                listed[which] |= ~absent | numbers.withheld(cells)
        return {which: part[listed[which]] for which, part in parts.items()}

    def _leave_out_other_units(self, units: Cells) -> None:
        known = units.map(quantities.is_other_unit, bool) | self.layout.any_unit
        if not known.all():
            raise units.error(int(np.argmin(known)), "is not a unit of mass such as kg, 100 kg or t")
        self.report.leave_out("quantities in a unit that is no mass", len(known))

    def _meaning(
        self, quantity: Quantity | None, described: dict[str, Cells], unit: Cells | None, rows: int
    ) -> np.ndarray:
        if quantity is None:
            meaning = described["indicator"].map(lambda text: self._resolve(self.indicated(text), unit), _MEANING)
        else:
            meaning = np.full(rows, np.array(self._resolve(quantity, unit), _MEANING))
        if unit:
            said = unit.map(self._unit, _MEANING)
            # Money in the unit column tells what a bare quantity or value is. It tells nothing of a second figure.
            is_open = np.isnan(meaning["divisor"])
            is_bare_value = ~meaning["is_mass"] & ~said["is_mass"] & (meaning["divisor"] == 1)
            if len({figure.quantity for figure in self.layout.figures}) > 1:
                is_open &= said["is_mass"]
            meaning = np.where(is_open | is_bare_value, said, meaning)
        if "currency" in described:
            currencies = described["currency"].map(self._currency, np.int32)
            meaning["currency"] = np.where(meaning["currency"] > 0, meaning["currency"], currencies)
        return meaning

    def _unit(self, text: str) -> tuple[bool, float, int]:
        quantity = quantities.unit_of(text)
        return (True, np.nan, 0) if quantity is None else self._resolve(quantity, None)

    def indicated(self, text: str) -> Quantity | None:
        quantity = quantities.quantity_of(text)
        if quantity is None and self.layout.other_indicators:
            return Quantity("mass", 1.0, unit=keys.split_label(text)[0])
        return quantity

    def _resolve(self, quantity: Quantity | None, unit: Cells | None) -> tuple[bool, float, int]:
        assert quantity is not None
        if quantity.kind == "value":
            return False, quantity.divisor or 1.0, self._currency(quantity.currency or "")
        self.units.add(quantity.unit)
        if quantity.divisor or unit:
            return True, quantity.divisor or np.nan, 0
        if self.options.unit is None:
            self.report.note(
                f"{self.layout.table.name} names no unit, so its masses count as tonnes; if not, give --unit."
            )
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
        return self.vocabulary.number(code)

    def _all_figures(self) -> Iterator[Cells]:
        for chunk in self.layout.table.chunks(self.layout.header_row, [f.column for f in self.layout.figures]):
            yield from chunk.values()

"""How a table was understood, for the analyst to see and to correct before it is stored."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from tsdash.importing.cells.keys import FLOWS
from tsdash.importing.choices import Choice
from tsdash.importing.files.table import Table
from tsdash.importing.options import COLUMN_ROLES
from tsdash.importing.reading.layout import KEY_ROLES, Figure, Layout
from tsdash.importing.storing.spool import Source
from tsdash.reference.formatting import period_name, quantity

ROWS = 3
UNUSED, IGNORED = "unused", "ignored"
FIGURE, ACROSS, BREAKDOWN = "figure", "across", "breakdown"  # roles that only a format can give
_MOST_COLUMNS = 80
_PERIODS_SHOWN = 3
_CELL_CHARACTERS = 40
_SIDES = {"origin": "partner", "destination": "reporter"}
_MASS_UNITS = {1e6: "grams", 1000: "kg", 10: "100 kg", 1: "tonnes", 0.001: "thousand tonnes"}
_SCALES = {1: "", 1e-3: "thousands of ", 1e-6: "millions of ", 1e-9: "billions of "}


@dataclass
class Column:
    name: str  # as --column takes it: its header, or its number where that is empty or repeated
    title: str
    cells: list[str]
    role: str
    unit: str = ""


@dataclass
class Preview:
    """One for each header among the files. It is kept as JSON."""

    key: str
    tables: list[str]
    format: str
    columns: list[Column]
    choice: Choice
    remembered_from: str | None = None
    hidden: int = 0  # columns that are not shown
    stored: list[list[str]] = field(default_factory=list)  # the first rows as they would be stored

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Preview":
        preview = cls(**stored)
        preview.columns, preview.choice = [Column(**column) for column in stored["columns"]], Choice(**stored["choice"])
        return preview

    def with_roles(self, roles: Sequence[str]) -> Choice:
        """The choice that gives the columns these roles, and leaves the others as they are shown."""
        changed = {c.name: role for c, role in zip(self.columns, roles, strict=True) if role != c.role}
        columns = {role: name for role, name in self.choice.columns.items() if name not in changed}
        keys = {"product", *_SIDES, *_SIDES.values()}
        if keys & set(changed.values()):  # naming one part of the key ends the guessing of the others
            columns |= {c.role: c.name for c in self.columns if c.role in keys and c.name not in changed}
        for general, side in _SIDES.items():  # the two ways to name the places do not mix
            if _SIDES.keys() & set(changed.values()) and side in columns:
                columns[general] = columns.pop(side)
            elif set(_SIDES.values()) & set(changed.values()) and general in columns:
                columns[side] = columns.pop(general)
        columns |= {role: name for name, role in changed.items() if role in COLUMN_ROLES}
        had_role = {column.name for column in self.columns if column.role not in (UNUSED, IGNORED)}
        dropped = [name for name, role in changed.items() if role == IGNORED or (role == UNUSED and name in had_role)]
        ignore = [name for name in self.choice.ignore if name not in changed] + dropped
        return replace(self.choice, columns=columns, ignore=ignore)


def likeliest_header_row(table: Table) -> int:
    """For a table that was not understood: the first of its fullest rows."""
    filled = [sum(map(bool, row)) for row in table.head[:50]]
    return filled.index(max(filled)) if any(filled) else -1


def describe(key: str, table: Table, layout: Layout | None, choice: Choice) -> Preview:
    """`layout` is None where the table was not understood; the roles are then those chosen so far."""
    row = layout.header_row if layout else likeliest_header_row(table)
    header = layout.header if layout else table.head[row] if row >= 0 else []
    roles = _roles(layout) if layout else {}
    chosen = {} if layout else {name: role for role, name in choice.columns.items()}
    figures = {figure.column: figure for figure in layout.figures} if layout else {}
    below = [cells for cells in table.head[row + 1 :] if any(cells)][:ROWS]
    later_periods = set(sorted(column for column, role in roles.items() if role == ACROSS)[_PERIODS_SHOWN:])
    columns = []
    for index, title in enumerate(header):
        cells = [cells[index][:_CELL_CHARACTERS] if index < len(cells) else "" for cells in below]
        if index not in later_periods and (title or any(cells)):
            is_plain = 0 < len(title) <= 200 and title.isprintable() and header.index(title) == index
            name = title if is_plain else str(index + 1)
            role = roles.get(index) or chosen.get(name) or (IGNORED if name in choice.ignore else UNUSED)
            unit = _unit(layout, figures[index]) if layout and index in figures else ""
            columns.append(Column(name, title[:_CELL_CHARACTERS] or f"Column {index + 1}", cells, role, unit))
    shown = sorted(columns, key=lambda column: column.role == UNUSED)[:_MOST_COLUMNS]
    hidden = len(later_periods) + len(columns) - len(shown)
    return Preview(key, [table.name], layout.format if layout else "", shown, choice, hidden=hidden)


def as_stored(rows: np.ndarray, source: Source, texts: Sequence[str]) -> list[list[str]]:
    """Tidy rows as text: the flow, the key, the period, the mass and the value."""
    return [
        [
            FLOWS[row["flow"]] if source.is_trade else "",
            *(texts[row[role]][:_CELL_CHARACTERS] for role in KEY_ROLES),
            period_name(int(row["period"]), source.calendar or "month"),
            quantity(float(row["mass"]), source.unit),
            quantity(float(row["value"]), texts[row["currency"]]),
        ]
        for row in rows[:ROWS]
    ]


def _roles(layout: Layout) -> dict[int, str]:
    roles = dict.fromkeys(layout.total_marks, BREAKDOWN)
    for figure in layout.figures:
        if figure.unit_column is not None:
            roles[figure.unit_column] = "unit"
        kind = figure.quantity.kind if figure.quantity and not figure.product else FIGURE
        roles[figure.column] = ACROSS if figure.period else kind
    sides = _SIDES if layout.by_reporter else {}
    return roles | {column: sides.get(role, role) for role, column in layout.columns.items()}


def _unit(layout: Layout, figure: Figure) -> str:
    said = figure.quantity
    if said is None:
        return f"as {layout.header[layout.columns['indicator']][:_CELL_CHARACTERS]} says"
    if said.kind == "value":
        return _SCALES.get(said.divisor or 1, "") + (said.currency or "money")
    if said.unit != "t":
        return said.unit
    if said.divisor:
        return _MASS_UNITS.get(said.divisor, f"{1000 / said.divisor:,.6g} kg")
    column = layout.columns.get("unit", figure.unit_column)
    return "tonnes, for want of a unit" if column is None else f"as {layout.header[column][:_CELL_CHARACTERS]} says"

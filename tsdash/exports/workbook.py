"""A table as a sheet to read: plain headings, rounded numbers, and a link from each row to its page."""

import io
import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from tsdash.errors import UserError
from tsdash.exports.table import AMOUNT, LINK, Cell, Look, Table

_LONGEST_CELL = 32767
_MOST_ROWS = 1_048_575
_MOST_LINKS = 65_530  # Excel's limit for a sheet; later rows go without
_LONGEST_LINK = 2079
_HEADER = {"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#EDF0F3", "bottom": 1}


def xlsx_bytes(*tables: Table, site: str = "") -> bytes:
    """A workbook with a sheet for each table. `site` is the dashboard's address; without it there are no links."""
    from xlsxwriter import Workbook  # most commands start sooner without it

    if site and not site.startswith(("http://", "https://")):
        raise UserError(f"the dashboard's address must begin with http:// or https://, not {site[:60]!r}")
    file = io.BytesIO()
    with Workbook(file, {"constant_memory": True}) as workbook:
        style = cache(lambda **settings: workbook.add_format(settings))
        for table in tables:
            _write_sheet(workbook.add_worksheet(table.name), table, style, site.rstrip("/"))
    return file.getvalue()


def _write_sheet(sheet: Any, table: Table, style: Callable[..., Any], site: str) -> None:
    places = {name: place for place, name in enumerate((*table.columns, *table.workbook_only))}
    looks = table.looks or {name: Look(name, max(12, len(name) + 4)) for name in table.columns}
    sheet.set_row(0, 32)
    for column, look in enumerate(looks.values()):
        sheet.set_column(column, column, look.width)
        sheet.write_string(0, column, look.heading, style(**_HEADER))
    line = 0
    for line, row in enumerate(table.rows, start=1):
        if line > _MOST_ROWS:
            raise UserError(f"A workbook holds {_MOST_ROWS:,} rows at most: narrow the filters or export CSV")
        address = f"{site}{row[places[LINK]]}" if site and LINK in places and line <= _MOST_LINKS else ""
        for column, (name, look) in enumerate(looks.items()):
            link = address if look.linked and len(address) <= _LONGEST_LINK else ""
            _write_cell(sheet, (line, column), row[places[name]], look, style, link)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, line, len(looks) - 1)
    sheet.ignore_errors({"number_stored_as_text": f"A1:XFD{line + 1}"})


def _write_cell(sheet: Any, at: Sequence[int], cell: Cell, look: Look, style: Callable[..., Any], link: str) -> None:
    if isinstance(cell, str):
        # As text, a code keeps its zeros and a note stays a note, even after the cell is edited.
        text = _storable(look.words.get(cell, cell))
        if text and link:
            sheet.write_url(*at, link, style(num_format="@", font_color="#1F5FA8", underline=1), text)
        elif text:
            sheet.write_string(*at, text, style(num_format="@"))
    elif isinstance(cell, bool):
        sheet.write_boolean(*at, cell)
    elif cell is not None and math.isfinite(cell):
        sheet.write_number(*at, cell, style(num_format=_shown_as(cell, look.numbers)))


def _shown_as(number: float, numbers: str) -> str:
    """Only the display is rounded: the cell keeps every digit."""
    if numbers != AMOUNT:
        return numbers
    return "#,##0" if abs(number) >= 100 or not number else "0.0" if abs(number) >= 1 else "0.000"


def _storable(text: str) -> str:
    if len(text) >= _LONGEST_CELL:
        text = text[: _LONGEST_CELL - 60] + " … (cut here; the CSV export has the whole text)"
    if text.startswith("<r>") and text.endswith("</r>"):
        text += " "  # XlsxWriter would take it for its own rich-text markup, and write it unescaped
    return text

"""The queue as a CSV file or a workbook, for someone who will open it in a spreadsheet."""

import csv
import io
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import xlsxwriter
from sqlalchemy import Connection

from tsdash import periods
from tsdash.errors import UserError
from tsdash.exports.csv_files import inert
from tsdash.reference.countries import country_name
from tsdash.store.casework import findings
from tsdash.store.runs import shifts
from tsdash.store.runs.run_reading import Run
from tsdash.web.components.formatting import measure_unit

COLUMNS = (
    *("product", "product_name", "origin", "origin_name", "destination", "destination_name", "flow"),
    *("measure", "pattern", "shift_month", "shift", "unit", "percent", "tonnes", "value", "currency"),
    *("t", "t_adjusted", "p_value", "q_value", "change", "abs_t_before"),
    *("status", "outcome", "assignee", "notes", "run"),
)
_LONGEST_CELL = 32767
_MOST_ROWS = 1_048_575
_WIDTHS = {"product_name": 40, "origin_name": 18, "destination_name": 18, "notes": 60}


def queue_file(connection: Connection, run: Run, rows: Iterable[Mapping[Any, Any]], kind: str) -> bytes:
    """`rows` hold the columns of `results`, `verdicts.columns()` and `changes.columns()`."""
    if kind not in ("csv", "xlsx"):
        raise UserError("The queue can be exported as csv or xlsx")
    table = _table(connection, run, list(rows))
    return csv_bytes(COLUMNS, table) if kind == "csv" else xlsx_bytes(COLUMNS, table)


def csv_bytes(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    """With a byte-order mark, without which Excel reads UTF-8 as a Windows code page."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    writer.writerows([_csv_cell(cell) for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def xlsx_bytes(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as workbook:
        sheet = workbook.add_worksheet("Queue")
        # As text, a code keeps its zeros and a note stays a note, even after the cell is edited.
        as_text, heading = workbook.add_format({"num_format": "@"}), workbook.add_format({"bold": True})
        for column, name in enumerate(columns):
            sheet.set_column(column, column, _WIDTHS.get(name, max(12, len(name) + 4)))
            sheet.write_string(0, column, name, heading)
        line = 0
        for line, row in enumerate(rows, start=1):
            if line > _MOST_ROWS:
                raise UserError(f"A workbook holds {_MOST_ROWS:,} rows at most: narrow the filters or export CSV")
            for column, cell in enumerate(row):
                if isinstance(cell, str):
                    _write_text(sheet, line, column, cell, as_text)
                elif isinstance(cell, bool):
                    sheet.write_boolean(line, column, cell)
                elif cell is not None and math.isfinite(cell):
                    sheet.write_number(line, column, cell)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, line, len(columns) - 1)
    return file.getvalue()


def _write_text(sheet: Any, line: int, column: int, text: str, style: Any) -> None:
    if len(text) >= _LONGEST_CELL:
        text = text[: _LONGEST_CELL - 60] + " … (cut here; the CSV export has the whole text)"
    if text.startswith("<r>") and text.endswith("</r>"):
        text += " "  # XlsxWriter would take it for its own rich-text markup, and write it unescaped
    if text:
        sheet.write_string(line, column, text, style)


def _csv_cell(cell: Any) -> Any:
    return None if isinstance(cell, float) and not math.isfinite(cell) else inert(cell)


def _table(connection: Connection, run: Run, rows: list[Mapping[Any, Any]]) -> Iterator[list[Any]]:
    notes = defaultdict(list)
    for entry in findings.history_of(connection, [row["finding_id"] for row in rows]):
        if entry.note and not entry.undone:
            notes[entry.finding_id].append(f"{entry.note} ({entry.author}, {entry.at:%Y-%m-%d})")
    described = shifts.descriptions(connection, run.panel_id)
    for row in rows:
        label, unit, currency = described[row["series_id"]]
        shifted = row["period"] is not None
        own = {
            "product_name": label,
            "origin_name": country_name(row["origin"]),
            "destination_name": country_name(row["destination"]),
            "measure": run.measure,
            "shift_month": periods.label(row["period"], run.calendar) if shifted else None,
            "shift": row["height"] if shifted else None,
            "unit": measure_unit(run.measure, unit, currency),
            "tonnes": row["tonnes"] if shifted and unit == "t" and run.measure != "price" else None,
            "value": row["money"] if shifted and currency else None,
            "currency": currency,
            "status": row["status"] if shifted else None,
            "change": row.get("change"),
            "abs_t_before": row.get("t_then"),
            "notes": "\n".join(notes.get(row["finding_id"], ())),
            "run": run.id,
        }
        yield [own[name] if name in own else row[name] for name in COLUMNS]

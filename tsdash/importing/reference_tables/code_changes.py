"""The EU's table of changes to the Combined Nomenclature: Period, Origin code, Destination code."""

import re

from tsdash.importing.cells import keys
from tsdash.importing.files.table import Table
from tsdash.importing.reading.layout import Layout
from tsdash.importing.reference_tables.rows import find_layout, rows_of
from tsdash.importing.report import Report
from tsdash.reference.code_changes import CodeChange

FORMAT = "Code changes"
_COLUMNS = {"year": "period|years?", "old": "(origin|old)( cn)? code|old", "new": "(destination|new)( cn)? code|new"}


def recognise(table: Table) -> Layout | None:
    """A table of trade may have these headers too, but its origins are countries."""
    layout = find_layout(FORMAT, table, _COLUMNS, list(_COLUMNS))
    if layout is None:
        return None
    below = [row for row in table.head[layout.header_row + 1 :] if len(row) > layout.columns["old"] and any(row)]
    coded = sum(bool(re.fullmatch(r"\d[\d .]{3,}", row[layout.columns["old"]])) for row in below)
    return layout if 2 * coded > len(below) else None


def read(layout: Layout, report: Report) -> set[CodeChange]:
    """Each row is one old code and one of its heirs."""
    changes = set()
    for row in rows_of(layout, report):
        if row["old"] and row["new"]:
            changes.add(CodeChange(row.read("year", _year), row.read("old", _code), row.read("new", _code)))
        else:
            report.leave_out("rows without both codes", 1)
    return changes


def _year(text: str) -> int:
    """The EU writes both years: 20212022 is the change of January 2022."""
    found = re.fullmatch(r"(?:(\d{4})[-/– ]?)?((?:19|20)\d\d)(?:\.0)?", text, re.ASCII)
    if not found or (found[1] and int(found[1]) + 1 != int(found[2])):
        raise ValueError("is not the year of a change, such as 2022 or 20212022")
    return int(found[2])


def _code(text: str) -> str:
    code = keys.product_code(text)
    code = "0" * keys.lacks_zero(code) + code
    if not re.fullmatch(r"(\d\d){2,5}", code, re.ASCII):
        raise ValueError("is not a product code")
    return code

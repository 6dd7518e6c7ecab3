"""Japan Customs' tables: a row for each year, and across it two quantities and a value for each month."""

import re

from tsdash.errors import UserError
from tsdash.importing.cells import dates
from tsdash.importing.cells.quantities import Quantity
from tsdash.importing.files.table import Table
from tsdash.importing.formats.headers import present, squeezed_candidates
from tsdash.importing.reading.layout import Figure, Layout
from tsdash.reference.aggregates import WORLD
from tsdash.reference.country_numbers import by_japanese_number

_FIGURE = re.compile(r"(?:quantity(?P<unit>[12]?)|value)(?P<month>[a-z]+)")
_ROLES = {"flow": "exporimp", "year": "year", "product": "hs", "origin": "country"}
_FLOWS = {"1": "export", "2": "import"}  # the other way round from Eurostat
_THOUSAND_YEN = Quantity("value", 1e-3, "JPY")


def recognise(table: Table) -> Layout | None:
    for row, header in squeezed_candidates(table):
        matches = {column: match for name, column in header.items() if (match := _FIGURE.fullmatch(name))}
        if not {"exporimp", "year"} <= header.keys() or not matches:
            continue
        figures = []
        for column, match in sorted(matches.items()):
            if not dates.is_month_name(match["month"]):
                continue
            if match["unit"] is None:
                figures.append(Figure(column, _THOUSAND_YEN, match["month"]))
            elif (unit := header.get(f"unit{match['unit']}")) is not None:
                figures.append(Figure(column, Quantity("mass"), match["month"], unit_column=unit))
        if not figures:
            raise UserError(f"{table.name} holds yearly figures; only monthly and quarterly series can be fitted")
        return Layout(
            "Japan Customs",
            table,
            row,
            present(**{role: header.get(name) for role, name in _ROLES.items()}),
            figures,
            {"destination": "JP", "origin": WORLD, "product": table.stem},
            by_reporter=True,
            whole_numbers=True,
            split_rows=True,
            whole_codes=True,
            any_unit=True,
            zeros_are_absent=True,
            translations={"flow": lambda text: _FLOWS.get(text, text), "origin": by_japanese_number, "product": _code},
            unread=[c for name, c in header.items() if c not in matches and not re.match("custom|unit", name)],
        )
    return None


def _code(text: str) -> str:
    """Nine digits, in apostrophes unless a spreadsheet has made a number of them."""
    code = text.strip("'")
    return code.zfill(9) if text.isdecimal() and len(text) == 8 else code

"""The US Census Bureau's API of international trade, as JSON or saved as a table."""

import re

from tsdash.errors import UserError
from tsdash.importing.cells.quantities import Quantity
from tsdash.importing.files.table import Table
from tsdash.importing.formats.headers import first_of, present, squeezed_candidates
from tsdash.importing.reading.layout import Figure, Layout
from tsdash.reference.aggregates import ALL_PRODUCTS, WORLD
from tsdash.reference.country_numbers import by_us_number

# General imports, imports for consumption, and exports: the value, and the first and second quantity.
_MEASURES = (
    ("import", "genvalmo", "genqy1mo", "genqy2mo"),
    ("import", "convalmo", "conqy1mo", "conqy2mo"),
    ("export", "allvalmo", "qty1mo", "qty2mo"),
)
_CODES = ("icommodity", "ecommodity", "naics", "sitc", "ienduse", "eenduse")
_BREAKDOWNS = ("district", "port", "df", "ctysubcode", "rp", "state")  # "-" stands for all
_KNOWN = re.compile(r".*(mo|yr|flag|desc|name|lvl2?)|unitqy\d|ctycode|year|month|lastupdate|unnamed\d*|")


def recognise(table: Table) -> Layout | None:
    for row, header in squeezed_candidates(table):
        for flow, value, *quantities in _MEASURES:
            units = {name: header.get(f"unitqy{n}") for n, name in enumerate(quantities, 1) if name in header}
            if value not in header and not units:
                continue
            figures = [Figure(header[value], Quantity("value", 1.0, "USD"))] if value in header else []
            figures += [Figure(header[n], Quantity("mass"), unit_column=c) for n, c in units.items() if c is not None]
            if not figures:
                raise UserError(f"{table.name} has the Census Bureau's quantities without their unit: add UNIT_QY1")
            return _layout(table, row, header, figures, flow)
    return None


def _layout(table: Table, row: int, header: dict[str, int], figures: list[Figure], flow: str) -> Layout:
    timing = present(period=header.get("time")) or present(year=header.get("year"), month=header.get("month"))
    columns = timing | present(
        product=first_of(header, *_CODES),
        origin=first_of(header, "ctyname", "ctycode"),
        label=first_of(header, *(code + kind for kind in ("ldesc", "sdesc") for code in _CODES)),
    )
    breakdowns = [header[name] for name in _BREAKDOWNS if name in header][:4]  # as many as a row can mark
    return Layout(
        "US Census API",
        table,
        row,
        columns,
        figures,
        {"destination": "US", "origin": WORLD, "product": table.stem, "flow": flow},
        by_reporter=True,
        whole_numbers=True,
        split_rows=True,
        whole_codes=not {"icommodity", "ecommodity"} & header.keys(),
        any_unit=True,
        total_marks=dict.fromkeys(breakdowns, "^-?$"),
        translations={"origin": by_us_number, "product": lambda code: ALL_PRODUCTS if code == "-" else code},
        unread=[column for name, column in header.items() if not _KNOWN.fullmatch(name)],
    )

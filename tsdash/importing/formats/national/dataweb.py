"""USITC DataWeb: the trade of the United States, with `Data Type` saying what a row's figures are."""

import re

from tsdash.errors import UserError
from tsdash.importing.cells import dates
from tsdash.importing.files.table import Table
from tsdash.importing.files.workbook import Sheet
from tsdash.importing.formats.headers import first_of, present, squeezed_candidates, title_above
from tsdash.importing.reading.layout import Figure, Layout

_MAIN_VALUE = re.compile(r"customs value|fas value", re.I)
_OTHER_VALUE = re.compile(r"cif .*value|landed duty", re.I)
_QUANTITY = re.compile(r"unit of quantity", re.I)
_DATA_TYPE = re.compile(r"(customs|fas|cif.*|paid|dutiable) value|unit of quantity|calculated duties|charges", re.I)
_PRODUCTS = ("htsnumber", "schedulebnumber", "scheduleb", "sitcnumber", "naicnumber", "naicsnumber", "sicnumber")
# Each row belongs to one of these, and they come without totals.
_PARTS = re.compile(r"district.*|.*program.*|rateprovision.*|.*suppressed|description|quantitydescription")


def is_front_matter(table: Table) -> bool:
    cells = {cell.rstrip(":").lower() for row in table.head for cell in row[:8]} if isinstance(table, Sheet) else set()
    return "data to report" in cells and "data type" not in cells


def recognise(table: Table) -> Layout | None:
    for row, header in squeezed_candidates(table):
        if "datatype" in header:
            types = [cells[header["datatype"]] for cells in table.head[row + 1 :] if len(cells) > header["datatype"]]
            if any(map(_DATA_TYPE.search, types)):
                return _layout(table, row, header, types)
    return None


def _layout(table: Table, row: int, header: dict[str, int], types: list[str]) -> Layout:
    names = table.head[row]
    columns = present(
        indicator=header["datatype"],
        product=first_of(header, *_PRODUCTS),
        origin=header.get("country"),
        label=header.get("description"),
        unit=header.get("quantitydescription"),
        year=header.get("year"),
        month=first_of(header, "month", "quarter"),
    )
    is_period = dates.is_month_name if "year" in columns else dates.looks_like_period
    figures = [Figure(column, None, period=name) for column, name in enumerate(names) if name and is_period(name)]
    if {"year", "month"} <= columns.keys():
        figures = [Figure(column, None) for column, name in enumerate(names) if _DATA_TYPE.search(name)][:1]
    if not figures:
        raise UserError(f"{table.name} is from USITC DataWeb, but has no months: ask for the timeframe Monthly")
    cover = table.cover if isinstance(table, Sheet) else []
    asked = "\n".join([*(" ".join(cells).strip() for cells in cover), *set(types)])
    flow = re.search(r"^Trade Flow.*", asked, re.M)
    said = flow[0] if flow else f"{title_above(table, row)} {types[0]}"
    is_export = re.search(r"\bexports?\b|\bfas value", said, re.I)
    value = _MAIN_VALUE if _MAIN_VALUE.search(asked) else _OTHER_VALUE

    def indicator(text: str) -> str:
        if _QUANTITY.search(text):
            return "quantity" if "unit" in columns else ""
        return "USD" if value.search(text) else ""

    product = table.file_stem if isinstance(table, Sheet) else table.stem
    return Layout(
        "USITC DataWeb",
        table,
        row,
        columns,
        figures,
        {"destination": "US", "flow": "export" if is_export else "import", "product": product},
        by_reporter=True,
        whole_numbers=True,
        split_rows=any(re.match("district|.*program|rateprovision", name) for name in header),
        whole_codes=not {"htsnumber", "schedulebnumber", "scheduleb"} & header.keys(),
        any_unit=True,
        zeros_are_absent=True,
        stacked=True,
        translations={"indicator": indicator},
        unread=[column for name, column in header.items() if name and not _PARTS.fullmatch(name) and name != "total"],
    )

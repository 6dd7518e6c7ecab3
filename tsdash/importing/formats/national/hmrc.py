"""HMRC's overseas trade tables from uktradeinfo, and the rows of its API."""

import re

from tsdash.importing.cells.quantities import Quantity
from tsdash.importing.files.table import Table
from tsdash.importing.formats.headers import filled_columns, first_of, present, squeezed_candidates
from tsdash.importing.reading.layout import Figure, Layout
from tsdash.reference.aggregates import WORLD

_FIGURES = {
    Quantity("mass", 1000.0): ("netmasskg", "netmass"),
    Quantity("value", 1.0, "GBP"): ("value", "valuegbp", "statisticalvalue"),
}
_CODES = ("cn8", "cn8code", "commodityid", "commoditycode", "commodity", "comcode", "hs6", "hs4", "hs2")
_FLOW_IDS = {"1": "import", "2": "export", "3": "import", "4": "export"}  # with the EU, then with the rest
_KNOWN = re.compile(r"port.*|supp.*|eunoneu|continent|(cn8|hs\d|commodity|country|flowtype).*|year|quarter|")


def recognise(table: Table) -> Layout | None:
    for row, names in squeezed_candidates(table):
        in_pounds = any("£" in name for name in table.head[row])
        if not ("flowtypeid" in names or ("flowtype" in names and (in_pounds or _names_the_eu(table, row, names)))):
            continue
        header = filled_columns(table, row, names)
        found = {quantity: first_of(names, *spellings) for quantity, spellings in _FIGURES.items()}
        timing = present(period=first_of(header, "monthid", "date", "period"))
        timing = timing or present(year=header.get("year"), month=first_of(header, "month", "quarter"))
        figures = [Figure(column, quantity) for quantity, column in found.items() if column is not None]
        if not figures or not timing.keys() & {"period", "month"}:
            return None
        if timing.keys() == {"month"}:
            timing = {"period": timing["month"]}
        columns = timing | present(
            product=first_of(header, *_CODES),
            origin=first_of(header, "countrycodealpha", "country", "countryname", "countryid"),
            flow=first_of(names, "flowtype", "flowtypeid"),
            label=first_of(header, "cn8longdescription", "cn8description", "description"),
        )
        return Layout(
            "HMRC overseas trade",
            table,
            row,
            columns,
            figures,
            {"destination": "GB", "origin": WORLD, "product": table.stem},
            by_reporter=True,
            whole_numbers=True,
            split_rows="origin" not in columns or any(name.startswith(("port", "suppression")) for name in header),
            coded_labels=True,
            translations={"product": _coded_label, "flow": lambda text: _FLOW_IDS.get(text, text)},
            unread=[column for name, column in header.items() if not _KNOWN.fullmatch(name)],
        )
    return None


def _names_the_eu(table: Table, row: int, names: dict[str, int]) -> bool:
    cells = (cells[names["flowtype"]] for cells in table.head[row + 1 :] if len(cells) > names["flowtype"])
    return "netmasskg" in names and any(re.match(r"(Non[- ])?EU - ", cell) for cell in cells)


def _coded_label(text: str) -> str:
    return re.sub(r"^(\d{2,8})\s+(?:- )?(?=[^\d\s])", r"\1: ", text)

"""UN Comtrade's CSV: the present one, the older one, and as R and Python clients spell their headers."""

import re

from tsdash.errors import UserError
from tsdash.importing.cells.quantities import Quantity
from tsdash.importing.files.table import Table
from tsdash.importing.formats.headers import filled_columns, first_of, present, squeezed_candidates
from tsdash.importing.reading.layout import Figure, Layout
from tsdash.reference.country_numbers import by_un_number

_FIGURES = {
    Quantity("mass", 1000.0): ("netwgt", "netwgtkg", "netweightkg", "netweight"),
    Quantity("value", 1.0, "USD"): ("primaryvalue", "tradevalueus", "tradevalueusd", "tradevalue", "primaryvalueus"),
}
_ROLES = {
    "product": ("cmdcode", "commoditycode"),
    "origin": ("partneriso", "pt3iso", "partnerdesc", "partner", "pttitle", "partnercode", "ptcode"),
    "destination": ("reporteriso", "rt3iso", "reporterdesc", "reporter", "rttitle", "reportercode", "rtcode"),
    "period": ("period", "refperiodid"),
    "flow": ("flowcode", "flowdesc", "tradeflow", "rgdesc", "tradeflowcode", "rgcode"),
    "label": ("cmddesc", "commodity", "cmddesce", "commoditydesc", "commoditydescription"),
}
_ZERO = r"0+([.,]0*)?([eE][-+]?0+)?"  # however a spreadsheet or data frame wrote it
_TOTAL = rf"(?i)^({_ZERO}|[CW]00|WLD|world|total.*|all .*)?$"
_BREAKDOWNS = (
    ("motcode", "modeoftransportcode", "motdesc", "modeoftransport", "transportmode"),
    ("partner2code", "2ndpartnercode", "ptcode2", "partner2iso", "partner2desc", "2ndpartner", "secondpartner"),
    ("customscode", "customsproccode", "cstcode", "customsdesc", "customs", "customsprocedure"),
)
_KNOWN = re.compile(
    r"(is|ref|alt|qty|gross|cif|fob|net|mo[ts]|modeof|customs|cst|partner|2nd|second|reporter|[rp]t|rg|flow|tradeflow"
    r"|cmd|commodity|period|year|yr|month|aggr|legacy|flag|est|quantity|unnamed|index|x$|$).*"
)
# Under names that any table could have, a value in US$ and a reporter must show that it is Comtrade's.
_OWN_NAMES = {"cmdcode", "primaryvalue", "netwgt", "tradevalueus", "tradevalueusd", "tradeflowcode", "reporteriso"}


def recognise(table: Table) -> Layout | None:
    for row, header in squeezed_candidates(table):
        found = {quantity: first_of(header, *names) for quantity, names in _FIGURES.items()}
        figures = [Figure(column, quantity) for quantity, column in found.items() if column is not None]
        if first_of(header, *_ROLES["product"]) is None or not figures or not _OWN_NAMES & header.keys():
            continue
        filled = filled_columns(table, row, header)  # without descriptions, a download leaves their columns empty
        columns = present(**{role: first_of(filled, *names) for role, names in _ROLES.items()})
        if "period" not in columns:
            columns |= present(year=first_of(filled, "refyear", "year"), month=first_of(filled, "refmonth", "month"))
        if missing := {"product", "origin", "destination", "month" if "year" in columns else "period"} - set(columns):
            if table.head[row][first_of(header, *_ROLES["product"]) or 0].upper() != "CMDCODE":
                return None
            raise UserError(f"{table.name} looks like UN Comtrade's CSV but has no column for the {min(missing)}")
        breakdowns = (first_of(header, *names) for names in _BREAKDOWNS)
        return Layout(
            "UN Comtrade CSV",
            table,
            row,
            columns,
            figures,
            by_reporter=True,
            split_rows=True,
            parcel_value=0,
            total_marks={column: _TOTAL for column in breakdowns if column is not None},
            translations={"origin": by_un_number, "destination": by_un_number, "flow": _flow},
            unread=[column for name, column in header.items() if not _KNOWN.fullmatch(name)],
        )
    return None


def _flow(text: str) -> str:
    return {"3": "RX", "4": "RM"}.get(text, text)

"""UN Comtrade's CSV."""

from tsdash.errors import UserError
from tsdash.importing.cells.quantities import Quantity
from tsdash.importing.files.table import Table
from tsdash.importing.formats.headers import candidates, first_of, present
from tsdash.importing.reading.layout import Figure, Layout

_FIGURES = {"NETWGT": Quantity("mass", 1000.0), "PRIMARYVALUE": Quantity("value", 1.0, "USD")}
_ZERO = r"0+([.,]0*)?([eE][-+]?0+)?"  # however a spreadsheet or data frame wrote it
_TOTAL_MARKS = {"MOTCODE": _ZERO, "PARTNER2CODE": _ZERO, "CUSTOMSCODE": "[Cc]00"}


def recognise(table: Table) -> Layout | None:
    for row, header in candidates(table):
        figures = [Figure(header[name], quantity) for name, quantity in _FIGURES.items() if name in header]
        if "CMDCODE" not in header or not figures:
            continue
        # Without descriptions, a download keeps these columns but leaves them empty.
        below = [cells for cells in table.head[row + 1 :] if len(cells) >= len(table.head[row])]
        filled = {name: column for name, column in header.items() if not below or any(r[column] for r in below)}
        columns = present(
            product=header["CMDCODE"],
            origin=first_of(filled, "PARTNERISO", "PARTNERDESC", "PARTNERCODE"),
            destination=first_of(filled, "REPORTERISO", "REPORTERDESC", "REPORTERCODE"),
            period=header.get("PERIOD"),
            flow=first_of(filled, "FLOWCODE", "FLOWDESC"),
            label=header.get("CMDDESC"),
        )
        if missing := {"origin", "destination", "period"} - set(columns):
            raise UserError(f"{table.name} looks like UN Comtrade's CSV but has no column for the {min(missing)}")
        marks = {header[name]: f"^({mark})?$" for name, mark in _TOTAL_MARKS.items() if name in header}
        return Layout(
            "UN Comtrade CSV",
            table,
            row,
            columns,
            figures,
            by_reporter=True,
            split_rows=True,
            numbered_countries=True,
            total_marks=marks,
        )
    return None

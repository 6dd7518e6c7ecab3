"""COMEXT bulk files, in the present layout and the older one."""

from tsdash.importing.cells.quantities import Quantity
from tsdash.importing.files.table import Table
from tsdash.importing.formats.headers import first_of, present, squeezed_candidates
from tsdash.importing.reading.layout import Figure, Layout

_FIGURES = {
    Quantity("mass", 1000.0): ("quantitykg", "quantityinkg"),
    Quantity("value", 1.0, "EUR"): ("valueeur", "valueineuros"),
}


def recognise(table: Table) -> Layout | None:
    for row, header in squeezed_candidates(table):
        columns = present(
            product=header.get("productnc"),
            origin=first_of(header, "partneriso", "partner"),
            destination=first_of(header, "declarantiso", "reporter"),
            flow=header.get("flow"),
            period=header.get("period"),
        )
        found = {quantity: first_of(header, *names) for quantity, names in _FIGURES.items()}
        figures = [Figure(column, quantity) for quantity, column in found.items() if column is not None]
        if len(columns) == 5 and figures:
            name = "COMEXT bulk file" + " (older layout)" * ("declarantiso" in header)
            return Layout(name, table, row, columns, figures, by_reporter=True, split_rows=True)
    return None

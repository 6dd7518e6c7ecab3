"""COMEXT bulk files, in the present layout and the older one."""

from tsdash.importing.cells.quantities import Quantity
from tsdash.importing.files.table import Table
from tsdash.importing.formats.headers import candidates, first_of, present
from tsdash.importing.reading.layout import Figure, Layout

_FIGURES = {
    Quantity("mass", 1000.0): ("QUANTITY_KG", "QUANTITY_IN_KG"),
    Quantity("value", 1.0, "EUR"): ("VALUE_EUR", "VALUE_IN_EUROS"),
}


def recognise(table: Table) -> Layout | None:
    for row, header in candidates(table):
        columns = present(
            product=header.get("PRODUCT_NC"),
            origin=first_of(header, "PARTNER_ISO", "PARTNER"),
            destination=first_of(header, "DECLARANT_ISO", "REPORTER"),
            flow=header.get("FLOW"),
            period=header.get("PERIOD"),
        )
        figures = [Figure(c, quantity) for quantity, names in _FIGURES.items() if (c := first_of(header, *names))]
        if len(columns) == 5 and figures:
            name = "COMEXT bulk file" + " (older layout)" * ("DECLARANT_ISO" in header)
            return Layout(name, table, row, columns, figures, by_reporter=True, split_rows=True)
    return None

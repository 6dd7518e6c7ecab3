"""Eurostat's SDMX-CSV 1.0 and 2.0, with codes, labels or both."""

import re

from tsdash.importing.files.table import Table
from tsdash.importing.formats.eurostat import dimension_roles, further_dimensions
from tsdash.importing.reading.layout import Figure, Layout

_VERSIONS = {"DATAFLOW": "1.0", "STRUCTURE": "2.0"}


def recognise(table: Table) -> Layout | None:
    for row, cells in enumerate(table.head):
        # A header may read "partner: PARTNER". Of two columns with one name, the first holds the codes.
        names = [cell.split(":")[0].strip().upper().replace(" ", "_") for cell in cells]
        if "OBS_VALUE" in names and "TIME_PERIOD" in names and (version := _VERSIONS.get(names[0].split("[")[0])):
            columns = dimension_roles(table, {name: names.index(name) for name in names})
            if "STRUCTURE_NAME" in names:  # then a column of labels follows each column of codes
                columns["label"] = columns["product"] + 1
            figures = [Figure(names.index("OBS_VALUE"), None)]
            layout = Layout(f"Eurostat SDMX-CSV {version}", table, row, columns, figures, by_reporter=True)
            layout.coded_labels, layout.unread = True, further_dimensions(names)
            # The energy tables have no dimension for the flow, but a dataset for each.
            if "flow" not in columns and re.search(r"\bNRG_TE_", str(table.head[row + 1 : row + 2]), re.I):
                layout.constants["flow"] = "export"
            return layout
    return None

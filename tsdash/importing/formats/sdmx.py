"""Eurostat's SDMX-CSV 1.0 and 2.0, with codes, labels or both."""

import re
from collections import defaultdict

from tsdash.importing.files.table import Table
from tsdash.importing.formats.eurostat import dimension_roles, further_dimensions
from tsdash.importing.reading.layout import Figure, Layout

_VERSIONS = {"DATAFLOW": "1.0", "STRUCTURE": "2.0"}


def recognise(table: Table) -> Layout | None:
    for row, cells in enumerate(table.head):
        # A header may read "partner: PARTNER", or "STRUCTURE[;]".
        names = [re.split(r"[:\[]", cell)[0].strip().upper().replace(" ", "_") for cell in cells]
        if {"OBS_VALUE", "TIME_PERIOD"} <= set(names) and ({*_VERSIONS} & {*names} or {"GEO", "PARTNER"} <= {*names}):
            return _layout(table, row, names)
    return None


def _layout(table: Table, row: int, names: list[str]) -> Layout:
    # Of two columns with one name, one holds the codes, and the other labels or nothing.
    first_row = next((cells for cells in table.head[row + 1 :] if len(cells) >= len(names) and any(cells)), names)
    twins = defaultdict(list)
    for column in sorted(range(len(names)), key=lambda c: not re.fullmatch(r"[A-Z0-9_-]+", first_row[c])):
        twins[names[column]].append(column)
    dimensions = {name: columns[0] for name, columns in twins.items()}
    columns = dimension_roles(table, dimensions)
    if "STRUCTURE_NAME" in names:  # then a column of labels follows each column of codes
        product = columns["product"]
        columns["label"] = [*twins[names[product]], min(product + 1, len(names) - 1)][1]
    version = next((f" {version}" for name, version in _VERSIONS.items() if name in names), "")
    layout = Layout(f"Eurostat SDMX-CSV{version}", table, row, columns, [Figure(dimensions["OBS_VALUE"], None)])
    layout.by_reporter = layout.coded_labels = True
    layout.unread = further_dimensions(dimensions)
    # The energy tables have no dimension for the flow, but a dataset for each.
    if "flow" not in columns and re.search(r"\bNRG_TE_", " ".join(first_row), re.I):
        layout.constants["flow"] = "export"
    return layout

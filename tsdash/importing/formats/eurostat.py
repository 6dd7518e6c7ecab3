"""The dimensions that Eurostat's formats share."""

import re

from tsdash.errors import UserError
from tsdash.importing.files.table import Table
from tsdash.importing.formats.headers import first_of, present
from tsdash.importing.reading.layout import KEY_ROLES

_DIMENSIONS = {
    "product": ("PRODUCT", "PRODUCT_NC", "SITC06", "PROD_NRG", "SIEC"),
    "origin": ("PARTNER",),
    "destination": ("REPORTER", "DECLARANT", "GEO"),
    "flow": ("FLOW", "STK_FLOW"),
    "indicator": ("INDICATORS", "INDICATOR", "INDIC_ET", "UNIT"),
    "period": ("TIME_PERIOD", "TIME"),
}
_ABOUT_THE_FILE = re.compile("DATAFLOW|STRUCTURE|LAST.UPDATE|ACTION|FREQ|TIME|$")


def dimension_roles(table: Table, dimensions: dict[str, int]) -> dict[str, int]:
    """The column for each role, from dimension names in upper case."""
    roles = present(**{role: first_of(dimensions, *names) for role, names in _DIMENSIONS.items()})
    if "UNIT" in dimensions and dimensions["UNIT"] != roles["indicator"]:
        roles["unit"] = dimensions["UNIT"]
    for role in (*KEY_ROLES, "indicator"):
        if role not in roles:
            raise UserError(
                f"{table.name} is a Eurostat file without the dimension {_DIMENSIONS[role][0]}: "
                "download trade by product, partner and reporter, or save it as a plain table"
            )
    return roles


def further_dimensions(names: list[str]) -> list[int]:
    """The columns before the period that can tell two figures apart. Those that have a role are dropped later."""
    end = next((column for column, name in enumerate(names) if name in _DIMENSIONS["period"]), len(names))
    return [c for c, name in enumerate(names[:end]) if names.index(name) == c and not _ABOUT_THE_FILE.match(name)]

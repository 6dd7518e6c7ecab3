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
_NO_DIMENSION = re.compile("DATAFLOW|STRUCTURE|LAST.UPDATE|ACTION|FREQ|TIME|OBS|CONF|$")


def dimension_roles(table: Table, dimensions: dict[str, int]) -> dict[str, int]:
    """The column for each role, from dimension names in upper case."""
    roles = present(**{role: first_of(dimensions, *names) for role, names in _DIMENSIONS.items()})
    if "UNIT" in dimensions and dimensions["UNIT"] != roles.get("indicator"):
        roles["unit"] = dimensions["UNIT"]
    for role in (*KEY_ROLES, "indicator"):
        if role not in roles:
            raise UserError(
                f"{table.name} is a Eurostat file without the dimension {_DIMENSIONS[role][0]}: "
                "download trade by product, partner and reporter, or save it as a plain table"
            )
    return roles


def further_dimensions(dimensions: dict[str, int]) -> list[int]:
    """The columns that can tell two figures apart. Those that have a role are dropped later."""
    return [column for name, column in dimensions.items() if not _NO_DIMENSION.match(name)]

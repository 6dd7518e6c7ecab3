"""The columns of a user's own table that describe its rows: flows, units, and those not understood."""

import re

from tsdash.importing.cells import dates, keys
from tsdash.importing.cells.quantities import is_other_unit, not_wanted, quantity_of, unit_of, words
from tsdash.importing.formats.own.own_header import Header
from tsdash.importing.options import Options
from tsdash.importing.reading.layout import Layout

_FLOW_NAMES = r"(trade )?direction|.*\bflow\b.*|(verkehrs)?richtung|flujo|flusso|sens|imp(ort)? (or )?exp(ort)?"
# What tells one transaction from the next, and nothing about the trade.
_ROW_NAMES = (
    r"(invoice|transaction|order|receipt|declaration|entry|document|shipment|ref|reference|row|line|serial)"
    r"( (id|no|nr|number|code|ref))?|id|mrn|day|notes?|comments?|remarks?|memo|description|desc|label|index|unnamed \d+"
)
_FEWEST_FIGURES = 13  # fewer distinct numbers may be the codes of a flow or a procedure


def drop_false_roles(header: Header, options: Options) -> None:
    """A column called units or flow can also hold the figures themselves, or a firm's business units."""
    for role in ("unit", "flow", "indicator", "currency"):
        column = header.roles.get(role)
        if column is None or role in options.columns:
            continue
        cells = set(header.samples[column])
        is_figure = header.holds_numbers(column) and not (role == "flow" and all(map(_is_flow, cells)))
        if is_figure or (role == "unit" and not any(quantity_of(cell) or is_other_unit(cell) for cell in cells)):
            del header.roles[role]


def find_roles_by_content(header: Header, figures: set[int]) -> None:
    """Flows, units and indicators show in their cells, whatever their column is called."""
    roles = header.roles
    for column, name in enumerate(header.names):
        cells = set(header.samples[column])
        if not cells or header.holds_numbers(column) or column in figures or column in header.periods:
            continue
        if column in roles.values() and column != roles.get("indicator"):
            continue
        measures = all(map(quantity_of, cells))
        if "flow" not in roles and _holds_flows(name, cells) and (measures or column != roles.get("indicator")):
            roles["flow"] = column
        if column == roles.get("indicator") or not_wanted(name):
            continue
        if "unit" not in roles and "flow" not in words(name) and _holds_units(cells):
            roles["unit"] = column
        elif "indicator" not in roles and measures and not any(len(cell) < 3 for cell in cells):
            roles["indicator"] = column


def settle_other_units(layout: Layout, header: Header, options: Options) -> None:
    """Where every row has one unit that is no mass, such as pieces, that is the unit of the series."""
    column = layout.columns.get("unit")
    if column is None or options.unit or any(map(unit_of, header.samples[column])):
        return
    units = {keys.clean(text).lower() for text in layout.table.distinct(layout.header_row, column)}
    if len(units) == 1 and not quantity_of(*units):
        header.other_unit = units.pop()
        header.ignored.append(layout.columns.pop("unit"))


def unread_columns(header: Header, used: set[int]) -> list[int]:
    """The unused columns that may tell two kinds of trade apart: not further figures, dates or serial numbers."""
    unread = []
    for column, name in enumerate(header.names):
        cells = header.samples[column]
        if column in used or column in header.ignored or re.fullmatch(_ROW_NAMES, words(name)):
            continue
        if header.holds_numbers(column):
            is_measured = (
                quantity_of(name) or not_wanted(name) or is_other_unit(name) or keys.is_total(name) or not name
            )
            has_decimals = any(re.search(r"[.,]\d*[1-9]", cell) for cell in cells)
            if is_measured or has_decimals or len(set(cells)) >= max(_FEWEST_FIGURES, len(cells) / 2):
                continue
        elif (not name and not cells) or (cells and all(map(dates.looks_like_period, cells[:5]))):
            continue
        unread.append(column)
    return unread


def _is_flow(text: str) -> bool:
    try:
        keys.flow_number(text)
    except ValueError:
        return False
    return True


def _holds_flows(name: str, cells: set[str]) -> bool:
    """Letters count only under a telling header, or as the pair M and X: I and E also mean intra and extra."""
    if any(len(cell.split()) > 6 for cell in cells) or not all(map(_is_flow, cells)):
        return False
    in_words = any(keys.flow_named(cell) in (0, 1) and len(cell) > 2 for cell in cells)
    return in_words or bool(re.fullmatch(_FLOW_NAMES, words(name))) or cells == {"M", "X"}


def _holds_units(cells: set[str]) -> bool:
    said = [cell for cell in cells if unit_of(cell) and len(cell.split()) <= 4 and keys.flow_named(cell) is None]
    others = [cell for cell in cells if is_other_unit(cell)]
    is_country = all(len(cell) <= 2 for cell in said) and not {cell.lower() for cell in said} & {"kg", "t"}  # as MT
    return bool(said) and not is_country and len(said) + len(others) == len(cells)

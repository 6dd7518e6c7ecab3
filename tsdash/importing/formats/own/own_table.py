"""A user's own table, long or wide, of trade or of anything else."""

import re

from tsdash.exports.observations import EXPORT_COLUMNS
from tsdash.importing.cells.quantities import quantity_of, words
from tsdash.importing.files.table import Table
from tsdash.importing.formats.own.own_columns import (
    drop_false_roles,
    find_roles_by_content,
    settle_other_units,
    unread_columns,
)
from tsdash.importing.formats.own.own_figures import long_figures, sole_quantity
from tsdash.importing.formats.own.own_header import find_header
from tsdash.importing.formats.own.own_keys import assign_keys, has_un_numbers, holds_trade, names_partner, settle_places
from tsdash.importing.options import Options
from tsdash.importing.reading.layout import KEY_ROLES, Figure, Layout
from tsdash.importing.report import some
from tsdash.reference import countries
from tsdash.reference.country_numbers import by_un_number

_TRADE_STEM = re.compile(r"P?(\d{4,10})[-_]([A-Z]{2})[-_]([A-Z]{2})")


def recognise(table: Table, options: Options) -> Layout:
    header = find_header(table, options)
    roles = header.roles
    named: dict[str, int] = {kind: roles.pop(kind) for kind in ("mass", "value") if kind in roles}
    drop_false_roles(header, options)
    settle_places(header, options)
    is_trade = holds_trade(header)
    if is_trade:
        find_roles_by_content(header, set(named.values()))
    taken = {*roles.values(), *named.values(), *header.periods, *header.ignored}
    free = [c for c, name in enumerate(header.names) if c not in taken and (header.samples[c] or quantity_of(name))]
    if not options.roles.keys() & set(KEY_ROLES):
        assign_keys(table, header, free, is_trade)
    free = [column for column in free if column not in roles.values()]

    shape = "wide" if header.periods else "long" if roles.keys() & set(KEY_ROLES) else "without keys"
    layout = Layout(f"Table, {shape}", table, header.row, roles, [], is_trade=is_trade, undated=header.undated)
    layout.blank_places = tuple(header.names) == EXPORT_COLUMNS
    layout.by_reporter = is_trade and names_partner(header, options)
    if not roles.keys() & set(KEY_ROLES):
        _name_after_file(layout)
    elif "product" not in roles:
        layout.constants["product"] = table.stem
    if is_trade and has_un_numbers(header):
        layout.translations = {"origin": by_un_number, "destination": by_un_number}
        layout.notes.append(f"The numbers of countries in {table.name} were read as the UN's, where 156 is China.")
    settle_other_units(layout, header, options)
    if header.periods:
        quantity = sole_quantity(layout, header, "", options)
        layout.figures = [Figure(column, quantity, period=header.names[column]) for column in header.periods]
    else:
        layout.figures = long_figures(layout, header, free, named, options)
    if "flow" not in roles and re.match(r"exports?\b", words(header.title)):
        layout.constants["flow"] = "export"
    used = layout.used
    layout.unread = unread_columns(header, used)
    if unused := [repr(header.names[column]) for column in free if column not in used and header.names[column]]:
        layout.notes.append(f"Columns not used: {some(unused)}. To use one, give --column ROLE=NAME.")
    return layout


def _name_after_file(layout: Layout) -> None:
    layout.single = True
    layout.columns.pop("label", None)
    match = _TRADE_STEM.fullmatch(layout.table.stem)
    if match and countries.country_code(match[2]) and countries.country_code(match[3]):
        layout.is_trade = True
        layout.constants.update(zip(KEY_ROLES, match.groups(), strict=True))
    else:
        layout.constants["product"] = layout.table.stem

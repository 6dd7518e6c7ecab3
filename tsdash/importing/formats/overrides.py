"""What the user says about a table's columns, laid over what its format says."""

from tsdash.errors import UserError
from tsdash.importing.cells.quantities import Quantity, quantity_of, units_per_tonne
from tsdash.importing.formats.headers import ignored_columns, named_column
from tsdash.importing.options import Options
from tsdash.importing.reading.layout import Figure, Layout

_TIMING = {"period": ("year", "month"), "year": ("period",), "month": ("period",)}


def change_roles(layout: Layout, options: Options) -> None:
    """Give an official format's columns the roles that were named, and drop those to be ignored."""
    header = layout.header
    named = {role: named_column(layout.table, header, name) for role, name in options.roles.items()}
    ignored = ignored_columns(layout.table, header, options.ignore)
    freed = ignored | {column for role, column in named.items() if layout.columns.get(role) != column}
    replaced = {other for role in named for other in _TIMING.get(role, ())} - named.keys()
    layout.columns = {r: c for r, c in layout.columns.items() if c not in freed and r not in replaced}
    layout.total_marks = {c: mark for c, mark in layout.total_marks.items() if c not in named.values()}
    money = next((f.quantity for f in layout.figures if f.quantity and f.quantity.kind == "value"), None)
    layout.figures = [figure for figure in layout.figures if figure.column not in freed]
    for role, column in named.items():
        if role in ("mass", "value"):
            kept = [figure for figure in layout.figures if figure.quantity and figure.quantity.kind != role]
            layout.figures = [*kept, Figure(column, _quantity(role, header[column], money, options))]
        else:
            layout.columns[role] = column
    if all(figure.quantity for figure in layout.figures):
        layout.columns.pop("indicator", None)
    if options.columns.keys() & {"origin", "destination"}:
        layout.by_reporter = False
    _check_complete(layout)


def settle_unread(layout: Layout, options: Options) -> None:
    """Keep an eye on the columns that were not understood, but for those that the user has decided on."""
    table, header = layout.table, layout.header
    layout.only = {
        named_column(table, header, name): {value.casefold() for value in values}
        for name, values in options.only.items()
    }
    # Two wordings of one flow or measure, such as general imports and imports for consumption, are no parts of it.
    worded = [c for role, c in layout.columns.items() if role in ("indicator", "flow") and not layout.split_rows]
    unread = set(layout.unread) - layout.used - ignored_columns(table, header, options.ignore)
    layout.unread = sorted(unread.union(worded) - layout.only.keys())


def _quantity(kind: str, name: str, money: Quantity | None, options: Options) -> Quantity:
    said = quantity_of(name)
    if kind == "value":
        said = said if said and said.kind == "value" else Quantity("value", 1.0)
        return said if said.currency or options.currency else money or said
    if options.unit:
        divisor = units_per_tonne(options.unit)
        return Quantity("mass", divisor or 1.0, unit="t" if divisor else options.unit)
    return Quantity("mass", units_per_tonne(name))


def _check_complete(layout: Layout) -> None:
    roles, across = layout.columns.keys() | layout.constants.keys(), any(figure.period for figure in layout.figures)
    needs = {
        "figures": layout.figures and ("indicator" in roles or all(figure.quantity for figure in layout.figures)),
        "product": "product" in roles,
        "period": across or "period" in roles or {"year", "month"} <= roles,
    }
    if lacking := [name for name, found in needs.items() if not found]:
        raise UserError(f"{layout.table.name} has no column for the {lacking[0]}; name it with --column ROLE=NAME")

"""The columns of figures in a user's own table, and what they measure."""

import re

from tsdash.errors import UserError
from tsdash.importing.cells import keys
from tsdash.importing.cells.quantities import Quantity, currency_in, not_wanted, quantity_of, units_per_tonne, words
from tsdash.importing.formats.headers import NoTableError
from tsdash.importing.formats.own.own_header import Header
from tsdash.importing.formats.own.own_keys import NOT_A_KEY, NUMBERED_KEY
from tsdash.importing.options import Options
from tsdash.importing.reading.layout import Figure, Layout
from tsdash.importing.report import some

_PLAIN_FIGURE = ("value", "values", "obs value", "amount", "")


def long_figures(
    layout: Layout, header: Header, free: list[int], named: dict[str, int], options: Options
) -> list[Figure]:
    names = header.names
    if named:
        said = {quantity.kind: c for c in reversed(free) if (quantity := quantity_of(names[c]))}
        columns = {str(kind): column for kind, column in said.items()} | named
        return [Figure(c, _named_quantity(layout, header, kind, names[c], options)) for kind, c in columns.items()]
    numeric = [c for c in free if header.holds_numbers(c) or quantity_of(names[c])]
    numeric = [c for c in numeric if not re.fullmatch(NUMBERED_KEY, words(names[c]))]
    numeric = [c for c in numeric if quantity_of(names[c]) or not re.fullmatch(NOT_A_KEY, words(names[c]))] or numeric
    if not numeric:
        if not any(header.samples):
            raise NoTableError(f"{layout.table.name} has a header but no rows")
        raise UserError(f"{layout.table.name}: no column of figures was found; name it with --column mass=NAME")
    numeric = _of_one_flow(layout, names, numeric, options)
    if len(numeric) == 1:
        return [Figure(numeric[0], sole_quantity(layout, header, names[numeric[0]], options))]

    known = {column: quantity for column in numeric if (quantity := quantity_of(names[column]))}
    masses = sorted((c for c in known if known[c].kind == "mass"), key=lambda c: known[c].divisor is None)
    values = sorted((c for c in known if known[c].kind == "value"), key=lambda c: _rank(names[c], known[c]))
    others = [column for column in numeric if column not in known and not not_wanted(names[column])]
    if layout.single and (len(masses) > 1 or len(values) > 1 or (len(others) > 1 and not known)):
        del layout.constants["product"]
        layout.is_trade, layout.format = False, "Table, a series in each column"
        alike = len(numeric) in (len(masses), len(values))
        prefix = f"{layout.table.stem} " * (header.undated and header.row < 0 and "period" not in layout.columns)
        titles = {column: names[column] or f"{prefix}{column + 1}" for column in numeric}
        return [
            Figure(c, sole_quantity(layout, header, names[c] if alike else "", options), product=titles[c])
            for c in numeric
        ]
    if not masses and len(others) == 1 and not layout.is_trade:
        masses = others
    if not masses and not values:
        raise UserError(
            f"{layout.table.name} has several columns of figures ({some([repr(names[c]) for c in numeric])}): "
            "choose with --column mass=NAME or --column value=NAME"
        )
    chosen = [("mass", c) for c in masses[:1]] + [("value", c) for c in values[:1]]
    return [Figure(column, _named_quantity(layout, header, kind, names[column], options)) for kind, column in chosen]


def _of_one_flow(layout: Layout, names: list[str], columns: list[int], options: Options) -> list[int]:
    """Where imports and exports have columns of their own, those of the flow that was asked for."""
    flows = {column: keys.flow_named(names[column]) for column in columns}
    named = set(flows.values()) & {0, 1}
    if not layout.is_trade or layout.single or "flow" in layout.columns or not named:
        return columns
    if len(named) == 1:
        if layout.by_reporter and None not in flows.values():
            layout.constants["flow"] = keys.FLOWS[named.pop() or 0]
        return columns
    if options.flow == "both":
        raise UserError(
            f"{layout.table.name} has imports and exports in columns of their own: "
            "import it once with --flow import, and once with --flow export"
        )
    return [column for column in columns if flows[column] in (None, keys.FLOWS.index(options.flow))]


def _rank(name: str, value: Quantity) -> tuple[bool, bool]:
    return bool(re.search(r"\b(dut(y|ies)|tax|vat|freight|insurance|charges)\b", words(name))), value.currency != "EUR"


def sole_quantity(layout: Layout, header: Header, name: str, options: Options) -> Quantity | None:
    """What the only column of figures holds, or all those of a wide table."""
    roles, quantity = layout.columns, quantity_of(name)
    if "indicator" in roles:
        layout.other_indicators = not any(map(quantity_of, header.samples[roles["indicator"]]))
        return None
    if "unit" in roles and not options.unit and (quantity is None or words(name) in _PLAIN_FIGURE):
        return Quantity("mass")  # or money, where the unit column says so
    if words(name) in _PLAIN_FIGURE:
        if options.unit:
            quantity = None
        elif options.currency or "currency" in roles:
            quantity = Quantity("value", 1.0)
        elif (titled := quantity_of(header.title)) or not layout.is_trade:
            quantity = titled
    return _named_quantity(layout, header, quantity.kind if quantity else "mass", name, options)


def _named_quantity(layout: Layout, header: Header, kind: str, name: str, options: Options) -> Quantity:
    texts = (name,) if kind == "mass" and "unit" in layout.columns else (name, header.title)
    said = [quantity for text in texts if (quantity := quantity_of(text)) and quantity.kind == kind]
    is_trade_map = words(name) == "values" and {"exporters", "importers"} & set(map(words, header.names))
    if kind == "value" and is_trade_map and not options.currency and not header.roles.keys() & {"currency"}:
        layout.notes.append(
            f"{layout.table.name} has Trade Map's columns, so its values count as thousands of USD; "
            "for whole units, give --currency."
        )
        return Quantity("value", 1e-3, "USD")
    if kind == "value":
        return next((q for q in said if q.currency), said[0] if said else Quantity("value", 1.0))
    if options.unit:
        divisor = units_per_tonne(options.unit)
        layout.columns.pop("unit", None)
        return Quantity("mass", divisor or 1.0, unit="t" if divisor else options.unit)
    if quantity := next((quantity for quantity in said if quantity.divisor), None):
        return quantity
    if header.other_unit:
        return Quantity("mass", 1.0, unit=header.other_unit)
    if (divisor := units_per_tonne(name)) and not currency_in(name):
        return Quantity("mass", divisor)
    could_be_mass = quantity_of(name) or words(name) in (*_PLAIN_FIGURE, "y") or "mass" in options.columns
    if "unit" in layout.columns or (layout.is_trade and could_be_mass):
        return Quantity("mass")
    return Quantity("mass", 1.0, unit=keys.clean(name).lower() if words(name) not in _PLAIN_FIGURE else "units")

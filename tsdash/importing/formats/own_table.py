"""A user's own table, long or wide, of trade or of anything else."""

import re

from tsdash import countries
from tsdash.errors import UserError
from tsdash.importing import dates, keys
from tsdash.importing.files.table import Table
from tsdash.importing.formats.headers import NoTableError
from tsdash.importing.formats.own_header import Header, find_header
from tsdash.importing.layout import KEY_ROLES, Figure, Layout
from tsdash.importing.options import Options
from tsdash.importing.quantities import Quantity, not_wanted, quantity_of, units_per_tonne, words
from tsdash.importing.report import some

_TRADE_STEM = re.compile(r"P?(\d{4,10})[-_]([A-Z]{2})[-_]([A-Z]{2})")
_NUMBERED_KEY = r"(.* )?(id|no|nr|number|code|key)|account|shop|store|branch|customer|client|sku|item|series|konto"
_NOT_A_KEY = r".*\b(invoice|transaction|order|receipt|declaration|ref|reference|row|line|notes?|comments?|remarks?|memo|flag|status|freq|frequency|day)\b.*|index|"  # fmt: skip # noqa: E501
_PLAIN_FIGURE = ("value", "values", "obs value", "amount", "")


def recognise(table: Table, options: Options) -> Layout:
    header = find_header(table, options)
    roles = header.roles
    named = {kind: roles.pop(kind) for kind in ("mass", "value") if kind in roles}
    _drop_false_roles(header)
    is_trade = _is_trade(header)
    taken = {*roles.values(), *named.values(), *header.periods, *header.ignored}
    free = [column for column, name in enumerate(header.names) if (column not in taken and header.samples[column]) or
            (column not in taken and quantity_of(name))]  # fmt: skip
    if not options.columns.keys() & set(KEY_ROLES):
        _assign_keys(table, header, free, is_trade)
    free = [column for column in free if column not in roles.values()]

    shape = "wide" if header.periods else "long" if roles.keys() & set(KEY_ROLES) else "without keys"
    layout = Layout(f"Table, {shape}", table, header.row, roles, [], is_trade=is_trade, undated=header.undated)
    if not roles.keys() & set(KEY_ROLES):
        _name_after_file(layout)
    elif "product" not in roles:
        layout.constants["product"] = table.stem
    if header.periods:
        quantity = _quantity(layout, header, "", options)
        layout.figures = [Figure(column, quantity, period=header.names[column]) for column in header.periods]
    else:
        layout.figures = _long_figures(layout, header, free, named, options)
    if "flow" not in roles and re.match(r"exports?\b", words(header.title)):
        layout.constants["flow"] = "export"
    used = {figure.column for figure in layout.figures}
    if unused := [repr(header.names[column]) for column in free if column not in used and header.names[column]]:
        layout.notes.append(f"Columns not used: {some(unused)}. To use one, give --column ROLE=NAME.")
    return layout


def _drop_false_roles(header: Header) -> None:
    """A column called units or flow can also hold the figures themselves."""
    for role in ("unit", "flow", "indicator", "currency"):
        column = header.roles.get(role)
        if column is None:
            continue
        if (header.holds_numbers(column) and not (role == "flow" and set(header.samples[column]) <= {"1", "2"})) or (role == "unit" and not any(map(quantity_of, header.samples[column]))):
            del header.roles[role]


def _is_trade(header: Header) -> bool:
    """Trade has countries as its origins or destinations; a table of tariff codes alone counts too."""
    places = [header.roles[role] for role in ("origin", "destination") if role in header.roles]
    if not places:
        return "product" in header.roles and bool(
            re.match(r"(hs|cn|nc|taric)\b", words(header.names[header.roles["product"]]))
        )
    names = [name for column in places for name in header.samples[column]]
    known = sum(countries.country_code(name) is not None or countries.is_aggregate(name) for name in names)
    return 3 * known >= len(names)


def _assign_keys(table: Table, header: Header, free: list[int], is_trade: bool) -> None:
    """Give the key's free places to columns of names, in their order."""
    roles = header.roles
    if is_trade and "product" in roles:
        return
    if "label" in roles and "product" not in roles and (is_trade or header.periods):
        roles["product"] = roles.pop("label")
        return
    found = []
    for column in free:
        name = words(header.names[column])
        is_text = not header.holds_numbers(column) and not quantity_of(name) and header.samples[column]
        is_key = is_text or re.fullmatch(_NUMBERED_KEY, name) or (header.periods and column < header.periods[0])
        is_date = not header.holds_numbers(column) and all(map(dates.looks_like_period, header.samples[column][:5]))
        is_serial = not header.periods and len(set(header.samples[column])) == len(header.samples[column]) > 24
        is_note = re.fullmatch(_NOT_A_KEY, name) and (name or not is_text)
        if is_key and not is_date and not is_note and not keys.is_total(name) and not (is_serial and name == "id"):
            found.append(column)
    places = ["product"] if is_trade else [role for role in KEY_ROLES if role not in roles]
    if len(found) > len(places) and not is_trade:
        raise UserError(
            f"{table.name} has more columns of names than the three that can make a key "
            f"({some([repr(header.names[column]) for column in found])}): choose with --column product=NAME, "
            "--column origin=NAME and --column destination=NAME"
        )
    roles.update(zip(places, found, strict=False))
    if "product" not in roles:
        roles.pop("label", None)


def _name_after_file(layout: Layout) -> None:
    layout.single = True
    layout.columns.pop("label", None)
    match = _TRADE_STEM.fullmatch(layout.table.stem)
    if match and countries.country_code(match[2]) and countries.country_code(match[3]):
        layout.is_trade = True
        layout.constants.update(zip(KEY_ROLES, match.groups(), strict=True))
    else:
        layout.constants["product"] = layout.table.stem


def _long_figures(
    layout: Layout, header: Header, free: list[int], named: dict[str, int], options: Options
) -> list[Figure]:
    names = header.names
    if named:
        return [
            Figure(column, _named_quantity(layout, header, kind, names[column], options))
            for kind, column in named.items()
        ]
    numeric = [c for c in free if header.holds_numbers(c) or quantity_of(names[c])]
    numeric = [c for c in numeric if not re.fullmatch(_NUMBERED_KEY, words(names[c]))]
    if len(numeric) > 1:
        numeric = [
            c for c in numeric if not re.fullmatch(_NOT_A_KEY, words(names[c])) or quantity_of(names[c])
        ] or numeric
    if not numeric:
        if not any(header.samples):
            raise NoTableError(f"{layout.table.name} has a header but no rows")
        raise UserError(f"{layout.table.name}: no column of figures was found; name it with --column mass=NAME")
    if len(numeric) == 1:
        return [Figure(numeric[0], _quantity(layout, header, names[numeric[0]], options))]

    known = {column: quantity for column in numeric if (quantity := quantity_of(names[column]))}
    masses = sorted((c for c in known if known[c].kind == "mass"), key=lambda c: known[c].divisor is None)
    values = sorted((c for c in known if known[c].kind == "value"), key=lambda c: known[c].currency != "EUR")
    others = [column for column in numeric if column not in known and not not_wanted(names[column])]
    if layout.single and (len(masses) > 1 or len(values) > 1 or len(others) > 1):
        del layout.constants["product"]
        layout.is_trade, layout.format = False, "Table, a series in each column"
        return [Figure(c, _quantity(layout, header, "", options), product=names[c] or str(c + 1)) for c in numeric]
    if not masses and len(others) == 1 and not layout.is_trade:
        masses = others
    if not masses and not values:
        raise UserError(
            f"{layout.table.name} has several columns of figures ({some([repr(names[c]) for c in numeric])}): "
            "choose with --column mass=NAME or --column value=NAME"
        )
    chosen = [("mass", c) for c in masses[:1]] + [("value", c) for c in values[:1]]
    return [Figure(column, _named_quantity(layout, header, kind, names[column], options)) for kind, column in chosen]


def _quantity(layout: Layout, header: Header, name: str, options: Options) -> Quantity | None:
    """What the only column of figures holds, or all those of a wide table."""
    roles, quantity = layout.columns, quantity_of(name)
    if "indicator" in roles:
        layout.other_indicators = not any(map(quantity_of, header.samples[roles["indicator"]]))
        return None
    if words(name) in _PLAIN_FIGURE:
        if "unit" in roles:
            roles["indicator"] = roles.pop("unit")
            return None
        if options.unit:
            quantity = None
        elif options.currency or "currency" in roles:
            quantity = Quantity("value", 1.0)
        elif (titled := quantity_of(header.title)) or not layout.is_trade:
            quantity = titled
    return _named_quantity(layout, header, quantity.kind if quantity else "mass", name, options)


def _named_quantity(layout: Layout, header: Header, kind: str, name: str, options: Options) -> Quantity:
    said = [quantity for text in (name, header.title) if (quantity := quantity_of(text)) and quantity.kind == kind]
    if kind == "value":
        return next((q for q in said if q.currency), said[0] if said else Quantity("value", 1.0))
    if options.unit:
        divisor = units_per_tonne(options.unit)
        layout.columns.pop("unit", None)
        return Quantity("mass", divisor or 1.0, unit="t" if divisor else options.unit)
    if quantity := next((quantity for quantity in said if quantity.divisor), None):
        return quantity
    if layout.is_trade or "unit" in layout.columns:
        return Quantity("mass")
    return Quantity("mass", 1.0, unit=keys.clean(name).lower() if words(name) not in _PLAIN_FIGURE else "units")

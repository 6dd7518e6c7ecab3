"""The columns that make the key of a user's own table."""

import re

from tsdash.errors import UserError
from tsdash.importing.cells import dates, keys
from tsdash.importing.cells.quantities import quantity_of, units_per_tonne, words
from tsdash.importing.files.table import Table
from tsdash.importing.formats.own.own_header import Header
from tsdash.importing.options import Options
from tsdash.importing.reading.layout import KEY_ROLES
from tsdash.importing.report import some
from tsdash.reference import countries
from tsdash.reference.aggregates import aggregate_code

NUMBERED_KEY = r"(.* )?(id|no|nr|number|code|key)|account|shop|store|branch|customer|client|sku|item|series|konto"
NOT_A_KEY = (
    r".*\b(invoice|transaction|order|receipt|declaration|ref|reference|row|line|day"
    r"|notes?|comments?|remarks?|memo|flag|status|freq|frequency)\b.*|index|unnamed \d+|"
)


def drop_false_roles(header: Header) -> None:
    """A column called units or flow can also hold the figures themselves."""
    for role in ("unit", "flow", "indicator", "currency"):
        column = header.roles.get(role)
        if column is None:
            continue
        if (header.holds_numbers(column) and not (role == "flow" and set(header.samples[column]) <= {"1", "2"})) or (
            role == "unit" and not any(map(quantity_of, header.samples[column]))
        ):
            del header.roles[role]


def holds_trade(header: Header) -> bool:
    """Trade has countries as its origins or destinations; a table of tariff codes alone counts too."""
    places = [header.roles[role] for role in ("origin", "destination") if role in header.roles]
    if not places:
        return "product" in header.roles and bool(
            re.match(r"(hs|cn|nc|taric)\b", words(header.names[header.roles["product"]]))
        )
    generic = words(header.names[places[0]]).startswith(("country", "land", "pays")) and len(places) == 1
    if generic and "product" not in header.roles and not any(map(units_per_tonne, [*header.names, header.title])):
        return False  # such as shops by country
    names = [name for column in places for name in header.samples[column]]
    known = sum(bool(countries.country_code(name) or aggregate_code(name)) for name in names)
    return 3 * known >= len(names)


def names_partner(header: Header, options: Options) -> bool:
    """Whether the places are a partner and a reporter, rather than an origin and a destination as such."""
    sides = {
        "origin": r"partner|partenaire|(country|land|pays)(?! of)",
        "destination": r"report|declarant|member state",
    }
    places = sides.keys() & header.roles.keys()
    said = (re.match(sides[role], words(header.names[header.roles[role]])) for role in places)
    return bool(places) and not places & options.columns.keys() and all(said)


def assign_keys(table: Table, header: Header, free: list[int], is_trade: bool) -> None:
    """Give the key's free places to columns of names, in their order."""
    roles = header.roles
    if is_trade and "product" in roles:
        return
    if "label" in roles and "product" not in roles and (is_trade or header.periods):
        roles["product"] = roles.pop("label")
        return
    several_periods = "period" in roles and len(set(header.samples[roles["period"]])) > 1
    found = []
    for column in free:
        name = words(header.names[column])
        is_text = not header.holds_numbers(column) and not quantity_of(name) and header.samples[column]
        is_key = is_text or re.fullmatch(NUMBERED_KEY, name) or (header.periods and column < header.periods[0])
        is_date = not header.holds_numbers(column) and all(map(dates.looks_like_period, header.samples[column][:5]))
        is_serial = several_periods and len(set(header.samples[column])) == len(header.samples[column])
        is_note = re.fullmatch(NOT_A_KEY, name) and (name or not is_text)
        if is_key and not is_date and not is_note and not keys.is_total(name) and not (is_serial and name == "id"):
            found.append(column)
    places = ["product"] if is_trade else [role for role in KEY_ROLES if role not in roles]
    if len(found) > len(places) and not is_trade:
        raise UserError(
            f"{table.name} has more columns of names than the three that can make a key "
            f"({some([repr(header.names[column]) for column in found])}): choose with --column product=NAME, "
            "--column origin=NAME and --column destination=NAME"
        )
    if "product" not in roles:
        roles.pop("label", None)  # it describes the row, not a product
    roles.update(zip(places, found, strict=False))

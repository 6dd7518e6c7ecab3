"""The columns that make the key of a user's own table."""

import re

from tsdash.errors import UserError
from tsdash.importing.cells import dates, keys
from tsdash.importing.cells.quantities import quantity_of, units_per_tonne, words
from tsdash.importing.files.table import Table
from tsdash.importing.formats.headers import roles_of
from tsdash.importing.formats.own.own_header import Header
from tsdash.importing.options import Options
from tsdash.importing.reading.layout import KEY_ROLES
from tsdash.importing.report import some
from tsdash.reference import countries
from tsdash.reference.aggregates import aggregate_code
from tsdash.reference.country_numbers import by_un_number

NUMBERED_KEY = r"(.* )?(id|no|nr|number|code|key)|account|shop|store|branch|customer|client|sku|item|series|konto"
NOT_A_KEY = (
    r".*\b(invoice|transaction|order|receipt|declaration|ref|reference|row|line|day"
    r"|notes?|comments?|remarks?|memo|flag|status|freq|frequency)\b.*|index|unnamed \d+|"
)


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
    if has_un_numbers(header):
        return True
    known = sum(bool(countries.country_code(name) or aggregate_code(name)) for name in names)
    return 3 * known >= len(names)


def has_un_numbers(header: Header) -> bool:
    """Whether countries are given as numbers, nearly all of them the UN's. Other offices count differently."""
    places = [header.roles[role] for role in ("origin", "destination") if role in header.roles]
    found = {text for column in places if header.holds_numbers(column) for text in header.samples[column]}
    return bool(found) and sum(by_un_number(text) != text for text in found) >= 0.9 * len(found)


def settle_places(header: Header, options: Options) -> None:
    """Prefer a country's name to its number. Beside an origin, a plain "country" is the one that reports."""
    roles, samples = header.roles, header.samples
    for column, name in enumerate(header.names):
        if column in roles.values() or not samples[column] or header.holds_numbers(column):
            continue
        role = next(iter(roles_of([name])), "")
        if role not in ("origin", "destination") or role not in roles or not _mostly_countries(samples[column]):
            continue
        rival = roles[role]
        same_side = _is_plain_country(name) == _is_plain_country(header.names[rival])
        if same_side and header.holds_numbers(rival) and role not in options.roles:
            roles[role] = column
            header.ignored.append(rival)
        elif _is_plain_country(name) and not same_side and "destination" not in roles:
            pairs = zip(samples[column], samples[rival], strict=False)
            differs = any(countries.country_code(one) != countries.country_code(other) for one, other in pairs)
            if differs and not header.holds_numbers(rival):
                roles["destination"] = column


def _is_plain_country(name: str) -> bool:
    return bool(re.match(r"(country|land|pays)(?! of)", words(name)))


def _mostly_countries(names: list[str]) -> bool:
    return 2 * sum(bool(countries.country_code(name) or aggregate_code(name)) for name in names) > len(names)


def names_partner(header: Header, options: Options) -> bool:
    """Whether the places are a partner and a reporter, rather than an origin and a destination as such."""
    sides = {
        "origin": r"partner|partenaire|(country|land|pays)(?! of)",
        "destination": r"report|declarant|member state|(country|land|pays)(?! of)",
    }
    if options.columns.keys() & {"partner", "reporter"}:
        return True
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

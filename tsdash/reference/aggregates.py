"""Sums of countries, such as World or the EU: their codes, and which places they repeat."""

import re
from functools import cache

from tsdash.reference.countries import EU_MEMBERSHIP, plain_name

WORLD = "WORLD"
ALL_PRODUCTS = "TOTAL"

_WORLD = (
    r"world( total)?|w00|wld|0+|(grand |sub ?)?totals?|(total (for |of )?)?all( countries| partners| reporters)?"
    r"|all countries of world|monde|welt|insgesamt"
)
_SIDES = {"intra": "INTRA", "int": "INTRA", "extra": "EXTRA", "ext": "EXTRA", "non": "EXTRA"}
_BLOC = re.compile(
    r"(total )?((?P<before>intra|int|extra|ext|non) )?(?P<bloc>eur?|european union|ea|euro area|euro ?zone)"
    r"( ?(?P<size>\d\d))?( countries)?( (from )?20\d\d( 20\d\d)?)?( (?P<after>intra|extra))?( total)?"
)
# Their members are not listed here, so any country counts as one.
_REGION = re.compile(
    r"(total .+|.+ total|africa|asia|europe|oceania|(north|central|south|south central|latin) america|americas?"
    r"|australia and oceania|oecd|opec|nato|apec|asean|efta|nafta|usmca( nafta)?|cafta dr|cacm|lafta|mercosur"
    r"|pacific rim countries|twenty latin american republics)"
)
_EURO_AREA = frozenset(EU_MEMBERSHIP) - {"CZ", "DK", "GB", "HU", "PL", "RO", "SE"}
_INTRA_EU = frozenset({*EU_MEMBERSHIP, "XI", "QR", "QV", "QY"})
_PRESENT_EU = "EU27_2020"


@cache
def aggregate_code(text: str) -> str | None:
    """One code for each sum of countries, such as WORLD, EU or EU27_2020_EXTRA; None for any other text."""
    plain = plain_name(text.split("(")[0])
    if re.fullmatch(_WORLD, plain):
        return WORLD
    if match := _BLOC.fullmatch(plain):
        bloc = "EA" if match["bloc"].startswith(("ea", "euro ", "euroz")) else "EU"
        bloc += match["size"] or ""
        if bloc == "EU27":
            bloc = "EU27_2007" if "2007" in text else _PRESENT_EU
        side = _SIDES.get(match["before"] or match["after"] or "")
        return f"{bloc}_{side}" if side else bloc
    if _REGION.fullmatch(plain) or re.match(r"((intra|extra) )?(eu ?\d+|ea ?\d+|european union|euro area)\b", plain):
        return plain.upper().replace(" ", "_")
    return None


def gives_way(aggregate: str, place: str) -> bool:
    """Whether the aggregate repeats the trade of the place: a country in it, or a sum that says more."""
    if aggregate == place or not place:
        return False
    bloc, side = _bloc_and_side(aggregate)
    if aggregate_code(place) is None:
        return bloc is None or _holds(bloc, side, place)
    other, other_side = _bloc_and_side(place)
    if bloc is None:
        return place != WORLD and (aggregate == WORLD or other is not None)
    if bloc == other:
        return not side and other_side == "INTRA"
    # Blocs of different years overlap, so the one that is likeliest to be meant stays.
    return other is not None and _preference(other) > _preference(bloc)


def _bloc_and_side(code: str) -> tuple[str | None, str]:
    match = re.fullmatch(r"(E[UA][\d_]*?)(?:_(INTRA|EXTRA))?", code)
    return (match[1], match[2] or "") if match else (None, "")


def _holds(bloc: str, side: str, country: str) -> bool:
    if country == "GB" and bloc == "EU":  # a member until 2020, and outside since
        return True
    inside = country in (_EURO_AREA if bloc.startswith("EA") else _INTRA_EU)
    return (inside and not (country == "GB" and bloc == _PRESENT_EU)) != (side == "EXTRA")


def _preference(bloc: str) -> tuple[bool, bool, bool, str]:
    return bloc.startswith("EU"), bloc == _PRESENT_EU, bloc in ("EU", "EA"), bloc

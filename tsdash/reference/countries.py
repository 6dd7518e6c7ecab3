"""Country codes, names and EU membership."""

import gettext
import re
import unicodedata
from functools import cache

import pycountry

from tsdash.periods import month

_JOINED = {
    (1958, 1): "BE DE FR IT LU NL",
    (1973, 1): "DK GB IE",
    (1981, 1): "GR",
    (1986, 1): "ES PT",
    (1995, 1): "AT FI SE",
    (2004, 5): "CY CZ EE HU LT LV MT PL SI SK",
    (2007, 1): "BG RO",
    (2013, 7): "HR",
}

# The first and the last month of membership; None while it lasts.
EU_MEMBERSHIP: dict[str, tuple[int, int | None]] = {
    code: (month(*joined), month(2020, 1) if code == "GB" else None)
    for joined, codes in _JOINED.items()
    for code in codes.split()
}

# Eurostat's codes for places and remainders that ISO 3166 lacks.
_WITHOUT_ISO_CODE = {
    "XC": "Ceuta",
    "XI": "United Kingdom (Northern Ireland)",
    "XK": "Kosovo",
    "XL": "Melilla",
    "XU": "United Kingdom (excluding Northern Ireland)",
    "QP": "High seas",
    "QQ": "Stores and provisions",
    "QR": "Stores and provisions, intra-EU",
    "QS": "Stores and provisions, extra-EU",
    "QU": "Not specified",
    "QV": "Not specified, intra-EU",
    "QW": "Not specified, extra-EU",
    "QX": "Confidential",
    "QY": "Confidential, intra-EU",
    "QZ": "Confidential, extra-EU",
}

_SHORT_NAMES = {
    "BN": "Brunei",
    "CD": "DR Congo",
    "FK": "Falkland Islands",
    "FM": "Micronesia",
    "PS": "Palestine",
    "RU": "Russia",
    "SH": "Saint Helena",
    "VA": "Holy See",
}

# What Eurostat, UN Comtrade and everyday use call a country, where ISO 3166 says otherwise.
_OTHER_NAMES = {
    "BA": "Bosnia Herzegovina",
    "BO": "Bolivia (Plurinational State of)",
    "BQ": "Bonaire",
    "CC": "Cocos Islands",
    "CD": "Congo, Democratic Republic of|Democratic Republic of the Congo|Dem. Rep. of the Congo|Congo (Kinshasa)",
    "CF": "Central African Rep.",
    "CI": "Ivory Coast",
    "CV": "Cape Verde",
    "CZ": "Czech Rep.",
    "DO": "Dominican Rep.",
    "FO": "Faeroe Islands",
    "GB": "UK|Great Britain",
    "GR": "EL",
    "HK": "China, Hong Kong SAR|Hong Kong, China",
    "IE": "Irish Republic",
    "KP": "Dem. People's Rep. of Korea",
    "KR": "Rep. of Korea|Republic of Korea|Korea",
    "KG": "Kyrgyz, Republic",
    "LA": "Lao People's Dem. Rep.",
    "MD": "Rep. of Moldova",
    "ME": "XM",
    "MK": "Macedonia",
    "MM": "Burma",
    "MO": "Macau|China, Macao SAR|Macao, China",
    "NL": "Holland",
    "PS": "Occupied Palestinian Territory|State of Palestine|West Bank (incl. East Jerusalem) and Gaza Strip",
    "RS": "XS",
    "SZ": "Swaziland",
    "TL": "East Timor",
    "TR": "Turkey",
    "TW": "Other Asia, nes|S19|Chinese Taipei",
    "TZ": "United Rep. of Tanzania",
    "AE": "UAE",
    "VG": "Br. Virgin Islands",
    "VI": "Virgin Islands, United States|US Virgin Islands",
    "WF": "Wallis and Futuna Islands",
}

_AGGREGATE_NAMES = {
    "WORLD": "World",
    "EU27_2020": "EU27",
    "EU27_2020_INTRA": "Intra-EU27",
    "EU27_2020_EXTRA": "Extra-EU27",
    "EU_INTRA": "Intra-EU",
    "EU_EXTRA": "Extra-EU",
    "EA": "Euro area",
}
_EU_LANGUAGES = "de fr es it nl pl pt cs da el et fi hr hu lt lv ro sk sl sv bg"


def country_name(code: str) -> str:
    """The everyday English name, or the text itself where it is not a code."""
    return _names().get(code) or _AGGREGATE_NAMES.get(code, code)


def in_eu(code: str, month_period: int) -> bool:
    first, last = EU_MEMBERSHIP.get(code, (None, None))
    return first is not None and first <= month_period and (last is None or month_period <= last)


def country_code(text: str) -> str | None:
    """The alpha-2 code for a two- or three-letter code, or for a name in English or another EU language."""
    remainder = _remainder_code(plain_name(text))
    if remainder:
        return remainder
    # Eurostat adds a country's history in brackets, and "both" puts the code before the name.
    forms = (text, text.split("(")[0], text.split(":")[0], " ".join(text.split(",")[::-1]))  # as in "Korea, South"
    for index in (_english_index, _translated_index):
        for form in forms:
            if code := index().get(plain_name(form)):
                return code
    return None


def _remainder_code(plain: str) -> str | None:
    if plain.startswith("stores and provisions"):
        codes = "QQ QR QS"
    elif plain.startswith("countries and territories not specified"):
        codes = "QX QY QZ" if "commercial or military" in plain else "QU QV QW"
    else:
        return None
    return codes.split()[1 if "intra" in plain else 2 if "extra" in plain or "third" in plain else 0]


def plain_name(text: str) -> str:
    """A name in lower case, without accents and punctuation."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    words = re.findall(r"[^\W_]+", letters.replace("&", " and "))
    short = {"st": "saint", "isds": "islands"} if len(words) > 1 else {}
    return " ".join(short.get(word, word) for word in words if word != "the")


@cache
def _names() -> dict[str, str]:
    names = {country.alpha_2: getattr(country, "common_name", country.name) for country in pycountry.countries}
    return names | _SHORT_NAMES | _WITHOUT_ISO_CODE


@cache
def _english_index() -> dict[str, str]:
    spellings = {code: [code, name, *_OTHER_NAMES.get(code, "").split("|")] for code, name in _names().items()}
    for country in pycountry.countries:
        spellings[country.alpha_2] += [country.alpha_3, country.name, getattr(country, "official_name", "")]
        if "(" in country.name:
            spellings[country.alpha_2].append(country.name.split("(")[0])
    return {plain_name(name): code for code, names in spellings.items() for name in names if name}


@cache
def _translated_index() -> dict[str, str]:
    codes: dict[str, set[str]] = {}
    for language in _EU_LANGUAGES.split():
        translate = gettext.translation("iso3166-1", pycountry.LOCALES_DIR, [language], fallback=True).gettext
        for country in pycountry.countries:
            for name in {country.name, getattr(country, "common_name", country.name)}:
                codes.setdefault(plain_name(translate(name)), set()).add(country.alpha_2)
    return {name: found.pop() for name, found in codes.items() if len(found) == 1}

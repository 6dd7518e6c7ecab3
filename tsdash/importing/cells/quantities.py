"""What a figure measures, and in which unit."""

import re
import unicodedata
from typing import Literal, NamedTuple

_POUND = 0.45359237
# In words, and as the codes of the UN (KGM, TNE) and of Eurostat.
_PER_TONNE = (
    (r"kt|kilotonnes?|kilotons?", 0.001),
    (r"short tons?", 1000 / (2000 * _POUND)),
    (r"long tons?", 1000 / (2240 * _POUND)),
    (r"quintals?|dtn?", 10.0),
    (r"kgs?|kgm|kilos?|kilogram(me?)?s?|kilogramos|net ?wgt", 1000.0),
    (r"t|mt|tne|tonnes?|tons?|tonnen|toneladas|tonnellate", 1.0),
    (r"g|gm|grm|gram(me)?s?", 1e6),
    (r"lbs?|lbr", 1000 / _POUND),
)
_SCALES = (
    (r"billions?|bn|mrd", 1e9),
    (r"millions?|mio|mn|mln", 1e6),
    (r"1000|000|thousands?|ths|tsd|milliers|k", 1e3),
)
_OTHER_UNITS = (
    r"((1000|thousands?|ths) )?(no|nos|nr|nar|nmb|u|numbers?( of \w+)?|units?|items?|pcs?|pce|pieces?|p st|stuck|heads?"
    r"|pairs?|pa|prs?|npr|doz(ens?)?|dz|l|ltr|hl|kl|lit(re|er)s?|m|mtr|m [23]|mtk|mtq|((square|cubic) )?met(re|er)s?"
    r"|barrels?|bbl|carats?|[kmg] ?wh|mixed|no quantity|no units collected|n a)"
)
_CURRENCY_WORDS = {
    "canadian dollars?": "CAD",
    "australian dollars?": "AUD",
    "new zealand dollars?": "NZD",
    "dollars?|kusd": "USD",
    "euros?|[kt]eur": "EUR",
    "sterling": "GBP",
    "yen": "JPY",
}
_CURRENCY_SIGNS = {"€": " eur ", "US$": " usd ", "$": " usd ", "£": " gbp "}
_CURRENCIES = (
    "eur usd gbp chf sek dkk nok pln czk huf ron bgn hrk isk jpy cny cad aud nzd inr brl zar uah rub try "
    "krw mxn hkd sgd thb idr myr"
)
_MASS_WORDS = (
    r"mass|masse|weight|netweight|netmass|quantity|qty|volume|menge|gewicht|eigenmasse|poids|quantite|peso|cantidad"
)
_VALUE_WORDS = (
    r"values?|val|(trade|primary|customs|cif|fob)value|cif|fob|amount|wert|valeur|valor|valore|montant|betrag"
)
_NOT_WANTED = (
    r"sup|supp|suppl|supplementary|nac|gross|flag|status|estimated"
    r"|price|unit value|per(?! (month|quarter|year|country|product))"
)


class Quantity(NamedTuple):
    kind: Literal["mass", "value"]
    divisor: float | None = None  # to tonnes or to whole currency units; None for a mass of unknown unit
    currency: str | None = None
    unit: str = "t"  # or the name of a user's own quantity, which is stored where the mass is


def words(text: str) -> str:
    """A header in lower case without accents, its words and numbers apart: netWgt_100KG is net wgt 100 kg."""
    for sign, word in _CURRENCY_SIGNS.items():
        text = text.replace(sign, word)
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"\b1[ ,.]000\b", "1000", text))
    return " ".join(re.findall(r"\d+|[^\W\d_]+", text.lower()))


def units_per_tonne(text: str) -> float | None:
    plain = words(text)
    for unit, divisor in _PER_TONNE:
        if match := re.search(rf"\b(100 )?({unit})\b", plain):
            return divisor / (100 if match[1] else _scale(plain))
    return None


def is_other_unit(text: str) -> bool:
    """Whether this is a usual unit that is neither mass nor money, such as pieces or litres."""
    return bool(re.fullmatch(_OTHER_UNITS, words(text)))


def currency_in(text: str) -> str | None:
    plain = words(text)
    code = next((word.upper() for word in plain.split() if word in _CURRENCIES.split()), None)
    return code or next((code for name, code in _CURRENCY_WORDS.items() if re.search(rf"\b({name})\b", plain)), None)


def quantity_of(text: str) -> Quantity | None:
    """What a header, an indicator or a title such as "Imports in tonnes" says; None if neither mass nor value."""
    plain = words(text)
    if not_wanted(text):
        return None
    divisor, currency = units_per_tonne(text), currency_in(text)
    if divisor:
        return None if currency else Quantity("mass", divisor)
    if currency or re.search(rf"\b({_VALUE_WORDS})\b", plain):
        plain = re.sub(r"\b[kt](eur|usd)\b", "k", re.sub(r"\b(eur|usd|gbp) m$", "mio", plain))
        return Quantity("value", 1 / _scale(plain), currency)
    return Quantity("mass") if re.search(rf"\b({_MASS_WORDS})\b", plain) else None


def unit_of(text: str) -> Quantity | None:
    """What a cell that holds a unit says, such as KGM or 1000 USD; None if neither mass nor money."""
    quantity = quantity_of(text)
    return quantity if quantity and (quantity.currency if quantity.kind == "value" else quantity.divisor) else None


def not_wanted(text: str) -> bool:
    return bool(re.search(rf"\b({_NOT_WANTED})\b", words(text)))


def _scale(plain: str) -> float:
    plain = re.sub(r"\b(?!1000\b)\d+ 000\b", "", plain)  # as in the title "above 50,000 kg"
    return next((scale for names, scale in _SCALES if re.search(rf"\b({names})\b", plain)), 1.0)

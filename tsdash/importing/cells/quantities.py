"""What a figure measures, and in which unit."""

import re
import unicodedata
from typing import Literal, NamedTuple

_PER_TONNE = (
    (r"(1000|thousand|thousands of) (t|tonnes?|tons?)|kt", 0.001),
    (r"1000 kgs?", 1.0),
    (r"100 kgs?|quintals?|dt", 10.0),
    (r"kgs?|kilos?|kilogram(me)?s?|net ?wgt", 1000.0),
    (r"t|mt|tonnes?|tons?|tonnen|toneladas|tonnellate", 1.0),
    (r"g|grams?", 1e6),
    (r"lbs?", 1000 / 0.45359237),
)
_CURRENCY_WORDS = {"euro": "EUR", "euros": "EUR", "dollar": "USD", "dollars": "USD"}
_CURRENCY_SIGNS = {"€": " eur ", "US$": " usd ", "$": " usd ", "£": " gbp "}
_CURRENCIES = "eur usd gbp chf sek dkk nok pln czk huf ron bgn hrk isk jpy cny cad aud nzd inr brl zar uah rub try"
_MASS_WORDS = r"mass|masse|weight|netweight|netmass|quantity|qty|volume|menge|gewicht|poids|quantite|peso|cantidad"
_VALUE_WORDS = r"value|amount|wert|valeur|valor|valore|montant|betrag"
_NOT_WANTED = (
    r"sup|suppl|supplementary|nac|gross|flag|status|estimated"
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
    return next((divisor for pattern, divisor in _PER_TONNE if re.search(rf"\b({pattern})\b", plain)), None)


def currency_in(text: str) -> str | None:
    for word in words(text).split():
        if word in _CURRENCY_WORDS or word in _CURRENCIES.split():
            return _CURRENCY_WORDS.get(word, word.upper())
    return None


def quantity_of(text: str) -> Quantity | None:
    """What a header, an indicator or a title such as "Imports in tonnes" says; None if neither mass nor value."""
    plain = words(text)
    if not_wanted(text):
        return None
    divisor, currency = units_per_tonne(text), currency_in(text)
    if divisor:
        return None if currency else Quantity("mass", divisor)
    if currency or re.search(rf"\b({_VALUE_WORDS})\b", plain):
        thousands = re.search(r"\b(1000|thousands?|k)\b", plain)
        return Quantity(
            "value", 1e-6 if re.search(r"\b(millions?|mio)\b", plain) else 1e-3 if thousands else 1, currency
        )
    return Quantity("mass") if re.search(rf"\b({_MASS_WORDS})\b", plain) else None


def not_wanted(text: str) -> bool:
    return bool(re.search(rf"\b({_NOT_WANTED})\b", words(text)))

"""The rate of a duty, and the duty at stake."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

_NUMBER = r"\d+(?:[.,]\d+)*"
_CURRENCY = r"[A-Z]{3}|[€$£]|euros?"
_SIGNS = {"€": "EUR", "$": "USD", "£": "GBP", "EURO": "EUR", "EUROS": "EUR"}
_TONNES = {"t": 1, "ton": 1, "tonne": 1, "tonnes": 1, "1000kg": 1, "100kg": 0.1, "kg": 0.001}
_TARIC_UNITS = {"TNE": "t", "DTN": "100 kg", "KGM": "kg", "NAR": "item"}
_PERCENT = re.compile(rf"({_NUMBER}) ?(?:%|per ?cent)(?: ad valorem)?", re.IGNORECASE)
_BY_WEIGHT = re.compile(
    rf"(?P<before>{_CURRENCY})? ?(?P<amount>{_NUMBER}) ?(?P<after>{_CURRENCY})? ?(?:/|per |a ) ?"
    r"(?P<unit>t|ton|tonnes?|(?:1 ?000|100)? ?kg)(?: net)?",
    re.IGNORECASE,
)
_RANGE = re.compile(r"(?P<low>.*?\d.*?)(?: to | ?[-–] ?)(?P<high>\D{0,4}\d.*)")


class Charge(NamedTuple):
    """What one exporter pays: a share of the value, plus an amount for each tonne."""

    percent: float = 0.0
    per_tonne: float = 0.0
    currency: str | None = None


@dataclass(frozen=True)
class Rate:
    """The rate as written. `charges` holds its alternatives, and none where it cannot be worked out."""

    text: str
    charges: tuple[Charge, ...] = ()

    def __str__(self) -> str:
        return self.text

    @property
    def computable(self) -> bool:
        """Whether it goes by value or by weight."""
        return bool(self.charges)


class Stake(NamedTuple):
    """The duty at the lowest and the highest rate, which are equal unless it differs by exporter."""

    low: float
    high: float
    currency: str | None


@lru_cache(maxsize=4096)
def parse_rate(text: str) -> Rate:
    """Read 25%, 172.2 EUR/t, 12.8% + 176.8 EUR/100 kg, or a range such as 17.3% to 54.9%. Other text stays text."""
    text = " ".join(text.split())
    charges = [_charge(end) for option in text.split(" or ") for end in _ends(option)]
    known = tuple(charge for charge in charges if charge is not None)
    return Rate(text, known if len(known) == len(charges) else ())


def duty_at_stake(rate: Rate, tonnes: float | None, money: float | None, currency: str | None) -> Stake | None:
    """The duty on so much trade, whose `money` is in `currency`. None where it cannot be worked out."""
    amounts, currencies = [], set()
    for charge in rate.charges:
        amount = 0.0
        for factor, base, unit in (
            (charge.percent / 100, money, currency),
            (charge.per_tonne, tonnes, charge.currency),
        ):
            if factor and (base is None or math.isnan(base)):
                return None
            if factor and base is not None:
                amount += factor * abs(base)
                currencies.add(unit)
        amounts.append(amount)
    if not amounts or len(currencies) > 1:
        return None
    return Stake(min(amounts), max(amounts), currencies.pop() if currencies else currency)


def taric_rates(expression: str) -> list[str]:
    """TARIC's "Cond: A cert: D-008 (01):39.900 % ; A (01):54.900 %" as ["39.9%", "54.9%"]."""
    parts = [part.rpartition("):")[2] for part in expression.split(";")] if "Cond:" in expression else [expression]
    rates = []
    for part in filter(None, (" ".join(part.split()) for part in parts)):
        part = re.sub(r"\d[\d,]*\.\d+", lambda found: f"{float(found[0].replace(',', '')):.10g}", part)
        part = re.sub(r" (TNE|DTN|KGM|NAR)\b", lambda found: f"/{_TARIC_UNITS[found[1]]}", part)
        rates.append("0%" if part == "NIHIL" else part.replace(" %", "%"))
    if re.search(r"\d[^;(]*\(\d+\):", re.sub(r"cert: ?\S+", "", expression)):  # it depends on the import price
        return ["depends on the price"]
    return rates


def spread(texts: Iterable[str]) -> str:
    """One text for the rates of several exporters: from the lowest to the highest of each kind."""
    kinds: dict[str, list[float]] = {}
    for text in dict.fromkeys(texts):
        found = re.fullmatch(r"(\d+(?:\.\d+)?)([^\d+]*|[^\d+]*100 kg\D*)", text)
        kinds.setdefault(found[2] if found else text, []).extend([float(found[1])] if found else [])
    if len(kinds) > 1 and kinds.get("%") == [0] and (other := next((k for k in kinds if k != "%" and kinds[k]), None)):
        kinds[other] += kinds.pop("%")
    ranges = []
    for unit, amounts in kinds.items():
        ends = [f"{amount:.10g}" for amount in sorted({min(amounts), max(amounts)})] if amounts else []
        ranges.append(("% to " if unit == "%" else " to ").join(ends) + unit)
    return " or ".join(ranges)


def _ends(text: str) -> list[str]:
    found = _RANGE.fullmatch(text)
    if not found:
        return [text]
    # In "21 to 62 EUR/t" the lower end has no unit of its own.
    low, high = found["low"], found["high"]
    if _charge(low) is None and re.fullmatch(rf"\D{{0,4}}{_NUMBER}", low):
        sign = re.sub(_NUMBER, "", low)
        high = sign + high if high[0].isdigit() else high
        low = re.sub(_NUMBER, low.removeprefix(sign), high, count=1)
    return [low, high]


def _charge(text: str) -> Charge | None:
    charge = Charge()
    for term in (term.strip() for term in text.split("+")):
        if found := _PERCENT.fullmatch(term):
            charge = charge._replace(percent=charge.percent + _amount(found[1], thousands=False))
        elif (found := _BY_WEIGHT.fullmatch(term)) and (sign := found["before"] or found["after"]):
            per_tonne = _amount(found["amount"], thousands=True) / _TONNES[found["unit"].lower().replace(" ", "")]
            if charge.currency:
                return None
            charge = charge._replace(per_tonne=per_tonne, currency=_SIGNS.get(sign.upper(), sign.upper()))
        else:
            return None
    return None if math.isnan(charge.per_tonne) else charge


def _amount(text: str, *, thousands: bool) -> float:
    """NaN for 1,250, which is a thousand in one country and one in the next."""
    if thousands and re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        return math.nan
    whole, _, decimals = re.sub(r"[.,](?=\d+$)", ":", text).partition(":")
    return float(f"{re.sub('[.,]', '', whole)}.{decimals}")

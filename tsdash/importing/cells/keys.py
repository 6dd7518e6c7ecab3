"""The parts of a series' key: products, countries and flows."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

from tsdash.errors import UserError
from tsdash.importing import limits
from tsdash.importing.cells.quantities import words
from tsdash.reference import countries
from tsdash.reference.aggregates import aggregate_code

FLOWS = ("import", "export")
OTHER_FLOW = len(FLOWS)
AGGREGATE = -1  # a total in a table that is not trade
FILTERED = -2

_FLOW_CODES = {"1": 0, "m": 0, "i": 0, "2": 1, "x": 1, "e": 1}
_FLOW_WORDS = (
    r"imp|im|import(s|e|ed|ations?|acion(es)?|azion[ei]|acao|acoes)?|einfuhr(en)?|eingang|arrivals?|invoer|inbound",
    r"exp|ex|export(s|e|ed|ations?|acion(es)?|acao|acoes)?|esportazion[ei]|ausfuhr(en)?|versendung(en)?"
    r"|dispatch(es)?|uitvoer|outbound",
)
# Parts of the two flows, their sum and their difference.
_PART_OF_A_FLOW = (
    r"^([rdf][mx]|[mx][io]p|mif|xif|bal.*|total( trade)?)$|\bre ?(im|ex)port|\b(domestic|foreign) (im|ex)port"
    r"|balance|processing|intra firm"
)
# The last heading of the chapters 01 to 09 of the Harmonized System.
_LAST_HEADING = (6, 10, 9, 10, 11, 4, 14, 14, 10)
_TOTAL = re.compile(r"(grand |sub ?)?totals?|all (commodities|products)|total (all products|of all products|trade)")
_CODE_AND_LABEL = (
    re.compile(r"(?P<code>[A-Z0-9_]+): ?(?P<label>.*)", re.DOTALL),
    re.compile(r"(?P<label>.*?) ?\[(?P<code>[A-Z0-9_]+)\]", re.DOTALL),
    re.compile(r"\[(?P<code>[A-Z0-9_]+)\] ?(?P<label>.*)", re.DOTALL),
)


class Vocabulary:
    """Numbers for the texts of keys, so that rows hold no strings."""

    def __init__(self) -> None:
        self.texts = [""]
        self._numbers = {"": 0}

    def number(self, text: str) -> int:
        if text not in self._numbers:
            if len(text.encode()) > limits.KEY_CHARACTERS:
                raise ValueError(f"is too long for a key: the limit is {limits.KEY_CHARACTERS} bytes")
            self._numbers[text] = len(self.texts)
            self.texts.append(text)
        return self._numbers[text]

    def rename(self, old: str, new: str) -> bool:
        """Give a number another text, unless that has a number already."""
        if new in self._numbers:
            return False
        number = self._numbers[new] = self._numbers.pop(old)
        self.texts[number] = new
        return True


def clean(text: str) -> str:
    """One spelling for texts that look the same, and without the guards that keep a cell text in Excel."""
    text = re.sub(r"[\0-\x08\x0e-\x1b\x7f\ufeff\u200b]", "", unicodedata.normalize("NFC", text))
    text = re.sub(r"^'(?=[-=+@＝＋－＠\d])|^=\"(.*)\"$", lambda match: match[1] or "", text)
    return " ".join(text.split())


def plain_digits(text: str) -> str:
    """A code or a period that was written as a number (2.0, 2.02101E+05, full-width digits), as its digits."""
    narrow = unicodedata.normalize("NFKC", text)
    if match := re.fullmatch(r"(\d+)([.,]0)?", narrow, re.ASCII):
        return match[1]
    match = re.fullmatch(r"(\d)(?:[.,](\d+))?[eE]\+?(\d\d?)", narrow, re.ASCII)
    if match and len(digits := match[1] + (match[2] or "")) == int(match[3]) + 1:  # no digit was rounded away
        return digits
    return text


def split_label(text: str) -> tuple[str, str]:
    """Code and label of "DE: Germany" or "Germany [DE]". Any other text is all code."""
    for form in _CODE_AND_LABEL:
        if match := form.fullmatch(text):
            return match["code"], match["label"]
    return text, ""


@lru_cache(maxsize=2**16)
def is_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(words(text)))


def product_code(text: str) -> str:
    """Without the spaces and dots of 4011 20 90 or 4011.20, and the .0 or 40,112,090 of a code kept as a number."""
    if re.fullmatch(r"[1-9]\d{0,2}([, ]\d{3})+|[1-9]\d{0,2}(\.\d{3}){2,}", text):
        return re.sub("[,. ]", "", text)
    if re.fullmatch(r"\d{4}([ .]\d\d){1,3}|\d{4}\.\d\d\.\d{4}", text):
        return re.sub("[ .]", "", text)
    return text.removesuffix(".0") if re.fullmatch(r"\d+\.0", text) else text


def lacks_zero(code: str) -> bool:
    """Whether the code has an odd number of digits, and is a real heading with a zero in front."""
    if not re.fullmatch(r"[1-9](\d\d){1,4}", code, re.ASCII):
        return False
    return 1 <= int(code[1:3]) <= _LAST_HEADING[int(code[0]) - 1]


def zeros_were_lost(codes: Iterable[str]) -> bool:
    """Tariff codes have an even length. Other odd codes in the column show that it holds something else."""
    return all(lacks_zero(code) for code in codes if code.isdecimal() and len(code) > 1 and len(code) % 2)


def flow_number(text: str) -> int:
    plain = words(re.sub(r"[.,]0+$", "", split_label(text)[0]))
    if plain in _FLOW_CODES:
        return _FLOW_CODES[plain]
    if re.search(_PART_OF_A_FLOW, plain):
        return OTHER_FLOW
    if (flow := flow_named(text)) is None:
        raise ValueError("is not a flow: imports are 1, M or import, and exports 2, X or export")
    return flow


def flow_named(text: str) -> int | None:
    """The flow that a text such as "Non EU - Imports" names in words; OTHER_FLOW for a part of one, or both."""
    plain = words(text)
    named = [flow for flow, names in enumerate(_FLOW_WORDS) if re.search(rf"\b({names})\b", plain)]
    is_part = re.search(_PART_OF_A_FLOW if named else r"\b(re(im|ex)port|balance)", plain)
    if is_part or len(named) > 1:
        return OTHER_FLOW
    return named[0] if named else None


def flow_wording(text: str) -> str:
    """What a flow's cell says beside the flow, such as "general" in "General imports"."""
    plain = words(re.sub(r"[.,]0+$", "", text))
    return "" if plain in _FLOW_CODES else re.sub(rf"\b({'|'.join(_FLOW_WORDS)})\b", "", plain).strip()


def wanted_countries(option: str, names: Sequence[str], is_trade: bool) -> set[str]:
    if not is_trade:
        return set(names)
    codes = set()
    for name in names:
        code = countries.country_code(name) or aggregate_code(name)
        if code is None and not re.fullmatch("[A-Z]{2}", name):
            raise UserError(f"{option} {name!r} is not a country; give its two-letter code")
        codes.add(code or name)
    return codes

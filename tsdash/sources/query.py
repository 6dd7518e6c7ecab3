"""What to fetch, and how that is cut into requests."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date

import pycountry

from tsdash import periods
from tsdash.errors import UserError
from tsdash.importing import Options
from tsdash.importing.report import some
from tsdash.reference.countries import EU_MEMBERSHIP, country_code, country_name, plain_name

SERVICES = {"eurostat": "Eurostat", "comtrade": "UN Comtrade"}
MONTHS = 60
_UNPUBLISHED_MONTHS = 2  # trade figures come out about six weeks after their month
_EARLIEST = periods.month(1988, 1)
_LONGEST_CODE = {"eurostat": 8, "comtrade": 6}
_FLOW_WORDS = {"import": "imports", "export": "exports", "both": "imports and exports"}


@dataclass(frozen=True)
class Query:
    """Made by `make_query`, which checks it. No country means all."""

    service: str
    products: tuple[str, ...]
    reporters: tuple[str, ...]
    partners: tuple[str, ...]
    flow: str
    first: int
    last: int
    bulk: bool = False
    panel: str | None = None

    @property
    def flows(self) -> tuple[str, ...]:
        return ("import", "export") if self.flow == "both" else (self.flow,)

    @property
    def title(self) -> str:
        """The query in words, without its months."""
        parts = [f"{_FLOW_WORDS[self.flow]} of {some(list(self.products)) or 'all products'}"]
        for words, codes in (("reported by", self.reporters), ("with", self.partners)):
            if codes:
                parts.append(f"{words} {some([country_name(code) for code in codes])}")
        return f"{SERVICES[self.service]}{' bulk files' * self.bulk}: {', '.join(parts)}"

    @property
    def months(self) -> str:
        return f"{periods.label(self.first)} to {periods.label(self.last)}"


@dataclass(frozen=True)
class Piece:
    """The share of a query that one request asks for, in the service's own codes."""

    products: tuple[str, ...]
    reporters: tuple[str, ...]
    partners: tuple[str, ...]
    first: int
    last: int

    @property
    def month_count(self) -> int:
        return self.last - self.first + 1

    @property
    def name(self) -> str:
        return f"{self.products[0].rstrip('?')}_{periods.label(self.first)}_{periods.label(self.last)}"

    def halves(self) -> list["Piece"]:
        """Months are parted first, so that a month's figures are all of one release."""
        if self.month_count > 1:
            middle = self.first + self.month_count // 2
            return [replace(self, last=middle - 1), replace(self, first=middle)]
        if len(self.products) > 1:
            return [replace(self, products=half) for half in _halves(self.products)]
        if len(self.reporters) > 1:
            return [replace(self, reporters=half) for half in _halves(self.reporters)]
        raise UserError(f"One month of {self.products[0]} is more than the service sends at once: name fewer countries")

    def cut(self, most_products: int, most_months: Callable[[int], int]) -> Iterator["Piece"]:
        """Pieces within the limits. `most_months` is given a piece's number of products."""
        for start in range(0, len(self.products), most_products):
            products = self.products[start : start + most_products]
            step = max(most_months(len(products)), 1)
            for first in range(self.first, self.last + 1, step):
                yield replace(self, products=products, first=first, last=min(first + step - 1, self.last))


def make_query(
    service: str,
    products: Iterable[str] = (),
    reporters: Iterable[str] = (),
    partners: Iterable[str] = (),
    flow: str = "import",
    first: str | None = None,
    until: str | None = None,
    bulk: bool = False,
    panel: str | None = None,
) -> Query:
    """A query from what a user typed. Without months it covers five years."""
    if service not in SERVICES:
        raise UserError(f"The service must be eurostat or comtrade, not {service!r}")
    Options(flow=flow, panel=panel)
    codes = {_product(text, service) for text in products}
    codes = {code for code in codes if not any(code.startswith(other) for other in codes - {code})}
    if not codes and not bulk:
        everything = ", or --bulk for everything" * (service == "eurostat")
        raise UserError(f"Name a product, such as --product 4011{everything}")
    last = min(periods.parse(until), last_full_month()) if until else last_full_month()
    start = periods.parse(first) if first else last - MONTHS + 1 - (0 if until else _UNPUBLISHED_MONTHS)
    if not _EARLIEST <= start <= last:
        raise UserError(f"--from must lie between {periods.label(_EARLIEST)} and {periods.label(last)}")
    query = Query(service, tuple(sorted(codes)), _places(reporters), _places(partners), flow, start, last, bulk, panel)
    if service == "eurostat" and (outside := [code for code in query.reporters if code not in EU_MEMBERSHIP]):
        raise UserError(
            f"{country_name(outside[0])} does not report to Eurostat: name it as a partner, or use Comtrade"
        )
    if bulk and flow == "both" and (query.reporters or query.partners):
        raise UserError("With --bulk and countries, fetch imports and exports one after the other")
    return query


def all_countries() -> dict[str, str]:
    """The names of the countries that a query can name, by code, in the order of the names."""
    codes = ["XK", *(country.alpha_2 for country in pycountry.countries)]
    return {code: country_name(code) for code in sorted(codes, key=lambda code: plain_name(country_name(code)))}


def last_full_month() -> int:
    today = date.today()
    return periods.month(today.year, today.month) - 1


def _product(text: str, service: str) -> str:
    code, longest = re.sub(r"[ .]", "", text), _LONGEST_CODE[service]
    if not re.fullmatch(r"(\d\d)+", code, re.ASCII) or len(code) > longest:
        lengths = "2, 4, 6 or 8" if longest == 8 else "2, 4 or 6"
        raise UserError(f"A product of {SERVICES[service]} is a code of {lengths} digits, not {text[:40]!r}")
    return code


def _places(texts: Iterable[str]) -> tuple[str, ...]:
    codes = set()
    for text in texts:
        if (code := country_code(text)) is None:
            raise UserError(f"{text[:40]!r} is not a country: give a code such as CN, or a name")
        codes.add(code)
    return tuple(sorted(codes))


def _halves(codes: tuple[str, ...]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    return codes[: len(codes) // 2], codes[len(codes) // 2 :]

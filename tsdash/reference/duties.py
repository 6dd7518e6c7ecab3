"""Duties: what is charged on a product from an origin, and since when."""

import calendar
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import TypeVar

from tsdash import periods
from tsdash.errors import UserError
from tsdash.reference.countries import country_code
from tsdash.reference.rates import Rate, parse_rate

Value = TypeVar("Value")

LONGEST_TEXT = 200
_FORESEEN = 2  # months by which trade may move ahead of a duty that has been announced
_EVERY_ORIGIN = ("", "*", "all", "any", "world", "erga omnes")


@dataclass(frozen=True)
class Duty:
    """`product` covers all codes that start with it, and the origin "" covers all origins."""

    product: str
    origin: str
    start: date
    until: date | None  # its last day
    rate: Rate
    name: str
    id: int | None = None
    author: str = ""

    @property
    def identity(self) -> tuple[str, str, date, str]:
        """What makes it the same measure in another table, whatever its rate and end."""
        return self.product, self.origin, self.start, self.name

    @property
    def first_month(self) -> int:
        """The month in which it began, as a period."""
        return periods.month(self.start.year, self.start.month)

    @property
    def last_month(self) -> int | None:
        """The month in which it ended; None while it is open."""
        return None if self.until is None else periods.month(self.until.year, self.until.month)

    @property
    def caption(self) -> str:
        """Its name and rate."""
        return ", ".join(filter(None, (self.name, self.rate.text)))

    def covers_all_of(self, product: str) -> bool:
        """False where it is due on only a part of the product, so that the duty at stake is an upper limit."""
        return product.startswith(tariff_prefix(self.product))


class Duties:
    """The duties in a store. A measure ends where a later one of the same name, product and origin begins."""

    def __init__(self, duties: Iterable[Duty] = ()) -> None:
        self._duties: list[Duty] = []
        following: dict[tuple[str, str, str], date] = {}
        for duty in sorted(duties, key=lambda duty: (duty.start, duty.product, duty.origin, duty.name), reverse=True):
            key = duty.product, duty.origin, duty.name
            if duty.until is None and following.get(key, duty.start) > duty.start:
                duty = replace(duty, until=following[key] - timedelta(days=1))
            following[key] = duty.start
            self._duties.append(duty)
        self._duties.reverse()
        self._by_chapter: dict[str, list[Duty]] = defaultdict(list)
        for duty in self._duties:
            self._by_chapter[duty.product[:2]].append(duty)

    def __iter__(self) -> Iterator[Duty]:
        return iter(self._duties)

    def __len__(self) -> int:
        return len(self._duties)

    def on(self, product: str, origin: str | None = None) -> list[Duty]:
        """The duties on all or a part of the product, oldest first. Without an origin, those on any."""
        return [
            duty
            for duty in self._by_chapter.get(product[:2], ())
            if (duty.covers_all_of(product) or duty.product.startswith(product))
            and (origin is None or duty.origin in ("", origin))
        ]

    def in_force(self, product: str, origin: str | None, month: int) -> list[Duty]:
        """Those due on some day of the month."""
        return [
            duty
            for duty in self.on(product, origin)
            if duty.first_month <= month and (duty.last_month is None or month <= duty.last_month)
        ]

    def begun(self, product: str, origin: str | None, month: int, within: int = 12) -> list[Duty]:
        """Those that a shift in this month may follow: begun up to `within` months before, or about to begin."""
        return [
            duty
            for duty in self.on(product, origin)
            if -_FORESEEN <= month - duty.first_month <= within
            and (duty.last_month is None or month <= duty.last_month)
        ]


def make_duty(product: str, origin: str, start: str, until: str, rate: str, name: str) -> Duty:
    """A duty from the texts of a form. A UserError names the field that is wrong."""

    def field(title: str, read: Callable[[str], Value], text: str) -> Value:
        try:
            return read(text.strip())
        except ValueError as error:
            raise UserError(f"The duty's {title} {text.strip()[:60]!r} {error}.") from None

    duty = Duty(
        field("product", read_product, product),
        field("origin", read_origin, origin),
        field("start", read_start, start),
        field("end", read_end, until),
        field("rate", read_rate, rate),
        field("name", read_name, name),
    )
    if duty.until is not None and duty.until < duty.start:
        raise UserError(f"The duty ends on {duty.until}, before it starts on {duty.start}.")
    return duty


def tariff_prefix(code: str) -> str:
    """Without the pairs of zeros that pad it: 4011100000 is all of 401110."""
    return re.sub(r"(?<=\d\d)(?:00)+$", "", code) if len(code) % 2 == 0 else code


def read_product(text: str) -> str:
    """This and the other readers raise a ValueError that says what is wrong with the text."""
    code = re.sub(r"(?i)^ex|[ .]", "", text)
    if not re.fullmatch(r"(\d\d){1,5}", code, re.ASCII):
        raise ValueError("is not a product code of 2, 4, 6, 8 or 10 digits")
    return code


def read_origin(text: str) -> str:
    """A country's code, or "" for all."""
    code = "" if text.lower() in _EVERY_ORIGIN else country_code(text)
    if code is None:
        raise ValueError("is not a country: give its two-letter code, or nothing for all origins")
    return code


def read_start(text: str, order: str | None = None) -> date:
    """A day, or the first day of a month. `order` is dmy or mdy, for dates with slashes."""
    return _read_day(text, order, last=False)


def read_end(text: str, order: str | None = None) -> date | None:
    """A day, the last day of a month, or None for no end."""
    return None if text.lower() in ("", "-", "–", "open") else _read_day(text, order, last=True)


def read_rate(text: str) -> Rate:
    """A bare number is a percentage."""
    if re.fullmatch(r"\d+([.,]\d+)?", text):
        if 0 < (number := float(text.replace(",", "."))) < 1:  # a spreadsheet keeps 25% as 0.25
            raise ValueError(f"could be {number:g}% or {number * 100:g}%: write it as text, with its % sign")
        text += "%"
    return parse_rate(_bounded(text))


def read_name(text: str) -> str:
    """A duty without a name is called Duty."""
    return _bounded(text) or "Duty"


def _bounded(text: str) -> str:
    if len(text) > LONGEST_TEXT:
        raise ValueError(f"is longer than {LONGEST_TEXT} characters")
    return " ".join(re.sub(r"[\0-\x1f]", " ", text).split())


def _read_day(text: str, order: str | None, *, last: bool) -> date:
    day: str | None
    if found := re.fullmatch(r"((?:19|20|99)\d\d)[-/.]?(\d\d|(?<=\D)\d)(?:[-/.]?(\d\d?)(?:[ T][\d:.]+Z?)?)?", text):
        year, month, day = found.groups()
    elif found := re.fullmatch(r"(?:(\d\d?)[-/.])?(\d\d?)[-/.](\d{4})", text):
        day, month, year = found.groups()
        if day and "/" in text and not order and int(day) != int(month) and max(int(day), int(month)) <= 12:
            raise ValueError("could have the day or the month first: write it as 2018-05-08, or give --dates")
        if day and (order == "mdy" or (not order and int(month) > 12)):
            day, month = month, day
    else:
        raise ValueError("is not a date such as 2018-05-08 or 2018-05")
    try:
        return date(int(year), int(month), int(day or (calendar.monthrange(int(year), int(month))[1] if last else 1)))
    except ValueError:
        raise ValueError("is not a day of the calendar") from None

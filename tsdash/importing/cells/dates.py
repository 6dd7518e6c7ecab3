"""Months, quarters and dates as people write them."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import cache
from typing import NamedTuple

from tsdash import periods
from tsdash.periods import Calendar

# English, German, French, Spanish, Italian, Dutch and Portuguese. Three letters or more name a month.
_MONTHS = (
    "january januar janner janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_YEARS = range(1800, 2200)
_EXCEL_DAYS = range(10_000, 80_000)  # 1927 to 2119
_TIME_OF_DAY = re.compile(r"[t ,]+\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|[-+]\d\d(:?\d\d)?)?$")
_DAY_AND_MONTH = re.compile(r"(\d{1,2}) ?([-./]) ?(\d{1,2}) ?\2 ?(\d{4}|\d\d)")
_NOT_A_PERIOD = "is not a month such as 2021-01, a quarter or a date"


class Moment(NamedTuple):
    calendar: Calendar | None  # None for a whole year
    period: int
    day: int = 0  # the date's ordinal, where the text is a full date


class AmbiguousDateError(ValueError):
    pass


def parse(text: str, order: str | None = None) -> Moment:
    """Read one cell. `order` is dmy or mdy, for dates such as 01/02/2021."""
    text = _TIME_OF_DAY.sub("", text.lower().strip("'"))
    if match := _DAY_AND_MONTH.fullmatch(text):
        if order is None:
            raise AmbiguousDateError("can be read with the day or the month first: give --dates dmy or --dates mdy")
        day, month = (match[1], match[3]) if order == "dmy" else (match[3], match[1])
        return _date(match[4], int(month), day)
    if match := re.fullmatch(r"(\d{5})([.,]\d+)?|(\d{4}|\d{6}|\d{8})(\.0+)?", text):
        return _from_digits(match[1] or match[3])
    if re.fullmatch(r"\d{4}[.,]1", text):
        raise ValueError("can be January, or October without its zero: write months as 2021-01")
    words = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    shape = "".join(("Y" if len(word) == 4 else "n") if word.isdecimal() else "w" for word in words)
    if shape in ("Ywn", "wnY", "nwY"):
        year, number, word = (words[shape.index(kind)] for kind in "Ynw")
        if word in ("q", "t", "qtr", "quarter") and 1 <= int(number) <= 4:
            return Moment("quarter", periods.quarter(_year(year), int(number)))
        return _month(year, int(number)) if word == "m" else _date(year, month_number(word), number)
    match shape:
        case "Yn" | "nY" | "Yw" | "wY":
            return _month(words[shape.index("Y")], month_number(words[1 - shape.index("Y")]))
        case "wn" if len(words[1]) == 2:
            return _month(words[1], month_number(words[0]))
        case "Ynn":
            return _date(words[0], int(words[1]), words[2])
        case "nwn":
            return _date(words[2], month_number(words[1]), words[0])
    raise ValueError(_NOT_A_PERIOD)


def looks_like_period(text: str) -> bool:
    try:
        parse(text)
    except ValueError as error:
        return isinstance(error, AmbiguousDateError)
    return True


def is_month_name(text: str) -> bool:
    return text.rstrip(".").isalpha() and looks_like_period(f"{text} 2000")


def order_of(texts: Iterable[str]) -> str | None:
    """Whether the day or the month comes first in a column of dates, if the column shows it."""
    dates = [m for text in texts if (m := _DAY_AND_MONTH.fullmatch(_TIME_OF_DAY.sub("", text.lower())))]
    first, second = {int(match[1]) for match in dates}, {int(match[3]) for match in dates}
    if max(first, default=0) > 12 or max(second, default=0) > 12:
        return "dmy" if sum(int(m[1]) > 12 for m in dates) >= sum(int(m[3]) > 12 for m in dates) else "mdy"
    if all(match[2] == "." or int(match[1]) == int(match[3]) for match in dates):
        return "dmy"
    # The same day of every month, rather than the first days of one month and nothing else.
    if len(first) == 1 and (len(second) > 2 or first == {1}):
        return "dmy"
    return "mdy" if len(second) == 1 and (len(first) > 2 or second == {1}) else None


def date_reader(order: str | None, survey: Callable[[], Iterable[str]]) -> Callable[[str], Moment]:
    """A `parse` for one column. It looks at all the column's texts only if a date needs that."""
    settled = cache(lambda: order_of(survey()))

    @cache
    def read(text: str) -> Moment:
        try:
            return parse(text, order)
        except AmbiguousDateError:
            return parse(text, settled())

    return read


@cache
def month_number(word: str) -> int:
    if word.isdecimal():
        return int(word)
    plain = unicodedata.normalize("NFKD", word).encode("ascii", "ignore").decode().lower()
    found = [n for n, names in enumerate(_MONTHS, 1) if any(name.startswith(plain) for name in names.split())]
    if len(plain) < 3 or len(found) != 1:
        raise ValueError(_NOT_A_PERIOD)
    return found[0]


def _from_digits(digits: str) -> Moment:
    if len(digits) == 5 and int(digits) in _EXCEL_DAYS:
        date = datetime.date(1899, 12, 30) + datetime.timedelta(int(digits))
        return _date(str(date.year), date.month, str(date.day))
    if len(digits) == 4 or digits[4:] == "52":  # COMEXT's period 52 is the year
        return Moment(None, _year(digits[:4]))
    if len(digits) == 5:
        raise ValueError(_NOT_A_PERIOD)
    return _month(digits[:4], int(digits[4:])) if len(digits) == 6 else _date(digits[:4], int(digits[4:6]), digits[6:])


def _year(digits: str) -> int:
    year = int(digits)
    if len(digits) == 2:
        year += 2000 if year < 49 else 1900
    if year not in _YEARS:
        raise ValueError(_NOT_A_PERIOD)
    return year


def _month(year: str, month: int) -> Moment:
    if month == 52:
        return Moment(None, _year(year))
    if not 1 <= month <= 12:
        raise ValueError(_NOT_A_PERIOD)
    return Moment("month", periods.month(_year(year), month))


def _date(year: str, month: int, day: str) -> Moment:
    try:
        date = datetime.date(_year(year), month, int(day))
    except (ValueError, OverflowError):
        raise ValueError("is not a date that exists") from None
    return Moment("month", periods.month(date.year, date.month), date.toordinal())

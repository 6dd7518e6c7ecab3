"""Periods as consecutive integers, and their labels."""

import re
from typing import Literal

from tsdash.errors import UserError

Calendar = Literal["month", "quarter", "undated"]

# Undated series are taken to be monthly, as the paper's are.
PER_YEAR: dict[Calendar, int] = {"month": 12, "quarter": 4, "undated": 12}

_FORMS: dict[Calendar, tuple[str, str]] = {
    "month": (r"(\d{4})-(0[1-9]|1[0-2])", "a month such as 2021-01"),
    "quarter": (r"(\d{4})-Q([1-4])", "a quarter such as 2021-Q1"),
    "undated": (r"(\d{1,6})", "a whole number"),
}


def month(year: int, number: int) -> int:
    return year * 12 + number - 1


def quarter(year: int, number: int) -> int:
    return year * 4 + number - 1


def label(period: int, calendar: Calendar = "month") -> str:
    """Return 2021-01, 2021-Q1 or, for an undated series, its own number."""
    if calendar == "undated":
        return str(period)
    year, index = divmod(period, PER_YEAR[calendar])
    return f"{year:04d}-{index + 1:02d}" if calendar == "month" else f"{year:04d}-Q{index + 1}"


def parse(text: str, calendar: Calendar = "month") -> int:
    """The inverse of `label`."""
    pattern, example = _FORMS[calendar]
    match = re.fullmatch(pattern, text.strip(), re.ASCII)
    if not match:
        raise UserError(f"{text!r} is not {example}")
    if calendar == "undated":
        return int(match[1])
    return int(match[1]) * PER_YEAR[calendar] + int(match[2]) - 1

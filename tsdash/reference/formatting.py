"""Numbers, money and periods as text, the same on a page and in a stored sentence."""

import math

from tsdash import periods

MISSING = "–"

_MINUS = "−"
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_SYMBOLS = {"EUR": "€", "USD": "$", "GBP": "£"}


def number(value: float | None, *, sign: bool = False) -> str:
    """Three significant digits, or the whole number where that has more: 0.0123, 12.3, 1,934."""
    if value is None or not math.isfinite(value):
        return MISSING
    size = abs(value)
    if size == 0:
        return "0"
    if 1e-4 <= size < 1e12:
        decimals = max(0, 2 - math.floor(math.log10(float(f"{size:.3g}"))))
        digits = f"{size:,.{decimals}f}"
    else:
        digits = f"{size:.2e}"
    return _sign(value, sign) + digits


def quantity(value: float | None, unit: str | None, *, sign: bool = False) -> str:
    """A number with its unit."""
    text = number(value, sign=sign)
    return f"{text} {unit}" if unit and text != MISSING else text


def money(value: float | None, currency: str | None, *, sign: bool = False) -> str:
    """A short amount: €4.52M, −$310k, 12.0k CHF."""
    if value is None or not math.isfinite(value):
        return MISSING
    size = float(f"{abs(value):.3g}")
    scale, suffix = next((step for step in ((1e9, "bn"), (1e6, "M"), (1e3, "k")) if size >= step[0]), (1, ""))
    digits = number(size / scale) + suffix
    if currency in _SYMBOLS:
        return _sign(value, sign) + _SYMBOLS[currency] + digits
    return f"{_sign(value, sign)}{digits} {currency or ''}".rstrip()


def percent(value: float | None, *, sign: bool = False) -> str:
    """`value` is in percent already."""
    if value is None or not math.isfinite(value):
        return MISSING
    size = abs(value)
    return _sign(value, sign) + (f"{size:,.0f}%" if size >= 9.95 or size == 0 else f"{size:.1f}%")


def period_name(period: int | None, calendar: periods.Calendar = "month") -> str:
    """May 2018, 2018-Q2 or, for an undated series, its own number."""
    if period is None:
        return MISSING
    return f"{_MONTHS[period % 12]} {period // 12}" if calendar == "month" else periods.label(period, calendar)


def _sign(value: float, show_plus: bool) -> str:
    return _MINUS if value < 0 else "+" if show_plus and value > 0 else ""

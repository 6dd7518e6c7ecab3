"""From a figure's data to places in its picture, and the ticks between."""

import math
from collections.abc import Iterable
from datetime import date
from typing import Any

from tsdash.figures.style import Spec

_MOST_TICKS = 6
_MONTH_STEPS = (1, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 12000)
_DAYS_A_MONTH = 30.44


class Axis:
    """Shown every value with `include`, it can place them. Plotly's domain 0…1 runs from `start` to `end`."""

    def __init__(self, spec: Spec, start: float, end: float, padding: float) -> None:
        self.spec, self._padding = spec, padding
        self.start, self.end = (start + (end - start) * edge for edge in spec.get("domain", (0, 1)))
        self._low, self._high = math.inf, -math.inf

    def number(self, value: Any) -> float:
        """A date as its day, and NaN for a gap."""
        if value is None:
            return math.nan
        return date.fromisoformat(value).toordinal() if isinstance(value, str) else float(value)

    def include(self, numbers: Iterable[float]) -> None:
        """Widen the axis, unless it has a range of its own."""
        finite = list(filter(math.isfinite, numbers))
        self._low, self._high = min([self._low, *finite]), max([self._high, *finite])

    def place(self, number: float) -> float:
        """Where a number lies in the picture."""
        first, last = self._range()
        return self.along((number - first) / (last - first))

    def along(self, fraction: float) -> float:
        """The place so far along the axis."""
        return self.start + (self.end - self.start) * fraction

    def ticks(self) -> list[tuple[float, str]]:
        """Each tick's place and text."""
        low, high = self._range()
        if self.spec.get("type") == "date":
            found = _months(low, high, quarters="%q" in self.spec.get("tickformat", ""))
        else:
            found = [(number, _text(number, max(-low, high))) for number in _round_numbers(low, high)]
        return [(self.place(at), text) for at, text in found if low <= at <= high]

    def _range(self) -> tuple[float, float]:
        given = self.spec.get("range", ())
        if given and None not in given:
            first, last = map(self.number, given)
            if first != last:
                return first, last
        low, high = (self._low, self._high) if self._low <= self._high else (0.0, 1.0)
        if self.spec.get("rangemode") == "tozero":
            low, high = min(low, 0), max(high, 0)
        room = (high - low) * self._padding if high > low else 1
        return low - room * (low != 0), high + room


def _text(number: float, largest: float) -> str:
    size, letter = next((pair for pair in ((1e9, "bn"), (1e6, "M")) if number and largest >= pair[0]), (1, ""))
    return f"{number / size:,.8g}{letter}".replace("-", "−")


def _round_numbers(low: float, high: float) -> list[float]:
    rough = (high - low) / _MOST_TICKS
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor >= rough)
    return [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _months(low: float, high: float, quarters: bool) -> list[tuple[float, str]]:
    months = (high - low) / _DAYS_A_MONTH
    step = next(step for step in _MONTH_STEPS[quarters:] if months / step <= _MOST_TICKS - 1)
    first, last = (date.fromordinal(max(1, round(day))).year for day in (low, high))
    ticks = []
    for year, month in (divmod(at, 12) for at in range(first * 12, last * 12 + 12) if at % step == 0):
        part = "" if step >= 12 else f"-Q{month // 3 + 1}" if quarters else f"-{month + 1:02}"
        ticks.append((float(date(year, month + 1, 1).toordinal()), f"{year}{part}"))
    return ticks

"""Positions 1…T as points on an axis of real months or quarters."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, Self

from tsdash import periods
from tsdash.figures import style
from tsdash.periods import Calendar

_FORMATS = {"month": "%Y-%m", "quarter": "%Y-Q%q"}


@dataclass(frozen=True)
class Timeline:
    first_period: int = 1
    calendar: Calendar = "undated"

    @classmethod
    def starting(cls, start: str | None) -> Self:
        """From the label of position 1, such as 2017-01 or 2017-Q1. Without one, the axis runs 1…T."""
        if start is None:
            return cls()
        calendar: Calendar = "quarter" if "Q" in start else "month"
        return cls(periods.parse(start, calendar), calendar)

    @property
    def noun(self) -> str:
        return "quarter" if self.calendar == "quarter" else "month"

    def position(self, period: int) -> int:
        return period - self.first_period + 1

    def label(self, position: int) -> str:
        return periods.label(self.first_period + int(position) - 1, self.calendar)

    def at(self, position: float) -> str | float:
        """The axis coordinate of a position. A fraction lies between two periods."""
        if self.calendar == "undated":
            return self.first_period + float(position) - 1
        whole, fraction = divmod(float(position), 1)
        start, end = self._first_day(int(whole)), self._first_day(int(whole) + 1)
        return (start + timedelta(days=round((end - start).days * fraction))).isoformat()

    def points(self, positions: Iterable[Any]) -> list[str | float]:
        return [self.at(position) for position in positions]

    def span(self, length: int) -> list[str | float]:
        return self.points(range(1, length + 1))

    def axis(self, title: str = "", **more: Any) -> style.Spec:
        if self.calendar == "undated":
            return style.axis(title, type="linear", hoverformat="d", zeroline=False, **more)
        form = _FORMATS[self.calendar]
        if "range" in more:  # over a few periods Plotly would set a tick every two weeks, and name a month twice
            first, last = map(date.fromisoformat, more["range"])
            months = 12 // periods.PER_YEAR[self.calendar]
            more |= {"dtick": f"M{months}"} if (last - first).days < 220 * months else {}
        years = [{"dtickrange": ["M12", None], "value": "%Y"}]
        return style.axis(title, type="date", tickformat=form, tickformatstops=years, hoverformat=form, **more)

    def _first_day(self, position: int) -> date:
        per_year = periods.PER_YEAR[self.calendar]
        year, index = divmod(self.first_period + position - 1, per_year)
        return date(min(max(year, date.min.year), date.max.year), index * 12 // per_year + 1, 1)

"""The cells of a table of changes, which the pages of a lead and of a market share."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from tsdash.periods import Calendar
from tsdash.reference.formatting import MISSING, money, number, period_name, quantity


class Volumes:
    """Writes volumes in mass or in value. A table names the unit once, in its heading."""

    def __init__(self, measure: str, unit: str, currency: str | None) -> None:
        self._in_mass, self._unit, self._currency = measure == "mass", unit, currency
        self.name = ("tonnes" if unit == "t" else unit) if self._in_mass else currency or "value"
        self.price_name = f"{currency or 'value'} per {'tonne' if unit == 't' else unit or 'unit'}"

    def text(self, volume: float | None, sign: bool = False) -> str:
        """With its unit, for a sentence."""
        return quantity(volume, self._unit, sign=sign) if self._in_mass else money(volume, self._currency, sign=sign)

    def cell(self, volume: float | None) -> Component:
        """A level."""
        return html.Td(self._bare(volume, False), className="num")

    def change_cells(self, change: float, scale: tuple[float, float]) -> list[Component]:
        """A change as a number, and as a bar from zero. `scale` is from `bar_scale`."""
        if not math.isfinite(change):
            return [html.Td(MISSING, className="num"), html.Td(className="change-bar")]
        way, (low, high) = "down" if change < 0 else "up" if change else "", scale
        left, width = (100 * part / (high - low) for part in (min(change, 0) - low, abs(change)))
        bar = html.Span(className=way, style={"left": f"{left:.1f}%", "width": f"{width:.1f}%"})
        zero = html.I(style={"left": f"{-100 * low / (high - low):.1f}%"})
        track = html.Td(html.Div([zero, bar] if change else zero), className="change-bar")
        return [html.Td(self._bare(change, True), className=f"num change {way}"), track]

    def _bare(self, volume: float | None, sign: bool) -> str:
        if not self._in_mass:
            return money(volume, self._currency, sign=sign)
        return number(volume, sign=sign) if volume is None or not 0 < abs(volume) < 0.01 else "≈ 0"


def bar_scale(changes: Iterable[float]) -> tuple[float, float]:
    """The range that holds zero and all the changes."""
    known = [0.0, *filter(math.isfinite, changes)]
    return (min(known), max(known)) if any(known) else (-1.0, 1.0)


def from_to(before: str, after: str) -> Component:
    """A cell with two figures."""
    if before == after == MISSING:
        return html.Td(MISSING, className="num muted")
    return html.Td([html.Span(f"{before} → ", className="muted"), after], className="num")


def heading_row(first: str, *numbers: str) -> Component:
    """An empty name stands above the bars."""
    cells = [html.Th(name or html.Span("Size", className="unseen"), scope="col", className="num") for name in numbers]
    return html.Thead(html.Tr([html.Th(first, scope="col"), *cells]))


def scrolling(name: str, parts: Sequence[Component], **more: Any) -> Component:
    """The table, which scrolls sideways on a narrow screen."""
    label: dict[str, Any] = {"aria-label": name}
    table = html.Table(list(parts), className="table changes", **more)
    return html.Div(table, className="scrolling", role="region", tabIndex=0, **label)


def swatch(colour: str | None) -> Component:
    """The colour that a name has in the charts."""
    return html.I(className="swatch", style={"background": colour} if colour else None)


def span_name(first: int, last: int, calendar: Calendar) -> str:
    """May 2017 – Apr 2018."""
    return " – ".join(period_name(period, calendar) for period in dict.fromkeys((first, last)))

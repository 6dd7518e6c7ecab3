"""Lines, markers and boxes.

Each function widens the axes to its trace, and returns a function that draws it once all have done so.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any

import numpy as np
from markupsafe import Markup

from tsdash.figures import style
from tsdash.figures.style import Spec
from tsdash.web.reports.drawing.axes import Axis
from tsdash.web.reports.drawing.elements import element, path, share, stroke

Drawing = Callable[[], Iterator[Markup]]

_MOST_DOTS = 120  # on a line; more run into each other, so only the lone ones are drawn


@dataclass
class Panel:
    """One pair of axes of a figure."""

    x: Axis
    y: Axis
    layout: Spec
    height: float


def colour_of(trace: Spec) -> str:
    """The colour that stands for the trace in a legend."""
    colour = trace.get("line", {}).get("color") or trace.get("marker", {}).get("color") or trace.get("fillcolor")
    return colour if isinstance(colour, str) else style.OBSERVED


def scatter(trace: Spec, panel: Panel) -> Drawing:
    """A gap breaks the line."""
    points = [(panel.x.number(x), panel.y.number(y)) for x, y in zip(trace["x"], trace["y"], strict=False)]
    panel.x.include(x for x, _ in points)
    panel.y.include(y for _, y in points)
    mode, colour = trace.get("mode", "lines"), colour_of(trace)

    def draw() -> Iterator[Markup]:
        places = [(panel.x.place(x), panel.y.place(y)) for x, y in points]
        if trace.get("fill") == "toself":
            yield path([list(filter(_is_known, places))], panel.height, fill=trace["fillcolor"])
        pieces = [list(piece) for known, piece in groupby(places, _is_known) if known]
        crowded = "lines" in mode and len(places) > _MOST_DOTS
        dotted = {point for piece in pieces if len(piece) == 1 or not crowded for point in piece}
        if "lines" in mode:
            yield path(pieces, panel.height, fill="none", **stroke(trace.get("line", {}), colour))
        for index, (x, y) in enumerate(places):
            if "markers" in mode and (x, y) in dotted:
                yield marker(trace.get("marker", {}), colour, x, y, index)

    return draw


def marker(look: Spec, colour: str, x: float, y: float, index: int = 0) -> Markup:
    """A cross, a ring, a square or a dot."""
    symbol, radius = look.get("symbol", "circle"), (_nth(look.get("size", 6), index) or 6) / 2
    colour = _nth(look.get("color", colour), index)
    if symbol.endswith("-open"):
        return element("circle", cx=share(x), cy=y, r=radius, fill="none", stroke=colour, stroke_width=2)
    if not symbol.startswith(("x", "square")):
        return element("circle", cx=share(x), cy=y, r=radius, fill=colour)
    steps, paint = ("M-1,-1 1,1M-1,1 1,-1", "stroke") if symbol[0] == "x" else ("M-1,-1H1V1H-1Z", "fill")
    shape = element("path", d=steps, transform=f"scale({radius:.1f})", stroke_width=2 / radius, **{paint: colour})
    return element("svg", shape, x=share(x), y=y, overflow="visible")


def boxes(trace: Spec, panel: Panel) -> Drawing:
    """The quartiles, with whiskers to the extremes, as Plotly draws a box without its points."""
    samples = defaultdict(list)
    for x, y in zip(trace["x"], trace["y"], strict=True):
        samples[panel.x.number(x)].append(y)
    half, line = 0.25 * _spacing(list(samples)), trace["line"]
    panel.x.include(x + side for x in samples for side in (-half, half))
    panel.y.include(trace["y"])

    def draw() -> Iterator[Markup]:
        pieces = []
        for x, sample in samples.items():
            least, lower, median, upper, most = map(panel.y.place, np.percentile(sample, range(0, 101, 25)).tolist())
            left, middle, right = (panel.x.place(x + side) for side in (-half, 0, half))
            pieces += [[(middle, least), (middle, lower)], [(middle, upper), (middle, most)]]
            pieces += [[(left, lower), (right, lower), (right, upper), (left, upper), (left, lower)]]
            pieces += [[(left, median), (right, median)]]
        yield path(pieces, panel.height, fill=trace["fillcolor"], **stroke(line))

    return draw


def _spacing(places: list[float]) -> float:
    return min((after - before for before, after in pairwise(sorted(set(places)))), default=1)


def _nth(setting: Any, index: int) -> Any:
    return setting[index] if isinstance(setting, list | tuple) else setting


def _is_known(point: tuple[float, float]) -> bool:
    return math.isfinite(point[0] + point[1])

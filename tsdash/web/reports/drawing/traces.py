"""Lines, markers, bars and boxes.

Each function widens the axes to its trace, and returns a function that draws it once all have done so.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import Any

import numpy as np
from markupsafe import Markup

from tsdash.figures import style
from tsdash.figures.style import Spec
from tsdash.web.reports.drawing.axes import Axis
from tsdash.web.reports.drawing.elements import box, element, path, share, stroke, text

Drawing = Callable[[], Iterator[Markup]]

_MOST_DOTS = 120  # on a line; more run into each other, so only the lone ones are drawn


@dataclass
class Panel:
    """One pair of axes, and what the traces drawn on it so far leave for the next."""

    x: Axis
    y: Axis
    layout: Spec
    height: float
    piles: dict[tuple[object, float, bool], float] = field(default_factory=lambda: defaultdict(float))
    last_line: list[tuple[float, float]] = field(default_factory=list)


def colour_of(trace: Spec) -> str:
    """The colour that stands for the trace in a legend."""
    colour = trace.get("line", {}).get("color") or trace.get("marker", {}).get("color") or trace.get("fillcolor")
    return colour if isinstance(colour, str) else style.OBSERVED


def scatter(trace: Spec, panel: Panel) -> Drawing:
    """A gap breaks the line."""
    points = [(panel.x.number(x), panel.y.number(y)) for x, y in zip(trace["x"], trace["y"], strict=False)]
    if group := trace.get("stackgroup"):
        points = [(x, _pile(panel, group, x, y)[1]) for x, y in points]
    fill, below, panel.last_line = trace.get("fill", "tonexty" if group else "none"), panel.last_line, points
    if fill == "tozeroy" or (fill == "tonexty" and not below):
        below = [(x, 0.0) for x, _ in points]
    outline = [] if fill == "none" else points if fill == "toself" else points + below[::-1]
    panel.x.include(x for x, _ in points)
    panel.y.include(y for _, y in points + outline)
    mode, colour = trace.get("mode", "lines"), colour_of(trace)

    def placed(some: list[tuple[float, float]]) -> list[tuple[float, float]]:
        return [(panel.x.place(x), panel.y.place(y)) for x, y in some]

    def draw() -> Iterator[Markup]:
        places = placed(points)
        if outline:
            area = [point for point in placed(outline) if _is_known(point)]
            yield path([area], panel.height, fill=trace.get("fillcolor", colour))
        pieces = [list(piece) for known, piece in groupby(places, _is_known) if known]
        crowded = "lines" in mode and len(places) > _MOST_DOTS
        dotted = {point for piece in pieces if len(piece) == 1 or not crowded for point in piece}
        if "lines" in mode:
            yield path(pieces, panel.height, fill="none", **stroke(trace.get("line", {}), colour))
        for index, (x, y) in enumerate(places):
            if "markers" in mode and (x, y) in dotted:
                yield marker(trace.get("marker", {}), colour, x, y, index)
            if "text" in mode and _is_known((x, y)):
                yield text(_nth(trace["text"], index), x, y - 10)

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


def bars(trace: Spec, panel: Panel) -> Drawing:
    """Upright or lying; alone, piled up, or each going on from the last as a waterfall."""
    lying = trace.get("orientation") == "h"
    across, along = (panel.y, panel.x) if lying else (panel.x, panel.y)
    places = [across.number(value) for value in trace["y" if lying else "x"]]
    spans = list(_spans(trace, panel, places, [along.number(value) for value in trace["x" if lying else "y"]]))
    half = _spacing(places) * (1 - panel.layout.get("bargap", 0.2)) / 2
    across.include(place + side for place in places for side in (-half, half))
    along.include(end for span in spans for end in span[:2])

    def draw() -> Iterator[Markup]:
        for index, (place, (start, end, colour)) in enumerate(zip(places, spans, strict=True)):
            if math.isnan(end):
                continue
            near, far, foot, top = (
                across.place(place - half),
                across.place(place + half),
                *map(along.place, (start, end)),
            )
            yield box(foot, near, top, far, colour) if lying else box(near, foot, far, top, colour)
            if not trace.get("text") or trace.get("textposition") == "none":
                continue
            label, middle = _nth(trace["text"], index), across.place(place)
            if not lying:
                yield text(label, middle, min(foot, top) - 8, colour=style.INK)
            elif abs(top - foot) > 30:
                yield text(label, (foot + top) / 2, middle, colour="white")
            else:
                yield text(label, max(foot, top), middle, "start", style.INK, dx=4)

    return draw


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


def _spans(trace: Spec, panel: Panel, places: list[float], sizes: list[float]) -> Iterator[tuple[float, float, str]]:
    level = 0.0
    for index, (place, size) in enumerate(zip(places, sizes, strict=True)):
        if trace["type"] == "waterfall":
            measure = _nth(trace.get("measure", "relative"), index)
            start = level if measure == "relative" else 0.0
            level = level if measure == "total" else start + size
            kind = "totals" if measure != "relative" else "increasing" if size > 0 else "decreasing"
            yield start, level, trace[kind]["marker"]["color"]
            continue
        colour, base = _nth(trace.get("marker", {}).get("color", style.OBSERVED), index), _nth(trace.get("base"), index)
        if base is None and panel.layout.get("barmode") in ("stack", "relative"):
            yield *_pile(panel, "bars", place, size), colour
        else:
            yield base or 0, (base or 0) + size, colour


def _pile(panel: Panel, group: object, place: float, size: float) -> tuple[float, float]:
    key = group, place, size < 0
    start = panel.piles[key]
    panel.piles[key] += 0 if math.isnan(size) else size
    return start, start + size


def _spacing(places: list[float]) -> float:
    return min((after - before for before, after in pairwise(sorted(set(places)))), default=1)


def _nth(setting: Any, index: int) -> Any:
    return setting[index] if isinstance(setting, list | tuple) else setting


def _is_known(point: tuple[float, float]) -> bool:
    return math.isfinite(point[0] + point[1])

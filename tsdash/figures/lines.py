"""Observed series as lines: several over each other, or one on its own."""

from collections.abc import Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tsdash.figures import style
from tsdash.figures.marks import Mark, gap_bands, note_marks, vertical_line
from tsdash.figures.style import Spec
from tsdash.figures.timeline import Timeline


class Line(NamedTuple):
    name: str
    values: ArrayLike
    colour: str | None = None  # by default the palette's next
    strong: bool = False  # drawn like the first


def line_trace(line: Line, timeline: Timeline, colour: str, width: float = 1.8, dots: float = 4) -> Spec:
    """Missing periods break the line; the dots keep a lone value between two gaps visible."""
    values = np.asarray(line.values, dtype=float)
    return {
        "type": "scatter",
        "name": style.plain(line.name),
        "x": timeline.span(len(values)),
        "y": style.numbers(values),
        "mode": "lines+markers",
        "line": {"color": colour, "width": width},
        "marker": {"size": dots},
        "yhoverformat": style.hover_format(values),
        "hoverlabel": {"namelength": -1},
    }


def ring_trace(values: ArrayLike, timeline: Timeline, positions: Sequence[int]) -> Spec:
    """Rings around the periods of an early warning."""
    return {
        "type": "scatter",
        "name": "Early warning",
        "x": timeline.points(positions),
        "y": style.numbers(np.asarray(values)[np.asarray(positions) - 1]),
        "mode": "markers",
        "marker": {"symbol": "circle-open", "size": 15, "color": style.WARNING, "line": {"width": 2}},
        "hoverinfo": "skip",
    }


def overlay(
    lines: Sequence[Line],
    timeline: Timeline,
    *,
    unit: str = "",
    marks: Sequence[Mark] = (),
    shift: int | None = None,
    direction: int = 0,
    height: int = 300,
) -> Spec:
    """The first line is the subject and is drawn strongest. `shift` is a position to mark, by `direction`."""
    traces = [
        line_trace(line, timeline, line.colour or colour, 2.2 if line.strong or not index else 1.5, 3)
        for index, (line, colour) in enumerate(zip(lines, cycle(style.PALETTE), strict=False))
    ]
    length = max(len(trace["x"]) for trace in traces)
    shapes, labels = note_marks(marks, timeline, length)
    if shift is not None:
        shapes.append(vertical_line(timeline.at(shift - 0.5), style.direction_colour(direction)))
    return {
        "data": traces,
        "layout": style.layout(
            height,
            xaxis=timeline.axis(range=timeline.points([0.5, length + 0.5])),
            yaxis=style.axis(style.unit_name(unit), rangemode="tozero"),
            shapes=gap_bands(lines[0].values, timeline) + shapes,
            annotations=labels,
            hovermode="x unified",
            showlegend=len(lines) > 1,
            legend=style.legend_below(),
        ),
    }

"""The line of the trade itself, with the two levels that a shift's size is read from."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tsdash.figures import style
from tsdash.figures.lines import Line, line_trace, ring_trace
from tsdash.figures.marks import Mark, gap_bands, gap_key, note_marks, vertical_line
from tsdash.figures.style import Spec
from tsdash.figures.timeline import Timeline

HEIGHT = 200


class Level(NamedTuple):
    """A mean over the positions `first` to `last`."""

    name: str
    first: int
    last: int
    value: float


class Step(NamedTuple):
    """A shift's position, and the first and last that it may have."""

    position: int
    direction: float
    earliest: int
    latest: int


def trade_figure(
    values: ArrayLike,
    timeline: Timeline,
    *,
    unit: str = "",
    step: Step | None = None,
    levels: Sequence[Level] = (),
    market: ArrayLike | None = None,
    marks: Sequence[Mark] = (),
    surprising: Sequence[int] = (),
) -> Spec:
    """`market` is drawn behind the line, on its scale. `surprising` are positions to ring."""
    values = np.asarray(values, dtype=float)
    gaps, (shapes, labels) = gap_bands(values, timeline), note_marks(marks, timeline, len(values))
    colour = style.direction_colour(step.direction if step else 0)
    traces = [] if market is None else [_market(market, timeline)]
    traces.append(line_trace(Line("Observed", values), timeline, style.OBSERVED, 2))
    traces += [_level(level, timeline, colour if index else style.INK) for index, level in enumerate(levels)]
    traces += [ring_trace(values, timeline, surprising)] if surprising else []
    traces += [gap_key()] if gaps else []
    if step:
        shapes.append(vertical_line(timeline.at(step.position - 0.5), colour))
        shapes += [_doubt(step, timeline, colour)] if step.earliest < step.latest else []
    return {
        "data": traces,
        "layout": style.layout(
            HEIGHT,
            xaxis=timeline.axis(range=timeline.points([0.5, len(values) + 0.5]), fixedrange=True),
            yaxis=style.axis(style.unit_name(unit), rangemode="tozero", fixedrange=True),
            margin=style.fixed_margin(64, 12, 6, 46),
            shapes=gaps + shapes,
            annotations=labels,
            hovermode="x unified",
            showlegend=len(traces) > 1,
            legend=style.legend_below(),
        ),
    }


def _market(values: ArrayLike, timeline: Timeline) -> Spec:
    trace = line_trace(Line("Swings of the other partners", values), timeline, style.MUTED, 1)
    return trace | {"mode": "lines", "opacity": 0.6, "legendrank": 2000}


def _level(level: Level, timeline: Timeline, colour: str) -> Spec:
    return {
        "type": "scatter",
        "name": style.plain(level.name),
        "x": timeline.points([level.first - 0.5, level.last + 0.5]),
        "y": [level.value, level.value],
        "mode": "lines",
        "line": {"color": colour, "width": 2.5},
        "hoverinfo": "skip",
    }


def _doubt(step: Step, timeline: Timeline, colour: str) -> Spec:
    edges = {"x0": timeline.at(step.earliest - 0.5), "x1": timeline.at(step.latest + 0.5), "y0": 0, "y1": 1}
    look = {"fillcolor": colour, "opacity": 0.1, "line": {"width": 0}, "layer": "below"}
    return {"type": "rect", "name": "doubt", "xref": "x", "yref": "y domain", **edges, **look}

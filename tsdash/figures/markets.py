"""A market: who supplied it over time, and to whom."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tsdash.figures import style
from tsdash.figures.marks import Mark, gap_bands, note_marks, vertical_line
from tsdash.figures.style import Spec
from tsdash.figures.timeline import Timeline

_NODE_GAP = 12  # pixels, which is also the height of a label
_FLOWS_MARGIN = 8


class Band(NamedTuple):
    """One layer of a stack."""

    name: str
    values: ArrayLike
    colour: str
    shown: bool = True  # else it waits in the legend


class Node(NamedTuple):
    """One end of a flow. `address` is where a click on it leads."""

    name: str
    colour: str
    address: str = ""


def stacked(
    bands: Sequence[Band], timeline: Timeline, *, unit: str, chosen: int, marks: Sequence[Mark] = (), height: int = 340
) -> Spec:
    """Bars, so that a missing period stays empty. The first band lies at the foot; `chosen` is a position."""
    figures = np.array([band.values for band in bands], dtype=float)
    length = figures.shape[1]
    common = {
        "type": "bar",
        "x": timeline.span(length),
        "yhoverformat": style.hover_format(figures),
        "hoverlabel": {"namelength": -1},
    }
    traces: list[Spec] = [
        {**common, "name": style.plain(band.name), "y": style.numbers(values), "marker": {"color": band.colour}}
        for band, values in zip(bands, figures, strict=True)
    ]
    for trace, band in zip(traces, bands, strict=True):
        trace["visible"] = band.shown or "legendonly"
    shapes, labels = note_marks(marks, timeline, length)
    return {
        "data": traces,
        "layout": style.layout(
            height,
            barmode="stack",
            bargap=0.05,
            xaxis=timeline.axis(range=timeline.points([0.4, length + 0.6]), showgrid=False),
            yaxis=style.axis(style.unit_name(unit)),
            shapes=[
                *gap_bands(np.fmax.reduce(figures), timeline),
                *shapes,
                vertical_line(timeline.at(chosen - 0.5), style.INK),
            ],
            annotations=labels,
            hovermode="x unified",
            showlegend=True,
            legend=style.legend_below(),
        ),
    }


def flow_picture(
    volumes: Mapping[tuple[int, int], float],
    sources: Sequence[Node],
    targets: Sequence[Node],
    *,
    unit: str,
    largest: float,
    by_source: bool = True,
    height: int = 360,
) -> Spec:
    """Ribbons from sources to targets, by their places in those lists, and coloured by one of the two.

    Pictures with the same `largest` total and the same nodes have one scale, so that they can be compared.
    """
    total = sum(volumes.values())
    if not total:
        return style.empty("No trade in these periods", height)
    room = height - 2 * _FLOWS_MARGIN
    scale = (room - _NODE_GAP * (max(len(sources), len(targets)) - 1)) / largest
    sums: list[dict[int, float]] = [defaultdict(float), defaultdict(float)]
    for (source, target), volume in volumes.items():
        sums[0][source] += volume
        sums[1][target] += volume
    used = total * scale + _NODE_GAP * (max(map(len, sums)) - 1)
    nodes: list[Node] = []
    places, xs, ys = {}, [], []
    for side, (listed, sizes) in enumerate(zip((sources, targets), sums, strict=True)):
        top = 0.0
        for end in sorted(sizes):
            places[side, end] = len(nodes)
            nodes.append(listed[end])
            xs.append(0.999 if side else 0.001)  # Plotly takes 0 for "anywhere"
            ys.append((top + sizes[end] * scale / 2) / used + 1e-6)
            top += sizes[end] * scale + _NODE_GAP
    colours = [(sources[source] if by_source else targets[target]).colour for source, target in volumes]
    trace = {
        "type": "sankey",
        "arrangement": "fixed",
        "domain": {"y": [max(0.0, 1 - used / room), 1]},
        "valueformat": style.hover_format(list(volumes.values())),
        "valuesuffix": f" {style.plain(unit)}",
        "textfont": {"size": 12, "color": style.INK, "shadow": "none"},
        "node": {
            "label": [style.plain(node.name) for node in nodes],
            "color": [node.colour for node in nodes],
            "customdata": [node.address for node in nodes],
            "hovertemplate": "%{label}: %{value}<extra></extra>",
            **{"x": xs, "y": ys, "pad": _NODE_GAP, "thickness": 10, "line": {"width": 0}},
        },
        "link": {
            "source": [places[0, source] for source, _ in volumes],
            "target": [places[1, target] for _, target in volumes],
            "value": list(volumes.values()),
            "color": [_faint(colour) for colour in colours],
            "hovertemplate": "%{source.label} → %{target.label}: %{value}<extra></extra>",
        },
    }
    return {"data": [trace], "layout": style.layout(height, margin=dict.fromkeys("lrtb", _FLOWS_MARGIN))}


def _faint(colour: str) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},0.3)"

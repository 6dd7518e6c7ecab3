"""What is drawn over a time axis: gaps, shifts and dated notes."""

import textwrap
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tsdash.figures import style
from tsdash.figures.style import Spec
from tsdash.figures.timeline import Timeline

NOTE_WIDTH = 32
NOTE_ROWS = 3


class Mark(NamedTuple):
    position: int
    text: str


def vertical_line(x: str | float, colour: str, dash: str = "dash", width: float = 1.5) -> Spec:
    line = {"color": colour, "width": width, "dash": dash}
    return {"type": "line", "xref": "x", "x0": x, "x1": x, "yref": "y domain", "y0": 0, "y1": 1, "line": line}


def gap_bands(values: ArrayLike, timeline: Timeline) -> list[Spec]:
    """One grey band for each stretch of missing periods, through every panel of the figure."""
    bands, position = [], 1
    for missing, stretch in groupby(np.isnan(np.asarray(values, dtype=float))):
        length = len(list(stretch))
        if missing:
            edges = {"x0": timeline.at(position - 0.5), "x1": timeline.at(position + length - 0.5), "y0": 0, "y1": 1}
            look = {"fillcolor": style.GAP, "line": {"width": 0}, "layer": "below"}
            bands.append({"type": "rect", "name": "gap", "xref": "x", "yref": "paper", **edges, **look})
        position += length
    return bands


def gap_key() -> Spec:
    """A trace that exists for its entry in the legend."""
    marker = {"symbol": "square", "size": 12, "color": style.GAP}
    return {"type": "scatter", "name": "Missing", "x": [None], "y": [None], "mode": "markers", "marker": marker}


def note_marks(notes: Sequence[Mark], timeline: Timeline, length: int) -> tuple[list[Spec], list[Spec]]:
    """Lines and labels for the notes that fall on the axis. Hovering a label gives the whole note."""
    shown = sorted(note for note in notes if 1 <= note.position <= length)
    lines = [vertical_line(timeline.at(note.position), style.NOTE, "dot", 1) for note in shown]
    labels = [
        {
            "name": "note",
            "text": style.plain(note.text if len(note.text) <= NOTE_WIDTH else note.text[: NOTE_WIDTH - 1] + "…"),
            "hovertext": "<br>".join(style.plain(line) for line in textwrap.wrap(note.text, 60)),
            "x": timeline.at(note.position),
            "xanchor": "left" if note.position < 0.7 * length else "right",
            "yref": "y domain",
            "y": 1,
            "yanchor": "top",
            "yshift": -18 * (row % NOTE_ROWS),
            "showarrow": False,
            "bgcolor": "rgba(255,255,255,0.85)",
            "font": {"size": 11, "color": style.NOTE},
        }
        for row, note in enumerate(shown)
    ]
    return lines, labels

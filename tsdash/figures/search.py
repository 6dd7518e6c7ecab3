"""How the shift's position was found: the objective at each candidate, and the Huber refinement."""

import numpy as np

from tsdash.figures import style
from tsdash.figures.marks import vertical_line
from tsdash.figures.style import Spec
from tsdash.figures.timeline import Timeline
from tsdash.nlts.result import Fit, Shift

HEIGHT = 250


def objectives_figure(fit: Fit, shift: Shift | None, timeline: Timeline) -> Spec:
    """A box of the best objectives at each candidate position, and the line of their minima."""
    source = shift or fit
    objectives = np.asarray(source.objectives, dtype=float)
    found = np.isfinite(objectives)
    if not found.any():
        return style.empty("No position was searched.", HEIGHT)
    tried = found.any(axis=1)
    x = timeline.points(np.asarray(source.positions)[tried])
    samples = [row[keep] for row, keep in zip(objectives[tried], found[tried], strict=True)]
    boxes = {
        "type": "box",
        "name": "Best objectives",
        "x": [point for point, sample in zip(x, samples, strict=True) for _ in sample],
        "y": np.concatenate(samples).tolist(),
        "boxpoints": False,
        "line": {"color": style.OBSERVED, "width": 1},
        "fillcolor": style.BAND,
        "hoverinfo": "skip",
    }
    minima = {
        "type": "scatter",
        "name": "Lowest",
        "x": x,
        "y": [float(sample.min()) for sample in samples],
        "mode": "lines",
        "line": {"color": style.INK, "width": 1.5},
        "hovertemplate": "Lowest objective: %{y:,.4~r}<extra></extra>",
    }
    return _candidate_figure([boxes, minima], "Trimmed sum of squares", shift, timeline)


def huber_figure(fit: Fit, shift: Shift | None, timeline: Timeline) -> Spec:
    positions, values = (shift or fit).huber
    if not len(positions):
        return style.empty("No position was refined.", HEIGHT)
    curve = {
        "type": "scatter",
        "name": "Huber objective",
        "x": timeline.points(positions),
        "y": style.numbers(values),
        "mode": "lines+markers",
        "line": {"color": style.OBSERVED, "width": 1.8},
        "marker": {"size": 6},
        "hovertemplate": "Huber objective: %{y:,.4~r}<extra></extra>",
    }
    return _candidate_figure([curve], "Sum of Huber's ρ", shift, timeline)


def _candidate_figure(traces: list[Spec], y_title: str, shift: Shift | None, timeline: Timeline) -> Spec:
    marks = [vertical_line(timeline.at(shift.position), style.direction_colour(shift.height))] if shift else []
    return {
        "data": traces,
        "layout": style.layout(
            HEIGHT,
            xaxis=timeline.axis(f"Candidate {timeline.noun}", showgrid=False, ticks="outside", tickcolor=style.FRAME),
            yaxis=style.axis(y_title, exponentformat="SI"),
            margin=style.fixed_margin(64, 24, 10, 48),
            shapes=marks,
            hovermode="x",
        ),
    }

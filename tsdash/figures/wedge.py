"""The double wedge plot, set above the fit on one time axis."""

import math

import numpy as np

from tsdash.figures import style
from tsdash.figures.style import Spec
from tsdash.figures.timeline import Timeline
from tsdash.nlts.result import Fit, Shift

LIMITS = (2.5, 50.0)
_WEDGE_DOMAIN, _FIT_DOMAIN = [0.52, 1], [0, 0.46]
# Shares of the way from the lower limit to the upper, on a log scale: the wedges of real trade
# reach 5 or 10, and would stay pale on a linear one.
_RAMP = ((0, "#fff3a0"), (0.12, "#ffd21f"), (0.28, "#ff8c0a"), (0.48, "#e31a0c"), (0.75, "#85000f"), (1, "#000000"))


def colours(low: float, high: float) -> Spec:
    """The colour axis: white below `low`, then yellow and red, and black from `high`."""
    if not 0 < low < high < math.inf:
        raise ValueError("the colour limits must be above 0, and the first below the second")
    ramp = [[min(1.0, low * (high / low) ** share / high), colour] for share, colour in _RAMP[:-1]]
    ticks = [low, *(tick for tick in np.linspace(0, high, 6)[1:-1].tolist() if tick > low + high / 12), high]
    return {
        "cmin": 0,
        "cmax": high,
        "colorscale": [[0, "#ffffff"], [ramp[0][0], "#ffffff"], *ramp, list(_RAMP[-1])],
        "colorbar": {
            "y": 1,
            "yanchor": "top",
            "len": _WEDGE_DOMAIN[1] - _WEDGE_DOMAIN[0],
            "x": 1,
            "ypad": 0,
            "thickness": 10,
            "outlinecolor": style.FRAME,
            "tickvals": ticks,
            "tickfont": {"size": 11, "color": style.MUTED},
            "title": {"text": "|scaled residual|", "side": "right", "font": {"size": 11, "color": style.MUTED}},
        },
    }


def wedge_above(
    below: Spec, fit: Fit, shift: Shift | None, timeline: Timeline, limits: tuple[float, float] = LIMITS
) -> Spec:
    """Add the wedge of one shift to a fit figure. The panels share their x axis, so they zoom together."""
    source = shift or fit
    frame = {"domain": _WEDGE_DOMAIN, "anchor": "x", "showgrid": False}
    layout = {
        **below["layout"],
        "height": 600,
        "margin": style.fixed_margin(84, 66, 10, 66),
        "yaxis": {**below["layout"]["yaxis"], "domain": _FIT_DOMAIN},
        "yaxis2": timeline.axis(f"Candidate {timeline.noun} of the shift", **frame),
        "coloraxis": colours(*limits),
    }
    border = {"xref": "paper", "x0": 0, "x1": 1, "yref": "paper", "y0": _WEDGE_DOMAIN[0], "y1": _WEDGE_DOMAIN[1]}
    layout["shapes"] = [*layout["shapes"], {"type": "rect", **border, "line": {"color": style.FRAME, "width": 1}}]
    if not len(source.positions):
        middle = {"y": sum(_WEDGE_DOMAIN) / 2}
        layout["annotations"] = [*layout["annotations"], style.message("No shift to search for: no wedge.") | middle]
        return {"data": below["data"], "layout": layout}
    if shift is not None:
        layout["shapes"].append(_chosen_row(timeline.at(shift.position), style.direction_colour(shift.height)))
    return {"data": [_heatmap(source, timeline), *below["data"]], "layout": layout}


def _heatmap(source: Fit | Shift, timeline: Timeline) -> Spec:
    # A position that was not tried is left blank, so that its neighbours do not stretch over it.
    positions = np.asarray(source.positions)
    rows = np.arange(positions.min(), positions.max() + 1)
    residuals = np.full((len(rows), source.wedge.shape[1]), np.nan)
    residuals[positions - rows[0]] = source.wedge
    noun = timeline.noun
    return {
        "type": "heatmap",
        "name": "Wedge",
        "x": timeline.span(residuals.shape[1]),
        "y": timeline.points(rows),
        "z": style.numbers(residuals, 2),
        "yaxis": "y2",
        "coloraxis": "coloraxis",
        "hoverongaps": False,
        "hovertemplate": (
            f"Candidate {noun}: %{{y}}<br>{noun.capitalize()}: %{{x}}<br>Residual: %{{z:,.1f}}<extra></extra>"
        ),
    }


def _chosen_row(y: str | float, colour: str) -> Spec:
    line = {"color": colour, "width": 1, "dash": "dot"}
    return {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "yref": "y2", "y0": y, "y1": y, "line": line}

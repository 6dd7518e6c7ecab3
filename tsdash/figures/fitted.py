"""The fit: observed and fitted values, shifts, outliers, the forecast and the latest surprise."""

from collections.abc import Sequence

import numpy as np

from tsdash.figures import style
from tsdash.figures.lines import Line, line_trace, ring_trace
from tsdash.figures.marks import Mark, gap_bands, gap_key, note_marks, vertical_line
from tsdash.figures.style import Spec
from tsdash.figures.timeline import Timeline
from tsdash.nlts.result import Fit, Shift

FORECAST_LEVEL = 0.9
SMALLEST_CROSS, LARGEST_CROSS = 6, 20


def fit_figure(
    fit: Fit,
    timeline: Timeline,
    *,
    shift: Shift | None = None,
    unit: str = "",
    forecast: int = 0,
    notes: Sequence[Mark] = (),
    surprising: Sequence[int] = (),
    height: int = 360,
) -> Spec:
    """`shift` is drawn stronger than the fit's other shifts; `surprising` are positions to ring."""
    length = len(fit.y) + forecast
    gaps = gap_bands(fit.y, timeline)
    traces = [line_trace(Line("Observed", fit.y), timeline, style.OBSERVED), _fitted(fit, timeline)]
    traces += [_crosses(fit, timeline)] if fit.outliers.any() else []
    traces += _forecast(fit, timeline, forecast) if forecast else []
    traces += [ring_trace(fit.y, timeline, surprising)] if surprising else []
    traces += [gap_key()] if gaps else []
    shapes, labels = note_marks(notes, timeline, length)
    for each in fit.estimated_shifts:
        chosen = shift is None or each.position == shift.position
        colour = style.direction_colour(each.height)
        shapes.append(vertical_line(timeline.at(each.position - 0.5), colour, "dash", 1.8 if chosen else 1))
        labels.append(_shift_label(each, timeline, chosen))
    return {
        "data": traces,
        "layout": style.layout(
            height,
            xaxis=timeline.axis(range=timeline.points([0.5, length + 0.5]), ticks="outside", tickcolor=style.FRAME),
            yaxis=style.axis(style.unit_name(unit), hoverformat=style.hover_format(fit.y)),
            margin={"l": 64, "r": 12, "t": 24, "b": 56},
            shapes=gaps + shapes,
            annotations=labels,
            showlegend=True,
            legend=style.legend_below(),
            hovermode="x",
        ),
    }


def _floor(fit: Fit) -> float:
    """A series that has never been negative is not drawn as being there, or as heading there."""
    return 0.0 if np.nanmin(fit.y) >= 0 else -np.inf


def _fitted(fit: Fit, timeline: Timeline) -> Spec:
    return {
        "type": "scatter",
        "name": "Fitted",
        "x": timeline.span(len(fit.y)),
        "y": style.numbers(np.maximum(fit.fitted, _floor(fit))),
        "mode": "lines",
        "line": {"color": style.FITTED, "width": 1.4, "dash": "3px,2px"},
    }


def _crosses(fit: Fit, timeline: Timeline) -> Spec:
    where = np.flatnonzero(fit.outliers)
    residuals = fit.residuals[where]
    sizes = np.clip(3.8 * np.sqrt(np.abs(residuals)), SMALLEST_CROSS, LARGEST_CROSS)
    outline = {"color": style.OUTLIER, "width": 2}
    return {
        "type": "scatter",
        "name": "Outlier",
        "x": timeline.points(where + 1),
        "y": style.numbers(fit.y[where]),
        "customdata": style.numbers(residuals, 1),
        "mode": "markers",
        "marker": {
            "symbol": "x-thin",
            "opacity": 1,
            "size": style.numbers(sizes, 1),
            "color": style.OUTLIER,
            "line": outline,
        },
        "hovertemplate": "Outlier: residual %{customdata:+,.1f}<extra></extra>",
    }


def _forecast(fit: Fit, timeline: Timeline, steps: int) -> list[Spec]:
    ahead = fit.forecast(steps, FORECAST_LEVEL).clip(lower=_floor(fit))
    x = timeline.points(range(len(fit.y) + 1, len(fit.y) + steps + 1))
    lower, upper = style.numbers(ahead["lower"]), style.numbers(ahead["upper"])
    form = style.hover_format(fit.y)
    band = {
        "type": "scatter",
        "name": "90% band",
        "x": x + x[::-1],
        "y": upper + lower[::-1],
        "mode": "none",
        "fill": "toself",
        "fillcolor": style.BAND,
        "hoverinfo": "skip",
    }
    mean = {
        "type": "scatter",
        "name": "Forecast",
        "x": x,
        "y": style.numbers(ahead["mean"]),
        "customdata": [list(pair) for pair in zip(lower, upper, strict=True)],
        "mode": "lines",
        "line": {"color": style.OBSERVED, "width": 1.4, "dash": "dash"},
        "hovertemplate": f"%{{y}} (%{{customdata[0]:{form}}} to %{{customdata[1]:{form}}})",
    }
    return [mean, band]


def _shift_label(shift: Shift, timeline: Timeline, chosen: bool) -> Spec:
    text = f"{'▼' if shift.height < 0 else '▲'} {timeline.label(shift.position)}"
    return {
        "name": "shift",
        "text": f"<b>{text}</b>" if chosen else text,
        "x": timeline.at(shift.position - 0.5),
        "yref": "y domain",
        "y": 1,
        "yanchor": "bottom",
        "showarrow": False,
        "font": {"size": 11, "color": style.direction_colour(shift.height)},
    }

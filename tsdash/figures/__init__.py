"""The figures of a fit, as Plotly figures for a notebook or a script.

Example::

    import numpy as np
    import tsdash
    from tsdash import figures

    y = 100 + np.random.default_rng(0).normal(0, 3, 48) - 40 * (np.arange(48) >= 24)  # made up
    fit = tsdash.fit(y)
    wedge = figures.plot_wedge(fit, start="2017-01", limits=(2.5, 20), forecast=12)
    alone = figures.plot_fit(fit, start="2017-01", forecast=12)
    boxes = figures.plot_objectives(fit, shift=fit.shift)
    curve = figures.plot_huber(fit)
"""

import plotly.graph_objects as go

from tsdash.errors import UserError
from tsdash.figures import fitted, search, style, wedge
from tsdash.figures.timeline import Timeline
from tsdash.nlts.result import Fit, Shift

__all__ = ["plot_fit", "plot_huber", "plot_objectives", "plot_wedge"]


def plot_wedge(
    fit: Fit,
    *,
    start: str | None = None,
    shift: Shift | None = None,
    limits: tuple[float, float] = wedge.LIMITS,
    forecast: int = 0,
) -> go.Figure:
    """The double wedge above the fit: a row of residuals for each position that the shift might have.

    Args:
        fit: What `tsdash.fit` returned.
        start: The first period, such as "2017-01" or "2017-Q1". Without it the time axis runs 1…T.
        shift: The one of `fit.shifts` whose search is drawn. By default the strongest.
        limits: Two absolute scaled residuals: the wedge is white below the first and black from the second.
        forecast: How many periods to draw beyond the data, with a 90% band.
    """
    timeline, shift = _timeline(start), shift or fit.shift
    below = fitted.fit_figure(fit, timeline, shift=shift, forecast=forecast)
    return _figure(wedge.wedge_above(below, fit, shift, timeline, limits))


def plot_fit(fit: Fit, *, start: str | None = None, forecast: int = 0) -> go.Figure:
    """Observed and fitted values, with the shifts and outliers.

    Args:
        fit: What `tsdash.fit` returned.
        start: The first period, such as "2017-01" or "2017-Q1". Without it the time axis runs 1…T.
        forecast: How many periods to draw beyond the data, with a 90% band.
    """
    return _figure(fitted.fit_figure(fit, _timeline(start), forecast=forecast))


def plot_objectives(fit: Fit, *, start: str | None = None, shift: Shift | None = None) -> go.Figure:
    """Boxplots of the best objectives at each candidate position, and the line of their minima.

    Args:
        fit: What `tsdash.fit` returned.
        start: The first period, such as "2017-01" or "2017-Q1". Without it the time axis runs 1…T.
        shift: The one of `fit.shifts` whose search is drawn. By default the strongest.
    """
    return _figure(search.objectives_figure(fit, shift or fit.shift, _timeline(start)))


def plot_huber(fit: Fit, *, start: str | None = None, shift: Shift | None = None) -> go.Figure:
    """The Huber objective around the best candidate. Its lowest point is the shift's position.

    Args:
        fit: What `tsdash.fit` returned.
        start: The first period, such as "2017-01" or "2017-Q1". Without it the time axis runs 1…T.
        shift: The one of `fit.shifts` whose search is drawn. By default the strongest.
    """
    return _figure(search.huber_figure(fit, shift or fit.shift, _timeline(start)))


def _timeline(start: str | None) -> Timeline:
    try:
        return Timeline.starting(None if start is None else str(start))
    except UserError as error:
        raise ValueError(f"start: {error}") from None


def _figure(spec: style.Spec) -> go.Figure:
    return go.Figure(spec["data"], {**spec["layout"], "template": "none"})

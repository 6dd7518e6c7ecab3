import json
import subprocess
import sys
import textwrap

import numpy as np
import plotly.graph_objects as go
import pytest

import tsdash
from tests.support.series import noisy, step
from tsdash import figures
from tsdash.figures import style
from tsdash.figures.fitted import fit_figure
from tsdash.figures.marks import Mark
from tsdash.figures.timeline import Timeline
from tsdash.figures.wedge import colours


def made_up(length=48):
    return noisy(100 - 40 * step(25, length), 2, seed=1)


@pytest.fixture(scope="module")
def fit():
    y = made_up()
    y[[9, 39]] += [30, 90]
    y[14:16] = np.nan
    return tsdash.fit(y)


def trace(figure, name):
    return next(trace for trace in figure.data if trace.name == name)


def test_wedge_holds_the_residuals_on_the_fits_own_time_axis(fit):
    figure = figures.plot_wedge(fit, start="2017-01")
    wedge, observed = trace(figure, "Wedge"), trace(figure, "Observed")
    np.testing.assert_allclose(np.array(wedge.z, float), fit.wedge, atol=0.0051)
    assert wedge.x == observed.x
    assert (wedge.x[0], wedge.x[-1], wedge.y[0]) == ("2017-01-01", "2020-12-01", "2017-05-01")
    assert (wedge.xaxis, observed.xaxis, wedge.yaxis) == (None, None, "y2")


def test_missing_months_break_the_line_and_get_a_band(fit):
    figure = figures.plot_fit(fit)
    assert trace(figure, "Observed").y[14:16] == (None, None)
    assert [(shape.x0, shape.x1) for shape in figure.layout.shapes if shape.name == "gap"] == [(14.5, 16.5)]


def test_crosses_mark_the_outliers_and_grow_with_the_residual(fit):
    crosses = trace(figures.plot_fit(fit), "Outlier")
    size = dict(zip(crosses.x, crosses.marker.size, strict=True))
    assert list(size) == list(np.flatnonzero(fit.outliers) + 1)
    assert size[40] > size[10]


def test_forecast_follows_the_series_with_its_band(fit):
    figure, ahead = figures.plot_fit(fit, start="2017-01", forecast=12), fit.forecast(12, 0.9)
    assert trace(figure, "Forecast").x[::11] == ("2021-01-01", "2021-12-01")
    np.testing.assert_allclose(trace(figure, "90% band").y, [*ahead["upper"], *ahead["lower"][::-1]])


def test_boxes_have_the_line_of_their_minima(fit):
    figure = figures.plot_objectives(fit)
    np.testing.assert_allclose(trace(figure, "Lowest").y, np.nanmin(fit.objectives, axis=1))
    assert len(trace(figure, "Best objectives").y) == np.isfinite(fit.objectives).sum()


def test_huber_curve_is_lowest_at_the_shift(fit):
    curve = figures.plot_huber(fit).data[0]
    assert curve.x[np.argmin(curve.y)] == fit.shift.position == 25


def test_each_shift_has_its_own_wedge():
    y = noisy(np.repeat([0.0, 10, 20], 24), 1, seed=2)
    fit = tsdash.fit(y, 0, 0, 0, max_shifts=2)
    assert len(fit.shifts) == 2
    for shift in fit.shifts:
        drawn = np.array(trace(figures.plot_wedge(fit, shift=shift), "Wedge").z, float)
        np.testing.assert_allclose(drawn[shift.positions - shift.positions[0]], shift.wedge, atol=0.0051)


@pytest.mark.parametrize(("low", "high"), [(2.5, 50), (1, 8), (0.01, 1e6), (49.9, 50)])
def test_colours_are_white_below_one_limit_and_black_from_the_other(low, high):
    axis = go.layout.Coloraxis(colours(low, high))
    stops = [stop for stop, _ in axis.colorscale]
    assert stops == sorted(stops)
    assert axis.colorscale[1] == (pytest.approx(low / high), "#ffffff")
    assert (axis.cmax, axis.colorscale[-1]) == (high, (1, "#000000"))


@pytest.mark.parametrize("wrong", [{"limits": (5, 2)}, {"limits": (0, 2)}, {"limits": (1, np.nan)}, {"start": "May"}])
def test_bad_options_are_value_errors(fit, wrong):
    with pytest.raises(ValueError, match=r"limits|start"):
        figures.plot_wedge(fit, **wrong)


@pytest.mark.parametrize("y", [np.full(48, 7.0), np.eye(48)[[5, 30]].sum(axis=0), made_up() * (np.arange(48) < 24)])
@pytest.mark.parametrize("plot", figures.__all__)
def test_awkward_series_give_valid_figures(plot, y):
    figure = getattr(figures, plot)(tsdash.fit(y))
    assert json.loads(figure.to_json())["data"] or figure.layout.annotations


def test_quarters_have_their_own_axis():
    figure = figures.plot_fit(tsdash.fit(made_up(), 1, 1, 0, period=4), start="2010-Q2")
    assert trace(figure, "Observed").x[:2] == ("2010-04-01", "2010-07-01")
    assert figure.layout.annotations[0].text == "<b>▼ 2016-Q2</b>"


def test_users_text_is_escaped(fit):
    text = '<a href="x">%{y} $x$'
    layout = fit_figure(fit, Timeline(), unit=text, notes=[Mark(3, text), Mark(99, "outside")])["layout"]
    escaped = '&lt;a href="x"&gt;&#37;{y} &#36;x&#36;'
    assert style.plain(text) == layout["yaxis"]["title"]["text"] == escaped
    assert [label["text"] for label in layout["annotations"] if label["name"] == "note"] == [escaped]


def test_figures_load_neither_dash_nor_the_store():
    code = "import sys, tsdash.figures; sys.exit('dash' in sys.modules or 'sqlalchemy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_the_example_in_the_help_runs():
    names = {}
    exec(textwrap.dedent(figures.__doc__.split("Example::")[1]), names)
    assert names["wedge"].layout.coloraxis.cmax == 20


def test_a_short_axis_has_one_tick_a_month():
    timeline = Timeline.starting("2025-07")
    assert timeline.axis(range=timeline.points([0.5, 4.5]))["dtick"] == "M1"
    assert "dtick" not in timeline.axis(range=timeline.points([0.5, 48.5]))

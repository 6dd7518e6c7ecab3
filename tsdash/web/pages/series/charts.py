"""The four figures and the coefficients of a case, each with a line on how to read it."""

from collections.abc import Sequence

import numpy as np
from dash import dcc, html
from dash.development.base_component import Component

from tsdash.figures import search, style
from tsdash.figures.fitted import fit_figure
from tsdash.figures.lines import Line, overlay
from tsdash.figures.style import Spec
from tsdash.figures.wedge import wedge_above
from tsdash.web.pages.series import tables
from tsdash.web.pages.series.case import Case

FORECAST_YEARS = 1
WEDGE_HEIGHT = "clamp(480px, 100vh - 290px, 720px)"  # wedge and fit on one screen

WEDGE_HINT = (
    "Each row tries the shift in one {noun} and colours the {noun}s that it fits badly. "
    "Two triangles that meet tip to tip mark a shift; a vertical stripe is an outlier."
)
FIT_HINT = (
    "Below, the fit: the dashed upright line is the shift, and a red cross is an outlier, larger the further off it is."
)
OBJECTIVES_HINT = "The best fits at each; lower is better. A deep valley is a clear shift."
HUBER_HINT = "Settles the exact {noun} near the best candidate: the lowest point. A flat floor leaves it in doubt."
COEFFICIENTS_HINT = (
    "The final fit, without the outliers. A trend, season or amplitude term with |t| under 2 adds little. "
    "The shift's p here ignores the search for its date: judge the shift by the adjusted t."
)


def graph(figure: Spec, name: str, height: str | None = None) -> Component:
    """The height is reserved, so that the page does not jump when the figure arrives."""
    size = {"height": height or f"{figure['layout']['height']}px"}
    return dcc.Graph(id=name, figure=figure, config=style.GRAPH_CONFIG, style=size, responsive=True)


def card(title: str, hint: str, *content: Component, tools: Sequence[Component] = ()) -> Component:
    heading = html.H2(title, className="card-title")
    head = html.Div([heading, *tools], className="row") if tools else heading
    return html.Section([head, html.P(hint, className="hint"), *content], className="card")


def main_figure(case: Case) -> Spec:
    fit, timeline = case.fit, case.timeline
    if fit is None:
        return overlay([Line("Observed", case.values)], timeline, unit=case.unit, marks=case.marks)
    steps = 0 if fit.pattern in ("sparse", "constant") else FORECAST_YEARS * (fit.model.period or 12)
    ringed = _surprising(case)
    below = fit_figure(
        fit, timeline, shift=case.shift, unit=case.unit, forecast=steps, notes=case.marks, surprising=ringed
    )
    if not len(fit.positions):
        return below
    figure = wedge_above(below, fit, case.shift, timeline, case.request.colour_limits())
    figure["layout"]["uirevision"] = "keep the zoom"
    return figure


def has_wedge(case: Case) -> bool:
    return case.fit is not None and len(case.fit.positions) > 0


def main_card(case: Case, tools: Sequence[Component] = ()) -> Component:
    figure = graph(main_figure(case), "wedge-figure", WEDGE_HEIGHT if has_wedge(case) else None)
    if case.fit is None:
        return card("Observed", "A grey band is missing data, not zero.", figure)
    if not has_wedge(case):
        return card("Observed and fitted", "There was no shift to search for, so there is no wedge.", figure)
    hint = f"{WEDGE_HINT.format(noun=case.timeline.noun)} {FIT_HINT}"
    return card("Double wedge and fit", hint, figure, tools=tools)


def search_cards(case: Case) -> list[Component]:
    if case.fit is None or not has_wedge(case):
        return []
    objectives, huber = search_figures(case)
    cards = [
        card("Objective at each candidate", OBJECTIVES_HINT, graph(objectives, "objectives-figure")),
        card("Huber refinement", HUBER_HINT.format(noun=case.timeline.noun), graph(huber, "huber-figure")),
    ]
    return [html.Div(cards, className="series-pair")]


def search_figures(case: Case) -> tuple[Spec, Spec]:
    assert case.fit is not None
    subject = (case.fit, case.shift, case.timeline)
    return search.objectives_figure(*subject), search.huber_figure(*subject)


def coefficients_card(case: Case) -> list[Component]:
    if case.fit is None:
        return []
    return [card("Coefficients", COEFFICIENTS_HINT, tables.coefficients(case.fit))]


def _surprising(case: Case) -> list[int]:
    if case.warning is None:
        return []
    published = np.flatnonzero(np.isfinite(case.values)) + 1
    return published[published >= case.timeline.position(case.warning.period)].tolist()

"""The four figures and the coefficients of a case, each with a line on how to read it."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from tsdash.figures import search
from tsdash.figures.fitted import fit_figure
from tsdash.figures.style import Spec
from tsdash.figures.wedge import wedge_above
from tsdash.web.components.parts import chart, section
from tsdash.web.pages.series import tables
from tsdash.web.pages.series.case import Case

FORECAST_YEARS = 1
WEDGE_HEIGHT = "clamp(480px, 100vh - 400px, 680px)"  # the wedge is in view with the top of the page

WEDGE_HINT = (
    "Above, each row tries the shift in one {noun} and colours the {noun}s that it fits badly. "
    "Two triangles that meet tip to tip mark a shift; a vertical stripe is an outlier."
)
FIT_HINT = (
    "Below, the fit: the dashed upright line is the shift, and a red cross is an outlier, larger the further off it is."
)
OBJECTIVES_HINT = "The best fits at each; lower is better. A deep valley is a clear shift."
HUBER_HINT = "Settles the exact {noun} near the best candidate: the lowest point. A flat floor leaves it in doubt."
OBJECTIVES_ALT = "Boxplots of the best objectives at each candidate position of the shift."
HUBER_ALT = "The Huber objective around the best candidate position."
COEFFICIENTS_HINT = (
    "The final fit, without the outliers. A trend, season or amplitude term with |t| under 2 adds little. "
    "The shift's p here ignores the search for its date: judge the shift by the statistics under How sure."
)


def card(title: str, hint: str, *content: Component) -> Component:
    return section(title, html.P(hint, className="hint"), *content)


def main_figure(case: Case) -> Spec:
    fit, timeline = case.fit, case.timeline
    assert fit is not None
    steps = 0 if fit.pattern in ("sparse", "constant") else FORECAST_YEARS * (fit.model.period or 12)
    below = fit_figure(
        fit, timeline, shift=case.shift, unit=case.unit, forecast=steps, notes=case.marks, surprising=case.surprising
    )
    if not len(fit.positions):
        return below
    figure = wedge_above(below, fit, case.shift, timeline, case.request.colour_limits())
    figure["layout"]["uirevision"] = "keep the zoom"
    return figure


def has_wedge(case: Case) -> bool:
    return case.fit is not None and len(case.fit.positions) > 0


def main_card(case: Case, tools: Sequence[Component] = ()) -> list[Component]:
    """Nothing for a series that was not fitted."""
    if case.fit is None:
        return []
    if not has_wedge(case):
        figure = chart(main_figure(case), "The observed figures and the fitted line.", "wedge-figure")
        return [card("Observed and fitted", "There was no shift to search for, so there is no wedge.", figure)]
    alt = "The double wedge above the observed figures, the fitted line and the outliers."
    heading = html.Div([html.H2("Double wedge and fit", className="card-title"), *tools], className="row")
    hint = html.P(f"{WEDGE_HINT.format(noun=case.timeline.noun)} {FIT_HINT}", className="hint")
    figure = chart(main_figure(case), alt, "wedge-figure", WEDGE_HEIGHT)
    return [html.Section([heading, figure, hint], className="card")]


def search_cards(case: Case) -> list[Component]:
    if case.fit is None or not has_wedge(case):
        return []
    objectives, huber = search_figures(case)
    cards = [
        card("Objective at each candidate", OBJECTIVES_HINT, chart(objectives, OBJECTIVES_ALT, "objectives-figure")),
        card("Huber refinement", HUBER_HINT.format(noun=case.timeline.noun), chart(huber, HUBER_ALT, "huber-figure")),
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

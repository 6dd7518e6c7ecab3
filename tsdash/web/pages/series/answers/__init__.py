"""The top of the series page, in the analyst's order: what happened, where the trade went, and how sure that is."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from tsdash.web.pages.series.answers.happened import trade_chart, what_happened
from tsdash.web.pages.series.answers.sureness import sureness
from tsdash.web.pages.series.case import Case


def first_sight(case: Case, went: Sequence[Component] = ()) -> Component:
    """One card. `went` says where the trade went; the page fills that in later."""
    rows = []
    if case.series.is_trade:
        rows.append(_answer(_went_title(case), went, "series-went"))
    rows.append(_answer("How sure", sureness(case), "series-sureness"))
    return html.Section(
        [html.Div(what_happened(case), id="series-summary"), html.Div(trade_chart(case), id="series-line"), *rows],
        className="card first-sight",
    )


def _went_title(case: Case) -> str:
    if case.measure == "price" or not case.result.direction:
        return "The market"
    return "Where it went" if case.result.direction < 0 else "Where from"


def _answer(title: str, content: Sequence[Component], name: str) -> Component:
    return html.Div([html.H2(title), html.Div(list(content), id=name)], className="answer")

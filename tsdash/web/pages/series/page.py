"""The series page put together. What is not needed at first sight is filled in after the figures."""

from dash import dcc, html
from dash.development.base_component import Component

from tsdash.errors import UserError
from tsdash.store.database import Store
from tsdash.web import shell
from tsdash.web.pages.series import charts, story
from tsdash.web.pages.series.answers import first_sight
from tsdash.web.pages.series.case import Case, load
from tsdash.web.pages.series.refit import refit_card
from tsdash.web.pages.series.request import REPORT_PATH, Request
from tsdash.web.triage import of_series


def layout(store: Store, query: dict[str, str]) -> Component:
    case, problem = load(store, Request(query)), None
    if case.request.wants_refit:
        try:
            case = case.refitted()
        except UserError as error:
            problem = str(error)
    shown = case.request.without_refit() if problem else case.request
    main = [
        first_sight(case),
        html.Div(main_card(case), id="series-figure"),
        html.Div(charts.search_cards(case), id="series-search"),
        html.Div(charts.coefficients_card(case) if case.refit else [], id="series-coefficients"),
        html.Div(id="series-more", className="stack"),
    ]
    triage = of_series.cards(store, case.run, case.series.series_id, case.judged_rank)
    side = [*triage, refit_card(case, problem), html.Div(id="series-notes")]
    return html.Div(
        [
            _head(case, shown),
            html.Div([html.Div(main, className="stack"), html.Aside(side, className="stack")], className="series-body"),
            dcc.Store(id="series-query", data=dict(shown.query)),
            dcc.Store(id="series-drawn"),
        ],
        className="page series",
    )


def main_card(case: Case) -> list[Component]:
    low, high = case.request.colour_limits()
    limits = [_limit("Blank below", "wedge-white", low), _limit("Strongest from", "wedge-black", high)]
    return charts.main_card(case, [html.Div(limits, className="row push")])


def _limit(label: str, name: str, value: float) -> Component:
    field = dcc.Input(id=name, type="text", inputMode="numeric", value=f"{value:g}", debounce=True)
    return html.Label([label, field], className="colour-limit")


def _head(case: Case, shown: Request) -> Component:
    names = [
        html.H1(story.title(case)),
        html.P(story.subtitle(case), className="muted", title=story.subtitle(case)),
    ]
    report = html.A(
        "Case report", id="series-report", href=shown.address(REPORT_PATH), download="", className="button small"
    )
    return html.Div(
        [html.Div(names), html.Div([report, shell.queue_pager()], className="row")], className="series-head"
    )

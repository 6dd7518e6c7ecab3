"""What the series page does. Every callback reads the case again from its checked request."""

from dataclasses import replace
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, Patch, State, ctx, no_update, set_props

from tsdash.casework import triage
from tsdash.errors import UserError
from tsdash.figures.wedge import colours
from tsdash.store.database import Store
from tsdash.web import access, shell
from tsdash.web.components import dated_notes
from tsdash.web.pages.series import charts, refit
from tsdash.web.pages.series.answers.happened import trade_chart, what_happened
from tsdash.web.pages.series.answers.sureness import sureness
from tsdash.web.pages.series.answers.whereabouts import whereabouts
from tsdash.web.pages.series.case import Case, Choice, load, shown_case
from tsdash.web.pages.series.measures import measures_card
from tsdash.web.pages.series.page import main_card
from tsdash.web.pages.series.request import REFIT_PARAMETERS, REPORT_PATH, Request

QUERY = State("series-query", "data")


def register(app: Dash, store: Store) -> None:
    app.clientside_callback(
        ClientsideFunction("series", "whenDrawn"), Output("series-drawn", "data"), Input("series-figure", "id")
    )

    @app.callback(
        Output("series-more", "children"),
        Output("series-notes", "children"),
        Input("series-drawn", "data"),
        QUERY,
        prevent_initial_call=True,
    )
    def fill_in(_drawn: Any, query: Any) -> tuple[Any, Any]:
        case = load(store, Request.from_browser(query))
        if not case.request.wants_refit:
            set_props("series-coefficients", {"children": charts.coefficients_card(case)})
        dated, series = case.run.calendar != "undated", case.series
        form = dated_notes.form(store, series.product, series.origin, series.buyer) if dated else None
        return _more(store, case), form

    @app.callback(
        Output("series-more", "children", allow_duplicate=True),
        Input("dated-notes-changed", "data"),
        QUERY,
        prevent_initial_call=True,
    )
    def redraw_notes(changed: Any, query: Any) -> Any:
        if not changed:
            return no_update
        case = shown_case(store, Request.from_browser(query))
        set_props("series-line", {"children": trade_chart(case)})
        if case.fit:
            set_props("wedge-figure", {"figure": charts.main_figure(case)})
        return _more(store, case)

    @app.callback(
        Input("refit-run", "n_clicks"),
        Input("refit-coverage", "n_submit"),
        Input("refit-suggest", "n_clicks"),
        [State(f"refit-{name}", "value") for name in REFIT_PARAMETERS],
        QUERY,
        prevent_initial_call=True,
        running=[(Output(name, "disabled"), True, False) for name in ("refit-run", "refit-suggest")],
    )
    def run_refit(*arguments: Any) -> None:
        *chosen, query = arguments[3:]
        before = load(store, Request.from_browser(query))
        asked = {name: _typed(value) for name, value in zip(REFIT_PARAMETERS, chosen, strict=True)}
        case = replace(before, request=before.request.changed(**asked, at=None))
        try:
            if ctx.triggered_id == "refit-suggest":
                case = _with_suggestion(case)
            case = case.refitted()
        except UserError as error:
            set_props("refit-problem", {"children": str(error), "hidden": False})
        else:
            _show(case, before)

    @app.callback(
        Output("wedge-figure", "figure"),
        Input("wedge-white", "value"),
        Input("wedge-black", "value"),
        QUERY,
        prevent_initial_call=True,
    )
    def recolour(white: Any, black: Any, query: Any) -> Any:
        before = Request.from_browser(query)
        request = before.changed(white=_typed(white), black=_typed(black))
        if request.colour_limits() == before.colour_limits():
            return no_update
        figure = Patch()
        figure["layout"]["coloraxis"] = colours(*request.colour_limits())
        _remember(request)
        return figure

    @app.callback(Input("refit-save", "n_clicks"), QUERY, prevent_initial_call=True)
    def save_refit(_clicks: Any, query: Any) -> None:
        access.require_analyst()
        case = shown_case(store, Request.from_browser(query))
        if case.refit is None:
            raise UserError("There is no refit to save.")
        target = triage.Target(case.series.series_id, case.judged_rank, 0)
        settings = Choice.of(case.refit)._asdict()
        receipt = triage.save_refit(store, case.run.id, target, access.current_user(), settings, case.refit)
        set_props("triage-refresh", {"data": receipt.action_id})
        shell.notify(receipt.message)


def _typed(value: Any) -> str:
    return "" if value is None else str(value).strip().replace(",", ".")


def _more(store: Store, case: Case) -> list[Any]:
    if case.series.is_trade:
        with store.read() as connection:
            set_props("series-went", {"children": whereabouts(connection, case)})
    return measures_card(case)


def _with_suggestion(case: Case) -> Case:
    choice, explanation = refit.suggest(case)
    set_props("refit-suggestion", {"children": explanation})
    for letter in "ABG":
        set_props(f"refit-{letter}", {"value": getattr(choice, letter)})
    return replace(case, request=case.request.changed(**choice._asdict()))


def _show(case: Case, before: Case) -> None:
    """Figures that are there already are redrawn in place, which is quicker and keeps the zoom."""
    if charts.has_wedge(case) and charts.has_wedge(before):
        objectives, huber = charts.search_figures(case)
        for name, figure in {"wedge": charts.main_figure(case), "objectives": objectives, "huber": huber}.items():
            set_props(f"{name}-figure", {"figure": figure})
    else:
        set_props("series-figure", {"children": main_card(case)})
        set_props("series-search", {"children": charts.search_cards(case)})
    set_props("series-summary", {"children": what_happened(case)})
    set_props("series-line", {"children": trade_chart(case)})
    set_props("series-sureness", {"children": sureness(case)})
    set_props("series-coefficients", {"children": charts.coefficients_card(case)})
    set_props("refit-problem", {"hidden": True})
    set_props("refit-outcome", {"children": refit.outcome(case)})
    set_props("refit-save", {"hidden": not refit.may_save(case)})
    _remember(case.request)


def _remember(request: Request) -> None:
    set_props("series-query", {"data": dict(request.query)})
    set_props("series-report", {"href": request.address(REPORT_PATH)})
    shell.set_address(request.address())

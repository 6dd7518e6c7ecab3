"""The market of a product: who supplied it over time, and what changed around a month that the analyst picks."""

from contextlib import suppress
from dataclasses import replace

from dash import ClientsideFunction, Dash, Input, State, html
from dash.development.base_component import Component
from sqlalchemy import Connection

from tsdash import periods
from tsdash.errors import UserError
from tsdash.reference.products import is_code
from tsdash.store.database import Store
from tsdash.store.runs import markets
from tsdash.store.runs.run_reading import Run
from tsdash.web.links import int_param
from tsdash.web.lists.memo import Memo
from tsdash.web.lists.view import View
from tsdash.web.pages.market import choosing
from tsdash.web.pages.market.comparing import Comparison, Sides
from tsdash.web.pages.market.page import Subject, market_page, table_card
from tsdash.web.pages.market.trade import Market, TooBroad, codes_to_add, load_market

PATH = "/market"
TITLE = "Market"
_PARAMETERS = ("q", "product", "flow", "reporter", "month", "span", "volume", "outside", "all")
_markets = Memo(6)  # so that trying other months reads nothing again; the largest takes 5 MB


def layout(store: Store, query: dict[str, str]) -> Component:
    """Without a product, or with one that has no market to show, the page helps to choose one."""
    with store.read() as connection:
        view = View.read(connection, PATH, query, _PARAMETERS)
        if view is None:
            link = html.A("Import data", href="/data", className="button primary")
            text = html.P("Markets appear once data has been imported and fitted.")
            return html.Div([html.H1("No markets yet"), text, link], className="empty")
        if not view.get("product"):
            return choosing.chooser(connection, view, view.get("q"))
        subject = _find(connection, view)
        try:
            market = subject and _market(connection, subject)
        except TooBroad:
            return choosing.chooser(connection, view, view.get("product"), "That is too much trade for one page.")
        if not subject or not market:
            where = " and this reporter" if view.get("reporter") else ""
            return choosing.chooser(
                connection, view, view.get("product"), f"This run has no trade of this code{where}."
            )
        return market_page(connection, subject, _compare(connection, subject, market))


def register(app: Dash, _store: Store) -> None:
    """The charts are links too: a bar picks its month, and a country opens its series."""
    pick, follow = (ClientsideFunction("market", name) for name in ("pickMonth", "follow"))
    app.clientside_callback(pick, Input("market-stack", "clickData"), State("market-months", "data"))
    for side in ("before", "after"):
        app.clientside_callback(follow, Input(f"market-flows-{side}", "clickData"))


def before_and_after(connection: Connection, run: Run, product: str, flow: str, period: int) -> list[Component]:
    """The market's table for another page; nothing where there is none to show."""
    query = {"run": str(run.id), "product": product, "flow": flow, "month": periods.label(period, run.calendar)}
    with suppress(TooBroad, UserError):
        view = View.read(connection, PATH, query, _PARAMETERS)
        subject = _find(connection, view) if view else None
        if subject and (market := _market(connection, subject)):
            return [table_card(subject, _compare(connection, subject, market))]
    return []


def _find(connection: Connection, view: View) -> Subject | None:
    """In the run that the address names or else in the latest of each panel, since a link may know only the code."""
    others = [] if view.get("run") or view.get("panel") else view.runs
    latest = {run.panel_id: run for run in reversed(others) if run.panel_id != view.run.panel_id}
    for run in (view.run, *latest.values()):
        for product in dict.fromkeys((view.get("product"), view.get("product").replace(" ", "").replace(".", ""))):
            below = {flow: markets.traded_products(connection, run.panel_id, flow, product) for flow in markets.FLOWS}
            if not is_code(product):  # a name has no codes under it
                below = {flow: [product] * (product in codes) for flow, codes in below.items()}
            flows = [flow for flow, codes in below.items() if codes]
            if flows and (flow := view.choice("flow", markets.FLOWS, flows[0])) in flows:
                codes = codes_to_add(product, below[flow])
                return Subject(replace(view, run=run), product, flow, flows, codes, below[flow])
    return None


def _market(connection: Connection, subject: Subject) -> Market | None:
    run, question = subject.view.run, (subject.flow, tuple(subject.codes), subject.view.get("reporter"))
    return _markets.get(connection, run, question, lambda: load_market(connection, run, *question))


def _compare(connection: Connection, subject: Subject, market: Market) -> Comparison:
    view, run = subject.view, subject.view.run
    year = periods.PER_YEAR[run.calendar]
    if run.first_period == run.last_period:
        raise UserError("This run has a single period, so there is nothing to compare.")
    if month := view.get("month"):
        period = periods.parse(month, run.calendar)
        if not run.first_period < period <= run.last_period:
            first, last = (periods.label(end, run.calendar) for end in (run.first_period + 1, run.last_period))
            raise UserError(f"In this run the month must lie from {first} to {last}.")
    else:
        best = markets.best_leads(connection, run.id, subject.flow, subject.codes, 1)
        period = best[0].period if best else max(run.last_period - year, (run.first_period + run.last_period) // 2) + 1
    usual = "value" if run.measure == "value" else "mass"
    measure = view.choice("volume", market.measures, usual if usual in market.measures else market.measures[0])
    sides = Sides.around(run, period, int_param(view.query, "span") or year)
    return Comparison(run, market, measure, period, sides, view.switch("outside"))

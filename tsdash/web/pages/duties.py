"""The duties in the store, and a form to type another."""

import threading
from collections.abc import Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, dcc, html
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from tsdash import failures
from tsdash.casework.triage_inputs import is_id
from tsdash.errors import UserError
from tsdash.reference.countries import country_name
from tsdash.reference.duties import LONGEST_TEXT, Duty, make_duty
from tsdash.reference.products import ProductNames
from tsdash.runs.leads.searching import refresh_leads
from tsdash.store.data import duties
from tsdash.store.data.labels import product_names
from tsdash.store.database import Store
from tsdash.web import access, shell
from tsdash.web.components.changes import scrolling
from tsdash.web.components.formatting import count
from tsdash.web.components.parts import section
from tsdash.web.links import url

PATH = "/duties"
MOST_LISTED = 200

_PATIENCE = 15  # seconds that the page waits for the leads
_LONGEST_SEARCH = 3600  # seconds that one search for leads waits for another
_FIELDS = {  # in the order of make_duty
    "product": ("Product code", "e.g. 401120"),
    "origin": ("Origin", "Empty for all"),
    "start": ("From", "YYYY-MM-DD"),
    "until": ("Until", "Empty while in force"),
    "rate": ("Rate", "e.g. 25% or 172.2 EUR/t"),
    "name": ("Name", "e.g. Anti-dumping duty"),
}


def layout(store: Store, query: dict[str, str]) -> Component:
    """`product` narrows the list. It and `origin` fill in the form."""
    product = query.get("product", "").strip()[:LONGEST_TEXT]
    typed = {"product": product, "origin": country_name(query.get("origin", "").strip()[:LONGEST_TEXT])}
    links = [html.A("All duties", href=PATH, className="button small")] if product else []
    intro = "A duty shows on charts, raises the leads that follow it, and gives the duty at stake. "
    intro += "A whole table, or the TARIC extract, goes on the "
    return html.Div(
        [
            html.Div([html.H1(f"Duties on {product}" if product else "Duties"), *links], className="page-head"),
            html.P([intro, html.A("Data page", href="/data"), "."], className="muted"),
            html.Div([_form(typed), html.Div(_listing(store, product), id="duties-list")], className="stack"),
            dcc.Store(id="duties-product", data=product),
        ],
        className="page duties",
    )


def register(app: Dash, store: Store) -> None:
    """Adding and removing. Either has the leads found again."""

    @app.callback(
        Output("duties-list", "children"),
        Input("duty-add", "n_clicks"),
        Input({"duty-field": ALL}, "n_submit"),
        Input({"remove-duty": ALL}, "n_clicks"),
        State({"duty-field": ALL}, "value"),
        State("duties-product", "data"),
        running=[(Output("duty-add", "disabled"), True, False)],
        prevent_initial_call=True,
    )
    def change(_add: Any, _enter: Any, _remove: Any, texts: Any, shown: Any) -> Component:
        if not ctx.triggered or not ctx.triggered[0]["value"]:  # buttons that have only just been drawn
            raise PreventUpdate
        access.require_analyst()
        product = shown if isinstance(shown, str) and shown.isprintable() else ""
        if isinstance(ctx.triggered_id, dict) and "remove-duty" in ctx.triggered_id:
            if not is_id(duty_id := ctx.triggered_id["remove-duty"]):
                raise UserError("There is no such duty.")
            with store.write() as connection:
                duties.remove_duty(connection, duty_id)
            shell.notify(f"The duty is removed. {_find_leads_again(store)}")
            return _listing(store, product)
        if not isinstance(texts, list) or len(texts) != len(_FIELDS):
            raise UserError("The form is not complete: reload the page.")
        duty = make_duty(*(str(text or "") for text in texts))
        with store.write() as connection:
            duties.add_duty(connection, duty, access.current_user())
        shell.notify(f"The duty is added. {_find_leads_again(store)}")
        return _listing(store, product if duty.product[:4] == product[:4] else "")


def _find_leads_again(store: Store) -> str:
    """In a large store that takes longer than a page should wait, and goes on behind it. Says how it stands."""
    outcome: SimpleQueue[str] = SimpleQueue()

    def work() -> None:
        try:
            with store.lock("leads", _LONGEST_SEARCH):
                outcome.put("The leads were found again." if refresh_leads(store) else "")
        except Exception as error:
            outcome.put(f"The leads are as they were: {failures.report(error, 'Finding leads again').sentence}")

    threading.Thread(target=work, name="tsdash-leads", daemon=True).start()
    with suppress(Empty):
        return outcome.get(timeout=_PATIENCE)
    return "The leads are being found again, which takes some minutes."


def _form(typed: dict[str, str]) -> Component:
    fields = []
    for name, (title, example) in _FIELDS.items():
        box = dcc.Input(typed.get(name, ""), id={"duty-field": name}, placeholder=example, maxLength=LONGEST_TEXT)
        fields.append(html.Label([html.Span(title), box], className="field"))
    hint = (
        "A code covers all codes that begin with it. A rate by exporter is a range, such as 17.3% to 54.9%. "
        "Any other rate, such as one for each piece, is kept as text and gives no duty at stake."
    )
    button = html.Button("Add", id="duty-add", className="button primary")
    form = section("Enter a duty", html.Div([*fields, button], className="duty-form"), html.P(hint, className="hint"))
    return html.Div(form, hidden=not access.can_write())


def _listing(store: Store, product: str) -> Component:
    with store.read() as connection:
        if product:
            found = duties.product_duties(connection, product).on(product)[::-1]
            total, shown = len(found), found[:MOST_LISTED]
        else:
            total, shown = duties.latest_duties(connection, MOST_LISTED)
        names = product_names(connection, [duty.product for duty in shown])
    if not shown:
        return section("Entered", html.P("None yet. Everything else works without them.", className="muted"))
    more = f"The latest {MOST_LISTED} of {count(total)}. A product's market has a button for its own duties."
    note = [html.P(more, className="hint")] if total > len(shown) else []
    return section("Entered", _table(shown, names), *note)


def _table(shown: Sequence[Duty], names: ProductNames) -> Component:
    titles = ("Product", "Origin", "From", "Until", "Rate", "Name", "By", html.Span("Remove", className="unseen"))
    rows = []
    for duty in shown:
        market = url("/market", product=duty.product[:8])
        remove = html.Button("Remove", id={"remove-duty": duty.id}, className="button quiet small")
        cells = (
            html.A(names.title(duty.product), href=market, title=names.hover(duty.product)),
            country_name(duty.origin) or "All",
            str(duty.start),
            str(duty.until or "–"),
            *(duty.rate.text, duty.name, duty.author),
            remove if access.can_write() else None,
        )
        rows.append(html.Tr([html.Td(cell) for cell in cells]))
    head = html.Thead(html.Tr([html.Th(title, scope="col") for title in titles]))
    return scrolling("Duties", [head, html.Tbody(rows)], id="duties-table")

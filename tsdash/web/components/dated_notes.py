"""The card of dated notes on a product and an origin: a list, and a form to add to it."""

from typing import Any
from uuid import uuid4

from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from tsdash.casework.dated_notes import MAX_TEXT, add_note
from tsdash.casework.triage_inputs import clean_text, is_id
from tsdash.errors import UserError
from tsdash.reference.countries import country_name
from tsdash.store.casework import notes
from tsdash.store.database import Store
from tsdash.web import access
from tsdash.web.components.formatting import period_name


def form(store: Store, product: str, origin: str, buyer: str = "") -> Component:
    """`dated-notes-changed` gets new data after each change, so that charts can be drawn again."""
    scopes = _scopes(product, origin, buyer)
    options: Any = [{"label": _scope_name(*scope, buyer), "value": index} for index, scope in enumerate(scopes)]
    fields = [
        _field("From", dcc.Input(id="dated-note-month", value="", placeholder="YYYY-MM", maxLength=7)),
        _field("On", dcc.Dropdown(options, 0, id="dated-note-scope", clearable=False, searchable=False)),
        _field("What happened", dcc.Input(id="dated-note-text", value="", placeholder="Duty", maxLength=MAX_TEXT)),
        html.Button("Add", id="dated-note-add", className="button"),
    ]
    return html.Section(
        [
            html.H2("Dated notes", className="card-title"),
            html.Div(_listing(store, product, origin, buyer), id="dated-notes-list"),
            html.Div(fields, className="dated-note-form", hidden=not access.can_write()),
            dcc.Store(id="dated-notes-subject", data=[product, origin, buyer]),
            dcc.Store(id="dated-notes-changed"),
        ],
        id="dated-notes",
        className="card",
    )


def register(app: Dash, store: Store) -> None:
    @app.callback(
        Output("dated-notes-changed", "data"),
        Output("dated-note-text", "value"),
        Input("dated-note-add", "n_clicks"),
        Input("dated-note-text", "n_submit"),
        Input({"remove-dated-note": ALL}, "n_clicks"),
        State("dated-notes-subject", "data"),
        State("dated-note-scope", "value"),
        State("dated-note-month", "value"),
        State("dated-note-text", "value"),
        prevent_initial_call=True,
    )
    def change(_add: Any, _enter: Any, _remove: Any, subject: Any, scope: Any, when: Any, text: Any) -> tuple[str, Any]:
        if not ctx.triggered or not ctx.triggered[0]["value"]:  # buttons that have only just been drawn
            raise PreventUpdate
        access.require_analyst()
        if isinstance(ctx.triggered_id, dict):
            note_id = ctx.triggered_id.get("remove-dated-note")
            if not is_id(note_id):
                raise UserError("There is no such note")
            with store.write() as connection:
                notes.remove(connection, note_id, access.current_user())
            return uuid4().hex, no_update
        scopes = _scopes(*_checked(subject))
        if not is_id(scope) or scope >= len(scopes):
            raise UserError("Choose what the note is on")
        product, origin = scopes[scope]
        add_note(store, access.current_user(), product=product, origin=origin, when=when or "", text=text or "")
        return uuid4().hex, ""

    @app.callback(
        Output("dated-notes-list", "children"),
        Input("dated-notes-changed", "data"),
        State("dated-notes-subject", "data"),
        prevent_initial_call=True,
    )
    def show(_changed: Any, subject: Any) -> Component:
        return _listing(store, *_checked(subject))


def _checked(subject: Any) -> tuple[str, str, str]:
    if not isinstance(subject, list) or len(subject) != 3:
        raise UserError("That is not a product and an origin: reload the page")
    product, origin, buyer = (clean_text(part, "A product or a country", 1000) for part in subject)
    return product, origin, buyer


def _scopes(product: str, origin: str, buyer: str) -> list[tuple[str, str]]:
    headings = [product[:end] for end in (6, 4) if len(product) > end and product[:end].isdigit()]
    countries = (buyer, origin) if buyer else (origin,)
    scopes = [(code, country) for code in (product, *headings) for country in (*countries, "")]
    scopes += [("", country) for country in countries]
    return [scope for scope in dict.fromkeys(scopes) if any(scope)]


def _scope_name(product: str, country: str, buyer: str) -> str:
    if not country:
        return f"{product}, any origin"
    return f"{product or 'Any product'} {'to' if country == buyer else 'from'} {country_name(country)}"


def _field(name: str, control: Component) -> Component:
    return html.Label([html.Span(name), control], className="field")


def _listing(store: Store, product: str, origin: str, buyer: str) -> Component:
    with store.read() as connection:
        found = notes.for_series(connection, product, origin, buyer)
    if not found:
        return html.P("A note such as the start of a duty shows on every matching series' charts.", className="hint")
    return html.Ul([_item(note, buyer) for note in found], className="dated-notes")


def _item(note: notes.DatedNote, buyer: str) -> Component:
    about = f"{_scope_name(note.product, note.origin, buyer)} · {note.author}"
    return html.Li(
        [
            html.Div([html.B(period_name(note.month)), " ", note.text]),
            html.Div(about, className="hint"),
            html.Button(
                "Remove",
                id={"remove-dated-note": note.id},
                className="button quiet small",
                hidden=not access.can_write(),
            ),
        ]
    )

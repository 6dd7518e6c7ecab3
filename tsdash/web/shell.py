"""What surrounds every page: navigation, routing and messages. Its browser half is assets/app.js."""

from collections.abc import Mapping
from types import ModuleType
from typing import Any
from uuid import uuid4

from dash import ClientsideFunction, Dash, Input, Output, dcc, html, set_props
from dash.development.base_component import Component
from flask import g, has_request_context

from tsdash import failures
from tsdash.errors import UserError
from tsdash.store.database import Store
from tsdash.web import access
from tsdash.web.links import parse_address

SECTIONS = {
    "/": "Queue",
    "/leads": "Leads",
    "/market": "Markets",
    "/latest": "Latest months",
    "/digest": "Digest",
    "/cases": "Cases",
    "/data": "Data",
}


def install(app: Dash, store: Store, pages: Mapping[str, ModuleType]) -> None:
    app.layout = lambda: _frame({path: getattr(page, "SECTION", path) for path, page in pages.items()})
    app.clientside_callback(ClientsideFunction("shell", "start"), Output("route", "data"), Input("paths", "data"))
    app.clientside_callback(ClientsideFunction("shell", "obey"), Input("command", "data"), prevent_initial_call=True)

    @app.callback(Output("page", "children"), Input("route", "data"), prevent_initial_call=True)
    def show_page(route: Any) -> Component:
        title = "Not shown"
        try:
            path, query = parse_address(route.get("address") if isinstance(route, dict) else None)
            if path not in pages:
                raise UserError("There is no page at this address.")
            content = pages[path].layout(store, query)
            title = getattr(pages[path], "TITLE", SECTIONS.get(path, path.strip("/").capitalize()))
        except Exception as error:
            content = _problem(sentence(error))
        # A new key gives every visit fresh components, so that nothing typed on one series shows on the next.
        return html.Div(content, key=uuid4().hex, **{"data-title": title})  # type: ignore[arg-type]


def notify(text: str) -> None:
    """From a callback: show a passing message."""
    _command("notify", text=text)


def navigate(address: str) -> None:
    """From a callback: go to a page, or draw the present one again."""
    _command("navigate", address=address)


def set_address(address: str) -> None:
    """From a callback: change the address bar and leave the page as it is."""
    _command("address", address=address)


def report_error(error: Exception) -> None:
    """Show what went wrong in a callback, and leave its outputs as they were."""
    _command("error", text=sentence(error))


def queue_pager() -> Component:
    """The way back to the queue, and along it. The browser fills in the position."""
    return html.Div(
        [
            html.Button("← Back", id="pager-back", className="button quiet small", title="Back to the list (Esc)"),
            html.Span(id="pager-position", className="muted"),
            html.Button("Previous", id="pager-previous", className="button small", title="Previous (k)"),
            html.Button("Next", id="pager-next", className="button small", title="Next (j)"),
        ],
        className="pager",
    )


def _command(kind: str, **details: Any) -> None:
    commands = g.setdefault("shell_commands", [])
    commands.append({"kind": kind, "id": uuid4().hex, **details})
    set_props("command", {"data": commands})


def sentence(error: Exception) -> str:
    """What to show for an error. Its details go to the log."""
    text = failures.report(error).sentence
    return text[:1].upper() + text[1:]


def _problem(message: str) -> Component:
    return html.Div(
        [
            html.H1("This page cannot be shown"),
            html.P(message, role="alert"),
            html.A("Go to the queue", href="/", className="button"),
        ],
        className="empty",
    )


def _frame(sections: dict[str, str]) -> Component:
    return html.Div(
        [
            html.Header(
                [
                    html.A([html.Img(src="/assets/logo.svg", alt=""), "tsdash"], href="/", className="brand"),
                    html.Nav([html.A(name, href=path) for path, name in SECTIONS.items()], id="sections"),
                    html.Button(["Keys ", html.Kbd("?")], id="show-keys", className="button quiet small"),
                    html.A("Help", href="/help", target="_blank", id="help", className="button quiet small"),
                    *_account(),
                ],
                className="top",
            ),
            html.Main(id="page"),
            html.Div(id="rehearsal"),  # where assets/pages/series.js has Plotly loaded ahead of need
            dcc.Store(id="paths", data=sections),
            dcc.Store(id="route"),
            dcc.Store(id="command"),
        ]
    )


def _account() -> list[Component]:
    if not has_request_context():  # Dash also builds the layout once, to check it
        return []
    name = html.Span(access.current_user() + ("" if access.can_write() else " (viewer)"), id="user", className="muted")
    if not access.can_log_out():
        return [name]
    return [name, html.Form(html.Button("Log out", className="button small"), action="/logout", method="post")]

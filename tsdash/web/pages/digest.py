"""The digest of a run: what is new since the one before it."""

from dash import Dash, html
from dash.development.base_component import Component

from tsdash.errors import UserError
from tsdash.store.database import Store
from tsdash.store.runs.run_reading import current_run, get_run
from tsdash.web.components.digest import digest
from tsdash.web.links import int_param

PATH = "/digest"


def layout(store: Store, query: dict[str, str]) -> Component:
    run_id = int_param(query, "run")
    with store.read() as connection:
        run = current_run(connection) if run_id is None else get_run(connection, run_id)
        if run is not None:
            return digest(connection, run, lambda words, address: html.A(words, href=address))
    if run_id is not None:
        raise UserError(f"There is no run {run_id}. It may have been pruned.")
    words = html.P("The digest tells what each new run has brought.")
    return html.Div([html.H1("Nothing is fitted yet"), words, html.A("Add data", href="/data")], className="empty")


def register(app: Dash, store: Store) -> None:
    """The page has no callbacks."""

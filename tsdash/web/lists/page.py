"""A list as a page of the dashboard, with the route that redraws it."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from dash import Dash, html
from dash.development.base_component import Component
from flask import Response, jsonify
from sqlalchemy import Connection

from tsdash.errors import UserError
from tsdash.store.database import Store
from tsdash.store.lists import key_filters
from tsdash.web.lists import trade
from tsdash.web.lists.rendering import render
from tsdash.web.lists.view import View
from tsdash.web.routes import add_route, request_query


def _how_to_begin(connection: Connection, _query: dict[str, str]) -> str:
    return render("no_run.html", imported=key_filters.has_series(connection))


@dataclass(frozen=True)
class ListPage:
    name: str
    path: str
    filters: Collection[str]  # the parameters of its address, besides the run, the order and the page
    draw: Callable[[Connection, View], str]
    draw_without_run: Callable[[Connection, dict[str, str]], str] = _how_to_begin
    seen_in_all: Callable[[Connection, View], str] | None = None  # one `data-seen` for the rows of every page

    def layout(self, store: Store, query: dict[str, str]) -> Component:
        """The Dash component that assets/lists/list.js fills with the markup."""
        data = {"data-name": self.name, "data-markup": self._markup(store, query)}
        return html.Div(id="list", className="page", **data)  # type: ignore[arg-type]

    def register(self, app: Dash, store: Store) -> None:
        """Add the route that the browser asks when a filter, the order or the page changes."""
        add_route(app, f"/_{self.name}/view", lambda: jsonify(markup=self._markup(store, request_query())))
        if self.seen_in_all:
            add_route(app, f"/_{self.name}/matches", lambda: self._matches(store))

    def view(self, connection: Connection, query: dict[str, str]) -> View | None:
        """None where the store has no run yet."""
        view = View.read(connection, self.path, query, self.filters)
        return trade.as_remembered(connection, view) if view and "trade" in self.filters else view

    def _matches(self, store: Store) -> Response:
        with store.read() as connection:
            view = self.view(connection, request_query())
            if view is None or self.seen_in_all is None:
                raise UserError("The store has no run yet.")
            return Response(self.seen_in_all(connection, view), mimetype="application/json")

    def _markup(self, store: Store, query: dict[str, str]) -> str:
        with store.read() as connection:
            view = self.view(connection, query)
            return self.draw(connection, view) if view else self.draw_without_run(connection, query)

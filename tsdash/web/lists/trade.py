"""The choice between all trade and dutiable trade. It is remembered for each user, and holds in every list."""

from collections.abc import Mapping
from dataclasses import replace

from dash import Dash
from flask import Response, has_request_context, jsonify, request
from sqlalchemy import Connection

from tsdash.errors import UserError
from tsdash.store.access import preferences
from tsdash.store.database import Store
from tsdash.web.access import can_write, current_user, require_analyst
from tsdash.web.lists.view import View
from tsdash.web.routes import add_route, field

CHOICES: Mapping[str, str] = {"all": "All trade", "dutiable": "Dutiable only"}


def as_remembered(connection: Connection, view: View) -> View:
    """An address that names its own choice wins, so that a link shows the same to everyone."""
    if view.get("trade") or view.run.calendar == "undated":
        return view
    return replace(view, query={**view.query, "trade": "dutiable"}) if _last_choice(connection) == "dutiable" else view


def _last_choice(connection: Connection) -> str | None:
    if can_write() or not has_request_context():
        return preferences.recall(connection, current_user(), "trade")
    return request.cookies.get("tsdash_trade")  # a viewer writes nothing to the store


def register(app: Dash, store: Store) -> None:
    def remember() -> Response:
        require_analyst()
        choice = field("trade", str, "")
        if choice not in CHOICES:
            raise UserError(f"The value of trade must be one of {', '.join(CHOICES)}.")
        with store.write() as connection:
            preferences.remember(connection, current_user(), "trade", choice)
        return jsonify(trade=choice)

    add_route(app, "/_lists/trade", remember, "POST")

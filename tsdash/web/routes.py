"""The pages' own routes, which assets/connection.js asks in JSON."""

from collections.abc import Callable
from typing import Any, TypeVar

from dash import Dash
from flask import jsonify, request
from werkzeug.exceptions import HTTPException

from tsdash import failures
from tsdash.errors import UserError
from tsdash.web import shell
from tsdash.web.links import parse_address

Value = TypeVar("Value")


def add_route(app: Dash, path: str, view: Callable[[], Any], method: str = "GET") -> None:
    """Add a route that answers any error with a sentence to show."""

    def guarded() -> Any:
        try:
            return view()
        except HTTPException:
            raise
        except Exception as error:
            return jsonify(error=shell.sentence(error)), failures.explain(error).status

    app.server.add_url_rule(path, path, guarded, methods=[method])


def request_query() -> dict[str, str]:
    """The checked parameters of the request's address."""
    return parse_address("?" + request.query_string.decode(errors="replace"))[1]


def field(name: str, kind: type, default: Value) -> Any | Value:
    """A value of the request's JSON object, which must be of that type."""
    body = request.get_json(silent=True)
    if not isinstance(body, dict):
        raise UserError("The request must be a JSON object.")
    value = body.get(name)
    if value is not None and type(value) is not kind:
        raise UserError(f"The value of {name} must be of type {kind.__name__}.")
    return default if value is None else value

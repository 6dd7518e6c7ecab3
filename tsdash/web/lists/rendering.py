"""From a template to a Dash page, and to the private routes that redraw it."""

from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import Any

from dash import Dash, html
from dash.development.base_component import Component
from flask import Response, jsonify, request
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from sqlalchemy import Connection
from werkzeug.exceptions import HTTPException

from tsdash import failures, periods
from tsdash.reference.countries import country_name
from tsdash.store.database import Store
from tsdash.store.runs import queue_filters
from tsdash.web import shell
from tsdash.web.components import formatting
from tsdash.web.links import parse_address, series_url

_templates = Environment(
    loader=PackageLoader("tsdash.web"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_templates.globals.update(fmt=formatting, country_name=country_name, period_label=periods.label, series_url=series_url)


def render(template: str, **context: Any) -> str:
    return _templates.get_template(template).render(context)


def load_templates() -> None:
    for name in _templates.list_templates():
        _templates.get_template(name)


@lru_cache(maxsize=4096)
def _fragment(template: str, *arguments: Hashable) -> Markup:
    """A template's macro `draw`, remembered: most rows of a list were on an earlier page, or on another user's."""
    module: Any = _templates.get_template(template).module
    return Markup(module.draw(*arguments))


_templates.globals["fragment"] = _fragment


def no_run(connection: Connection) -> str:
    return render("no_run.html", imported=queue_filters.has_series(connection))


def holder(name: str, markup: str) -> Component:
    """The Dash component that assets/list.js fills with the markup."""
    data: dict[str, Any] = {"data-name": name, "data-markup": markup}
    return html.Div(id="list", className="page", **data)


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


def add_redraw_route(app: Dash, store: Store, name: str, markup: Callable[[Store, dict[str, str]], str]) -> None:
    def redraw() -> Response:
        return jsonify(markup=markup(store, request_query()))

    add_route(app, f"/_{name}/view", redraw)


def request_query() -> dict[str, str]:
    return parse_address("?" + request.query_string.decode(errors="replace"))[1]

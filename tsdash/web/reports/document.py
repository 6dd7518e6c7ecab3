"""The pages' own components, written out as one static HTML document."""

from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from dash import dcc
from dash.development.base_component import Component
from flask import render_template
from markupsafe import Markup, escape

from tsdash.web import access
from tsdash.web.reports import drawing

STYLESHEETS = ("base.css", "pages/series.css", "pages/events.css", "pages/leads.css")
_ATTRIBUTES = {"id": "id", "className": "class", "colSpan": "colspan", "scope": "scope"}
_NOT_DRAWN = Markup('<p class="hint">This figure is shown only in the dashboard.</p>')


class Report(NamedTuple):
    name: str  # for the file
    title: str
    parts: list[Component]


def render(report: Report, assets: Path) -> str:
    return render_template(
        "report.html",
        title=report.title,
        body=markup(report.parts),
        styles=Markup("\n".join((assets / name).read_text(encoding="utf-8") for name in STYLESHEETS)),
        made=f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
        author=access.current_user(),
        version=version("tsdash"),
    )


def markup(node: Any) -> Markup:
    """Text is escaped. Links become plain text, as the file has no server, and folded parts are unfolded."""
    if node is None:
        return Markup()
    if isinstance(node, list | tuple):
        return Markup().join(markup(child) for child in node)
    if isinstance(node, dcc.Graph):
        props = node.to_plotly_json()["props"]
        figure = props["figure"]
        return drawing.draw(figure, props.get("id")) if drawing.can_draw(figure) else _NOT_DRAWN
    if not isinstance(node, Component):
        return escape(node)
    props, tag = node.to_plotly_json()["props"], type(node).__name__.lower()
    attributes = {name: props[prop] for prop, name in _ATTRIBUTES.items() if props.get(prop)}
    if props.get("style"):
        attributes["style"] = ";".join(f"{name}:{value}" for name, value in props["style"].items())
    if tag == "details":
        attributes["open"] = ""
    written = Markup().join(Markup(' {}="{}"').format(name, value) for name, value in attributes.items())
    return Markup("<{0}{1}>{2}</{0}>").format("span" if tag == "a" else tag, written, markup(props.get("children")))

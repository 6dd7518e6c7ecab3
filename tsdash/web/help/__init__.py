"""The manual, served from the installation so that it needs no network."""

from dash import Dash
from flask import Response, abort, redirect, send_file
from werkzeug import Response as AnyResponse

from tsdash.web.help import manual
from tsdash.web.lists.rendering import render

FIRST_PAGE = "docs/leads.md"


def register(app: Dash, _store: object) -> None:
    app.server.add_url_rule("/help", "help", _first_page)
    app.server.add_url_rule("/help/<path:name>", "help_file", _file)


def _first_page() -> AnyResponse:
    return redirect(f"/help/{FIRST_PAGE}")


def _file(name: str) -> Response | str:
    """The addresses are the files' own paths, so that the links between them hold as written."""
    path = manual.files().get(name)
    if path is None:
        abort(404, "The manual has no such page.")
    if path.suffix != ".md":
        return send_file(path)
    return render("help.html", page=manual.page(name), name=name, contents=manual.contents())

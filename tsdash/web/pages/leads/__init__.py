"""The leads of a run, by evidence and money at stake."""

from functools import partial

from dash import Dash
from flask import Response
from sqlalchemy import Connection

from tsdash import periods
from tsdash.casework.lead_verdicts import lead_states
from tsdash.casework.triage_inputs import MAX_TARGETS
from tsdash.errors import UserError
from tsdash.exports.leads import leads_table
from tsdash.leads.lead import ASIDES, KINDS, Aside
from tsdash.runs.leads.stored import load_leads
from tsdash.store.database import Store
from tsdash.web.downloads import download_table
from tsdash.web.links import url
from tsdash.web.lists.page import ListPage
from tsdash.web.lists.rendering import render
from tsdash.web.lists.view import View
from tsdash.web.pages.leads.listing import FILTERS, has_leads, list_leads, news_of
from tsdash.web.pages.leads.rows import lead_rows
from tsdash.web.routes import add_route, request_query
from tsdash.web.triage.actions import seen

PATH = "/leads"

_GROUPS: dict[Aside, str] = {
    "union": "Inside a customs union",
    "confidential": "Confidential",
    "reporting": "Change in reporting",
    "code change": "Change of code",
}


def register(app: Dash, store: Store) -> None:
    """The list's own route, and its downloads."""
    _LIST.register(app, store)
    for kind in ("csv", "xlsx"):
        add_route(app, f"/_leads/export.{kind}", partial(_export, store, kind))


def prepare(store: Store) -> None:
    """Read what the first page will need."""
    with store.read() as connection:
        if view := _LIST.view(connection, {}):
            _draw(connection, view)


def _draw(connection: Connection, view: View) -> str:
    if not has_leads(view.run):
        return render("leads/none.html", view=view)
    listed = list_leads(connection, view)
    paging = view.paging(len(listed.rows))
    return render(
        "leads/list.html",
        view=view,
        paging=paging,
        facets=listed.facets,
        rows=lead_rows(connection, view, [row.key for row in listed.rows[paging.rows]]),
        counts=listed.groups,
        groups=[(aside, name, ASIDES[aside]) for aside, name in _GROUPS.items()],
        kinds=[(kind, name) for kind, (name, _) in KINDS.items()],
        news=news_of(connection, view.run),
        export_query=url("", **{**view.query, "run": view.run.id, "page": None}),
    )


def _seen_in_all(connection: Connection, view: View) -> str:
    keys = [row.key for row in list_leads(connection, view).rows]
    states = lead_states(connection, view.run, load_leads(connection, view.run.id, keys[: MAX_TARGETS + 1]))
    targets = [target for state in states.values() for target in state.targets]
    if len(targets) > MAX_TARGETS:
        raise UserError(
            f"One action takes at most {MAX_TARGETS:,} findings, and these leads hold more. Narrow the list."
        )
    return seen(view.run.id, targets)


def _export(store: Store, kind: str) -> Response:
    with store.read() as connection:
        view = _LIST.view(connection, request_query())
        if view is None:
            raise UserError("The store has no run yet.")
        found = load_leads(connection, view.run.id, [row.key for row in list_leads(connection, view).rows])
        table = leads_table(connection, view.run, found)
    return download_table(table, f"leads-{periods.label(view.run.last_period, view.run.calendar)}", kind)


_LIST = ListPage("leads", PATH, FILTERS, _draw, seen_in_all=_seen_in_all)
layout = _LIST.layout

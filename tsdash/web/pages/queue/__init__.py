"""The queue: flagged series by |t|. The home page."""

from functools import partial
from threading import Lock

from dash import Dash
from sqlalchemy import Connection

from tsdash import periods
from tsdash.runs.flags import Limits
from tsdash.store.casework import watchlists
from tsdash.store.database import Store
from tsdash.store.runs import queue
from tsdash.store.runs.queue_filters import Facets
from tsdash.web.access import current_user
from tsdash.web.components.formatting import period_name
from tsdash.web.links import url
from tsdash.web.lists import rendering
from tsdash.web.lists.page import ListPage
from tsdash.web.lists.sparkline import sparklines
from tsdash.web.lists.view import View
from tsdash.web.pages.queue import actions
from tsdash.web.pages.queue.filtering import FilteredShifts
from tsdash.web.pages.queue.overview import Overview, overview
from tsdash.web.pages.queue.selection import FILTERS, PATTERNS, read_selection
from tsdash.web.routes import add_route

PATH = "/"

# Pages drawn in turn take as long in all as pages that fight for the GIL, and the slowest is a quarter faster.
_turn = Lock()


def register(app: Dash, store: Store) -> None:
    _LIST.register(app, store)
    for action in (actions.save_watchlist, actions.remove_watchlist):
        add_route(app, f"/_queue/{action.__name__}", partial(action, store), "POST")
    for kind in ("csv", "xlsx"):
        add_route(app, f"/_queue/export.{kind}", partial(actions.export, store, kind))


def prepare(store: Store) -> None:
    """Read what the first page will need."""
    rendering.load_templates()
    with store.read() as connection:
        if view := _LIST.view(connection, {}):
            overview(FilteredShifts(connection, view.run, read_selection(connection, view)[0]))


def _draw(connection: Connection, view: View) -> str:
    selection, facets = read_selection(connection, view)
    listed = FilteredShifts(connection, view.run, selection)
    strip = overview(listed)  # may have to ask about the whole run, which nobody else should wait for
    with _turn:
        return _page(connection, view, listed, facets, strip)


def _page(connection: Connection, view: View, listed: FilteredShifts, facets: Facets, strip: Overview) -> str:
    selection, paging = listed.selection, view.paging(listed.count(listed.selected))
    shown = listed.ranked(view.sort, view.descending, paging.rows.stop, paging.rows.start)
    rows = queue.rows(connection, selection.runs, selection.gone, shown)
    calendar, first, last = view.run.calendar, view.run.first_period, view.run.last_period
    return rendering.render(
        "queue.html",
        view=view,
        selection=selection,
        rows=rows,
        paging=paging,
        sparklines=sparklines(connection, view.run.measure, rows),
        overview=strip,
        facets=facets,
        patterns=[(pattern, pattern.capitalize()) for pattern in PATTERNS],
        months=[(periods.label(at, calendar), period_name(at, calendar)) for at in range(first, last + 1)],
        default_limits=Limits(),
        watchlists=watchlists.list_watchlists(connection),
        watchlist_query=actions.watchlist_query(view),
        limits_query=url("", market=view.get("market"), own=view.get("own")).replace("?", "&"),
        export_query=url("", **{**view.query, "run": view.run.id, "page": None}),
        user=current_user(),
    )


_LIST = ListPage("queue", PATH, FILTERS, _draw)
layout = _LIST.layout

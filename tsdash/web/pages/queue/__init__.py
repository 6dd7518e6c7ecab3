"""The queue: flagged series by |t|. The home page."""

from functools import partial
from threading import Lock

from dash import Dash
from dash.development.base_component import Component
from sqlalchemy import Connection

from tsdash import periods
from tsdash.runs.flags import Limits
from tsdash.store.casework import watchlists
from tsdash.store.casework.verdicts import OUTCOMES
from tsdash.store.database import Store
from tsdash.store.runs import queue
from tsdash.store.runs.queue_filters import Facets
from tsdash.web.access import can_write, current_user
from tsdash.web.components.formatting import period_name
from tsdash.web.links import url
from tsdash.web.lists import keys, rendering
from tsdash.web.lists.sparkline import sparklines
from tsdash.web.lists.view import PAGE_SIZE, View
from tsdash.web.pages.queue import actions
from tsdash.web.pages.queue.filtering import Sieve
from tsdash.web.pages.queue.overview import Overview, overview
from tsdash.web.pages.queue.selection import FILTERS, PATTERNS, read_selection

PATH = "/"

# Pages drawn in turn take as long in all as pages that fight for the GIL, and the slowest is a quarter faster.
_turn = Lock()


def layout(store: Store, query: dict[str, str]) -> Component:
    return rendering.holder("queue", markup(store, query))


def register(app: Dash, store: Store) -> None:
    rendering.add_redraw_route(app, store, "queue", markup)
    for action in (actions.act, actions.undo, actions.save_watchlist, actions.remove_watchlist):
        rendering.add_route(app, f"/_queue/{action.__name__}", partial(action, store), "POST")
    for kind in ("csv", "xlsx"):
        rendering.add_route(app, f"/_queue/export.{kind}", partial(actions.export, store, kind))


def prepare(store: Store) -> None:
    """Read what the first page will need."""
    rendering.load_templates()
    with store.read() as connection:
        if view := View.read(connection, PATH, {}, FILTERS):
            overview(Sieve(connection, view.run, read_selection(connection, view)[0]))


def markup(store: Store, query: dict[str, str]) -> str:
    with store.read() as connection:
        view = View.read(connection, PATH, query, FILTERS)
        if view is None:
            return rendering.no_run(connection)
        selection, facets = read_selection(connection, view)
        sieve = Sieve(connection, view.run, selection)
        strip = overview(sieve)  # may have to ask about the whole run, which nobody else should wait for
        with _turn:
            return _page(connection, view, sieve, facets, strip)


def _page(connection: Connection, view: View, sieve: Sieve, facets: Facets, strip: Overview) -> str:
    selection, total = sieve.selection, sieve.count(sieve.selected)
    page = view.page(total)
    shown = sieve.ranked(view.sort, view.descending, page * PAGE_SIZE, (page - 1) * PAGE_SIZE)
    rows = queue.rows(connection, selection.runs, selection.gone, shown)
    calendar, first, last = view.run.calendar, view.run.first_period, view.run.last_period
    return rendering.render(
        "queue.html",
        view=view,
        selection=selection,
        rows=rows,
        total=total,
        page=page,
        page_size=PAGE_SIZE,
        sparklines=sparklines(connection, view.run.measure, rows),
        overview=strip,
        facets=facets,
        countries=keys.country_choices,
        patterns=[(pattern, pattern.capitalize()) for pattern in PATTERNS],
        months=[(periods.label(at, calendar), period_name(at, calendar)) for at in range(first, last + 1)],
        default_limits=Limits(),
        outcomes=OUTCOMES,
        watchlists=watchlists.list_watchlists(connection),
        watchlist_query=actions.watchlist_query(view),
        limits_query=url("", market=view.get("market"), own=view.get("own")).replace("?", "&"),
        export_query=url("", **{**view.query, "run": view.run.id, "page": None}),
        can_write=can_write(),
        user=current_user(),
    )

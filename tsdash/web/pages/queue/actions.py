"""What the queue can do besides listing: watchlists and export."""

from urllib.parse import urlencode

from flask import Response, jsonify
from sqlalchemy import Connection

from tsdash import periods
from tsdash.errors import UserError
from tsdash.exports import queue_rows
from tsdash.store.casework import watchlists
from tsdash.store.database import Store
from tsdash.store.lists import queue
from tsdash.web.access import current_user, require_analyst
from tsdash.web.downloads import download_table
from tsdash.web.links import parse_address
from tsdash.web.lists.view import View
from tsdash.web.pages.queue.filtering import FilteredShifts
from tsdash.web.pages.queue.selection import FILTERS, read_selection
from tsdash.web.routes import field, request_query

LONGEST_NAME = 60
_NOT_WATCHED = ("run", "page", "panel", "measure", "trade")


def save_watchlist(store: Store) -> Response:
    require_analyst()
    name = _watchlist_name()
    with store.write() as connection:
        view = _view(connection, parse_address(field("address", str, ""))[1])
        read_selection(connection, view)  # only filters that work are kept
        watchlists.save(connection, name, watchlist_query(view), current_user(), replace=field("replace", bool, False))
    return jsonify(message=f"The watchlist “{name}” is saved.")


def remove_watchlist(store: Store) -> Response:
    require_analyst()
    name = _watchlist_name()
    with store.write() as connection:
        watchlists.remove(connection, name)
    return jsonify(message=f"The watchlist “{name}” is removed.")


def watchlist_query(view: View) -> str:
    """The view's filters. It follows the panel and measure from month to month, and each user's choice of trade."""
    kept = {name: text for name, text in view.query.items() if name not in _NOT_WATCHED}
    return urlencode({"panel": view.run.panel_name, "measure": view.run.measure, **kept}, safe=",")


def export(store: Store, kind: str) -> Response:
    with store.read() as connection:
        view = _view(connection, request_query())
        selection, _ = read_selection(connection, view)
        listed = FilteredShifts(connection, view.run, selection)
        keys = listed.with_further_shifts(listed.ranked(view.sort, view.descending))
        found = queue.rows(connection, selection.runs, selection.gone, keys)
        rows = [dict(row._mapping) for row in found]
        if selection.gone:
            rows = [row | {"change": "gone", "t_then": row["abs_t"]} for row in rows]
        table = queue_rows.queue_table(connection, view.run, rows)
    name = f"queue-{view.run.measure}-{periods.label(view.run.last_period, view.run.calendar)}"
    return download_table(table, name, kind)


def _view(connection: Connection, query: dict[str, str]) -> View:
    view = View.read(connection, "/", query, FILTERS)
    if view is None:
        raise UserError("The store has no run yet.")
    return view


def _watchlist_name() -> str:
    name = " ".join(field("name", str, "").split())
    if not (0 < len(name) <= LONGEST_NAME and name.isprintable()):
        raise UserError(f"A watchlist needs a name of 1 to {LONGEST_NAME} printable characters.")
    return name

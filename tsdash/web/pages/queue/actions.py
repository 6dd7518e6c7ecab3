"""What the queue can do besides listing: triage, watchlists and export."""

from io import BytesIO
from typing import Any, TypeVar
from urllib.parse import urlencode

from flask import Response, jsonify, request, send_file
from sqlalchemy import Connection

from tsdash import periods
from tsdash.casework import triage
from tsdash.casework.triage_inputs import parse_targets
from tsdash.errors import UserError
from tsdash.exports import queue_rows, writer
from tsdash.store.casework import watchlists
from tsdash.store.database import Store
from tsdash.store.runs import queue
from tsdash.web.access import current_user, require_analyst
from tsdash.web.links import parse_address
from tsdash.web.lists.rendering import request_query
from tsdash.web.lists.view import View
from tsdash.web.pages.queue.filtering import Sieve
from tsdash.web.pages.queue.selection import FILTERS, read_selection

Value = TypeVar("Value")

LONGEST_NAME = 60


def act(store: Store) -> Response:
    require_analyst()
    receipt = triage.act(
        store,
        _field("run", int, 0),
        parse_targets(_field("targets", list, [])),
        current_user(),
        verdict=_field("verdict", str, None),
        assignee=current_user() if _field("mine", bool, False) else _field("assignee", str, None),
        note=_field("note", str, None),
    )
    return _answer(receipt)


def undo(store: Store) -> Response:
    require_analyst()
    return _answer(triage.undo(store, current_user(), _field("action", int, None)))


def save_watchlist(store: Store) -> Response:
    require_analyst()
    name = _watchlist_name()
    with store.write() as connection:
        view = _view(connection, parse_address(_field("address", str, ""))[1])
        read_selection(connection, view)  # only filters that work are kept
        watchlists.save(connection, name, watchlist_query(view), current_user(), replace=_field("replace", bool, False))
    return jsonify(message=f"The watchlist “{name}” is saved.")


def remove_watchlist(store: Store) -> Response:
    require_analyst()
    name = _watchlist_name()
    with store.write() as connection:
        watchlists.remove(connection, name)
    return jsonify(message=f"The watchlist “{name}” is removed.")


def watchlist_query(view: View) -> str:
    """The view without its run and page, so that it follows the panel and measure from month to month."""
    kept = {name: text for name, text in view.query.items() if name not in ("run", "page", "panel", "measure")}
    return urlencode({"panel": view.run.panel_name, "measure": view.run.measure, **kept}, safe=",")


def export(store: Store, kind: str) -> Response:
    with store.read() as connection:
        view = _view(connection, request_query())
        selection, _ = read_selection(connection, view)
        sieve = Sieve(connection, view.run, selection)
        keys = sieve.with_further_shifts(sieve.ranked(view.sort, view.descending))
        found = queue.rows(connection, selection.runs, selection.gone, keys)
        rows = [dict(row._mapping) for row in found]
        if selection.gone:
            rows = [row | {"change": "gone", "t_then": row["abs_t"]} for row in rows]
        table = queue_rows.queue_table(connection, view.run, rows)
        content = writer.csv_bytes(table) if kind == "csv" else writer.xlsx_bytes(table)
    name = f"queue-{view.run.measure}-{periods.label(view.run.last_period, view.run.calendar)}.{kind}"
    return send_file(BytesIO(content), as_attachment=True, download_name=name)


def _view(connection: Connection, query: dict[str, str]) -> View:
    view = View.read(connection, "/", query, FILTERS)
    if view is None:
        raise UserError("The store has no run yet.")
    return view


def _watchlist_name() -> str:
    name = " ".join(_field("name", str, "").split())
    if not (0 < len(name) <= LONGEST_NAME and name.isprintable()):
        raise UserError(f"A watchlist needs a name of 1 to {LONGEST_NAME} printable characters.")
    return name


def _field(name: str, kind: type, default: Value) -> Any | Value:
    body = request.get_json(silent=True)
    if not isinstance(body, dict):
        raise UserError("The request must be a JSON object.")
    value = body.get(name)
    if value is not None and type(value) is not kind:
        raise UserError(f"The value of {name} must be of type {kind.__name__}.")
    return default if value is None else value


def _answer(receipt: triage.Receipt) -> Response:
    return jsonify(
        message=receipt.message,
        action=receipt.action_id,
        conflict=bool(receipt.conflicts),
        versions={} if receipt.conflicts else {f"{id_}:{rank}": seen for (id_, rank), seen in receipt.versions.items()},
    )

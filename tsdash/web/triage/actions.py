"""The one route for a triage action, and the one for its undo. Their browser half is assets/triage/actions.js."""

import json
from collections.abc import Iterable
from functools import partial

from dash import Dash
from flask import Response, jsonify

from tsdash.casework import triage
from tsdash.casework.triage_inputs import parse_targets
from tsdash.store.database import Store
from tsdash.web.access import current_user, require_analyst
from tsdash.web.routes import add_route, field


def register(app: Dash, store: Store) -> None:
    add_route(app, "/_queue/act", partial(_act, store), "POST")
    add_route(app, "/_queue/undo", partial(_undo, store), "POST")


def seen(run_id: int, targets: Iterable[tuple[int | str, int | str, int]]) -> str:
    """The `data-seen` of a row or panel: the key and version of each finding that it stands for.

    The versions travel with what is on the screen, so that an action says what its author has seen.
    """
    return json.dumps({"run": run_id, "targets": list(targets)}, separators=(",", ":"))


def _act(store: Store) -> Response:
    require_analyst()
    receipt = triage.act(
        store,
        field("run", int, 0),
        parse_targets(field("targets", list, [])),
        current_user(),
        verdict=field("verdict", str, None),
        assignee=current_user() if field("mine", bool, False) else field("assignee", str, None),
        note=field("note", str, None),
        remind=field("remind", int, None),
    )
    return _answer(receipt)


def _undo(store: Store) -> Response:
    require_analyst()
    return _answer(triage.undo(store, current_user(), field("action", int, None)))


def _answer(receipt: triage.Receipt) -> Response:
    versions = {} if receipt.conflicts else receipt.versions
    return jsonify(
        message=receipt.message,
        action=receipt.action_id,
        conflict=bool(receipt.conflicts),
        versions={":".join(map(str, key)): version for key, version in versions.items()},
    )

"""From the queue's address to what it selects."""

from sqlalchemy import Connection

from tsdash import periods
from tsdash.errors import UserError
from tsdash.runs.flags import NOT_FITTED, TOO_SHORT
from tsdash.store.lists import queue
from tsdash.store.lists.key_filters import Facets
from tsdash.store.runs.run_reading import previous_run
from tsdash.store.tables.base import SERIES
from tsdash.web.links import limits_param, shifts_param
from tsdash.web.lists import keys, memo
from tsdash.web.lists.view import View
from tsdash.web.pages.queue.filtering import Selection, gone_from

FILTERS = (
    *keys.FILTERS,
    "month",
    "pattern",
    "status",
    "assignee",
    "change",
    "all",
    "market",
    "own",
    "group",
    "shifts",
    "totals",
)
PATTERNS = ("regular", "started", "stopped", "sparse", "constant", TOO_SHORT, NOT_FITTED)


def read_selection(connection: Connection, view: View) -> tuple[Selection, Facets]:
    run, previous = view.run, previous_run(connection, view.run)
    view.choice("sort", queue.SORTS)
    change = view.choice("change", queue.CHANGE_FILTERS)
    if previous and view.scope != SERIES and "totals" not in previous.summary:
        previous = None  # all would be new against a run that had no totals
    if change == "gone" and previous is None:
        raise UserError("This run has no earlier one to be compared with.")
    runs = queue.Comparison(
        run.id, previous.id if previous else None, run.measure, limits_param(view.query), view.scope
    )
    facets = memo.census(connection, run, view.scope).facets
    if previous:
        facets = facets.joined(Facets.of(gone_from(connection, run, runs)))
    first = min(run.first_period, previous.first_period) if previous else run.first_period
    last = max(run.last_period, previous.last_period) if previous else run.last_period
    selection = Selection(
        runs=runs,
        keys=keys.key_filter(view, facets, range(first, last + 1)),
        flagged_only=not (view.switch("all") or view.get("shifts")) or bool(change),
        direction=view.direction,
        period=periods.parse(view.get("month")[:40], run.calendar) if view.get("month") else None,
        pattern=view.choice("pattern", PATTERNS),
        status=view.choice("status", queue.STATUS_FILTERS),
        assignee=view.get("assignee"),
        change=change,
        group=view.get("group"),
        shifts=shifts_param(view.query),
    )
    return selection, facets

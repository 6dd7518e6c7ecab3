"""From the queue's address to the rows it selects."""

from sqlalchemy import Connection

from tsdash import periods
from tsdash.errors import UserError
from tsdash.monitor.flags import NOT_FITTED, TOO_SHORT
from tsdash.store import queue, queue_filters
from tsdash.store.queue_filters import Facets
from tsdash.store.runs import previous_run
from tsdash.web.links import limits_param
from tsdash.web.listing import keys
from tsdash.web.listing.memo import remembered
from tsdash.web.listing.view import View

FILTERS = (*keys.FILTERS, "month", "pattern", "status", "assignee", "change", "all", "market", "own")
PATTERNS = ("regular", "started", "stopped", "sparse", "constant", TOO_SHORT, NOT_FITTED)


def read_selection(connection: Connection, view: View) -> tuple[queue.Selection, Facets]:
    run, previous = view.run, previous_run(connection, view.run)
    view.choice("sort", queue.SORTS)
    change = view.choice("change", queue.CHANGE_FILTERS)
    if change == "gone" and previous is None:
        raise UserError("This run has no earlier one to be compared with.")
    source = previous if previous and change == "gone" else run
    facets = remembered(connection, source, queue_filters.facets, source.id)
    selection = queue.Selection(
        run_id=run.id,
        measure=run.measure,
        previous_id=previous.id if previous else None,
        limits=limits_param(view.query),
        keys=keys.key_filter(connection, view, facets),
        flagged_only=not view.switch("all"),
        direction=view.direction,
        period=periods.parse(view.get("month")[:40], run.calendar) if view.get("month") else None,
        pattern=view.choice("pattern", PATTERNS),
        status=view.choice("status", queue.STATUS_FILTERS),
        assignee=view.get("assignee"),
        change=change,
    )
    return selection, facets


def count(connection: Connection, view: View, selection: queue.Selection) -> int:
    if selection.depends_on_triage:
        return queue.count(connection, selection)
    return remembered(connection, view.run, queue.count, selection)

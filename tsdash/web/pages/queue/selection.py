"""From the queue's address to the rows it selects."""

from collections.abc import Callable, Hashable

from sqlalchemy import Connection

from tsdash import periods
from tsdash.errors import UserError
from tsdash.monitor.flags import NOT_FITTED, TOO_SHORT
from tsdash.store import queue
from tsdash.store.queue_filters import Facets
from tsdash.store.runs import previous_run
from tsdash.web.links import limits_param
from tsdash.web.listing import keys
from tsdash.web.listing.memo import Answer, remembered
from tsdash.web.listing.view import PAGE_SIZE, View

FILTERS = (*keys.FILTERS, "month", "pattern", "status", "assignee", "change", "all", "market", "own")
PATTERNS = ("regular", "started", "stopped", "sparse", "constant", TOO_SHORT, NOT_FITTED)
_BLOCK = 4 * PAGE_SIZE


def read_selection(connection: Connection, view: View) -> tuple[queue.Selection, Facets]:
    run, previous = view.run, previous_run(connection, view.run)
    view.choice("sort", queue.SORTS)
    change = view.choice("change", queue.CHANGE_FILTERS)
    if change == "gone" and previous is None:
        raise UserError("This run has no earlier one to be compared with.")
    source = previous if previous and change == "gone" else run
    facets = keys.facets_of(connection, source)
    selection = queue.Selection(
        run_id=run.id,
        measure=run.measure,
        previous_id=previous.id if previous else None,
        limits=limits_param(view.query),
        keys=keys.key_filter(connection, view, source),
        flagged_only=not view.switch("all") or bool(change),
        direction=view.direction,
        period=periods.parse(view.get("month")[:40], run.calendar) if view.get("month") else None,
        pattern=view.choice("pattern", PATTERNS),
        status=view.choice("status", queue.STATUS_FILTERS),
        assignee=view.get("assignee"),
        change=change,
    )
    return selection, facets


def ask(
    connection: Connection, view: View, query: Callable[..., Answer], selection: queue.Selection, *more: Hashable
) -> Answer:
    """Run one of the queue's queries, or remember its answer."""
    stamp = queue.triage_stamp(connection) if selection.depends_on_triage or "status" in more else None
    return remembered(connection, view.run, query, selection, *more, stamp=stamp)


def page_keys(connection: Connection, view: View, selection: queue.Selection, page: int) -> list[queue.Key]:
    """Several pages are sorted at once, for about the price of one."""
    block, start = divmod((page - 1) * PAGE_SIZE, _BLOCK)
    ranked = ask(connection, view, queue.ranked, selection, view.sort, view.descending, block * _BLOCK, _BLOCK)
    return ranked[start : start + PAGE_SIZE]

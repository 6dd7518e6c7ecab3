"""The strip above the queue. It counts under the other filters, so that each number is what a click on it lists."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from tsdash.periods import PER_YEAR
from tsdash.store import queue
from tsdash.web.listing.view import View
from tsdash.web.pages.queue.selection import ask

MOST_TICKS = 10


class Bar(NamedTuple):
    period: int
    falls: int
    rises: int
    tick: str


@dataclass(frozen=True)
class Overview:
    listed: NDArray[np.int64]  # the flagged series that pass every filter
    flagged: int
    open: int
    changes: dict[str, int]  # empty for a first run
    bars: list[Bar]
    tallest: int


def overview(connection: Connection, view: View, selection: queue.Selection) -> Overview:
    """The filter is run once. What is open, new or changed is asked of the whole run, and so is seldom asked anew."""
    whole = queue.Selection(selection.run_id, selection.measure, selection.previous_id, selection.limits)
    filtered = replace(selection, flagged_only=True, period=None, status="", change="")
    flagged = ask(connection, view, queue.shifts, filtered)

    def matching(status: str = "", change: str = "") -> queue.Shifts:
        found, run = flagged, whole
        if change == "gone" and selection.previous_id:
            found = ask(
                connection, view, queue.shifts, replace(filtered, run_id=selection.previous_id, previous_id=None)
            )
            run = replace(whole, change=change)
        if change:
            found = found.among(ask(connection, view, queue.shifts, replace(whole, change=change)))
        if status:
            found = found.among(ask(connection, view, queue.shifts, replace(run, status=status)))
        return found

    def ids(found: queue.Shifts) -> NDArray[np.int64]:
        return (found if selection.period is None else found.where(found.periods == selection.period)).series_ids()

    listed = matching(selection.status, selection.change)
    bars = _bars(view, listed)
    return Overview(
        listed=ids(listed),
        flagged=len(ids(flagged)),
        open=len(ids(matching(status="open"))),
        changes={change: len(ids(matching(change=change))) for change in queue.CHANGE_FILTERS if selection.previous_id},
        bars=bars,
        tallest=max(1, *(bar.falls + bar.rises for bar in bars)),
    )


def _bars(view: View, shifts: queue.Shifts) -> list[Bar]:
    run, per_year = view.run, PER_YEAR[view.run.calendar]
    span = range(shifts.periods.min(initial=run.first_period), shifts.periods.max(initial=run.last_period) + 1)
    every = per_year * -(-len(span) // (per_year * MOST_TICKS))

    def tick(period: int) -> str:
        return "" if period % every else str(period if run.calendar == "undated" else period // per_year)

    falls, rises = (
        np.bincount(shifts.periods[shifts.directions == way] - span.start, minlength=len(span)).tolist()
        for way in (-1, 1)
    )
    return [Bar(period, down, up, tick(period)) for period, down, up in zip(span, falls, rises, strict=True)]

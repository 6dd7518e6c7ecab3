"""The strip above the queue. It counts under the other filters, so that each number is what a click on it lists."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from sqlalchemy import Connection

from tsdash.periods import PER_YEAR
from tsdash.store import queue
from tsdash.web.listing.memo import remembered
from tsdash.web.listing.view import View
from tsdash.web.pages.queue.selection import count

MOST_TICKS = 10


class Bar(NamedTuple):
    period: int
    falls: int
    rises: int
    tick: str


@dataclass(frozen=True)
class Overview:
    flagged: int
    open: int
    changes: dict[str, int]  # empty for a first run
    bars: list[Bar]
    tallest: int


def overview(connection: Connection, view: View, selection: queue.Selection) -> Overview:
    flagged = replace(selection, flagged_only=True, status="", change="")
    changes = queue.CHANGE_FILTERS if selection.previous_id else ()
    every_month = replace(selection, flagged_only=True, period=None)
    if every_month.depends_on_triage:
        shifts = queue.shifts_by_period(connection, every_month)
    else:
        shifts = remembered(connection, view.run, queue.shifts_by_period, every_month)
    bars = _bars(view, shifts)
    return Overview(
        flagged=count(connection, view, flagged),
        open=count(connection, view, replace(flagged, status="open")),
        changes={change: count(connection, view, replace(flagged, change=change)) for change in changes},
        bars=bars,
        tallest=max(1, *(bar.falls + bar.rises for bar in bars)),
    )


def _bars(view: View, shifts: dict[tuple[int, int], int]) -> list[Bar]:
    run, per_year = view.run, PER_YEAR[view.run.calendar]
    ends = [run.first_period, run.last_period, *(period for period, _ in shifts)]
    span = range(min(ends), max(ends) + 1)
    every = per_year * -(-len(span) // (per_year * MOST_TICKS))

    def tick(period: int) -> str:
        return "" if period % every else str(period if run.calendar == "undated" else period // per_year)

    return [Bar(period, shifts.get((period, -1), 0), shifts.get((period, 1), 0), tick(period)) for period in span]

"""The strip above the queue. It counts under the other filters, so that each number is what a click on it lists."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tsdash.periods import PER_YEAR
from tsdash.store.runs.run_reading import Run
from tsdash.web.pages.queue.filtering import FilteredShifts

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
    changes: dict[str, int]  # empty for a first run; lately counts only what is not closed
    bars: list[Bar]
    tallest: int


def overview(listed: FilteredShifts) -> Overview:
    selection, now, changes = listed.selection, listed.switched(gone=False), {}
    if selection.runs.previous_id:
        gone = listed.switched(gone=True)
        changes = {change: now.count(now.flagged(change)) for change in ("new", "clear", "revised", "changed")}
        changes["lately"] = now.count(now.with_status(now.flagged("lately"), "open"))
        changes["gone"] = gone.count(gone.flagged())
    drawn = listed.with_status(listed.flagged(selection.change), selection.status)
    bars = _bars(listed.run, listed.shifts["month"][drawn].astype(np.int64), listed.shifts["direction"][drawn])
    return Overview(
        flagged=now.count(now.flagged()),
        open=now.count(now.with_status(now.flagged(), "open")),
        changes=changes,
        bars=bars,
        tallest=max(1, *(bar.falls + bar.rises for bar in bars)),
    )


def _bars(run: Run, periods: NDArray[np.int64], directions: NDArray[np.float64]) -> list[Bar]:
    per_year = PER_YEAR[run.calendar]
    span = range(periods.min(initial=run.first_period), periods.max(initial=run.last_period) + 1)
    every = per_year * -(-len(span) // (per_year * MOST_TICKS))

    def tick(period: int) -> str:
        return "" if period % every else str(period if run.calendar == "undated" else period // per_year)

    falls, rises = (
        np.bincount(periods[directions == way] - span.start, minlength=len(span)).tolist() for way in (-1, 1)
    )
    return [Bar(period, down, up, tick(period)) for period, down, up in zip(span, falls, rises, strict=True)]

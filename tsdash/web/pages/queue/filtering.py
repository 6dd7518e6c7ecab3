"""Applying a selection to a run. The queue has one row for each series: the strongest of its shifts that pass."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from tsdash.casework import novelty
from tsdash.casework.novelty import Novelty
from tsdash.leads.reporting_changes import MIN_FLOWS
from tsdash.runs.flags import Limits
from tsdash.store.casework import verdicts
from tsdash.store.casework.findings import ShiftKey
from tsdash.store.lists import queue
from tsdash.store.lists.columns import Columns, Mask, Places
from tsdash.store.lists.key_filters import KeyFilter
from tsdash.store.runs.run_reading import Run, get_run
from tsdash.store.tables.base import SERIES
from tsdash.web.lists import memo
from tsdash.web.pages.queue.folding import Fold, Group, find_groups


@dataclass(frozen=True)
class Selection:
    runs: queue.Comparison
    keys: KeyFilter
    flagged_only: bool
    direction: int
    period: int | None
    pattern: str
    status: str
    assignee: str
    change: str
    group: str = ""  # the key of the one group that is listed, unfolded
    shifts: tuple[tuple[int, int], ...] = ()  # series and rank of the only shifts that are listed

    @property
    def gone(self) -> bool:
        return self.change == "gone"

    @property
    def source_id(self) -> int:
        """The run whose rows are listed: what is gone exists only in the previous one."""
        return self.runs.previous_id if self.gone and self.runs.previous_id else self.runs.run_id

    @property
    def extent(self) -> queue.Extent:
        """Of a run, the shifts that can pass, and those that groups are made of."""
        scope, own, usual = self.runs.scope, self.runs.limits, Limits()
        if self.shifts and not self.group:
            return queue.Extent(scope, series_ids=tuple(series_id for series_id, _ in self.shifts))
        widest = Limits(max(own.q, usual.q), min(own.market, usual.market), min(own.own, usual.own))
        return queue.Extent(scope, widest if self.flagged_only else None)


def shifts_of(connection: Connection, run: Run, extent: queue.Extent) -> Columns:
    kept = memo.parts if extent.series_ids else memo.whole_runs
    return kept.get(connection, run, ("shifts", extent), lambda: queue.shifts(connection, run.id, extent))


def gone_from(connection: Connection, run: Run, runs: queue.Comparison) -> Columns:
    return memo.parts.get(connection, run, ("gone", runs), lambda: queue.gone_shifts(connection, runs))


class FilteredShifts:
    """The shifts that a selection draws on, and which of them pass each of its filters."""

    def __init__(self, connection: Connection, run: Run, selection: Selection) -> None:
        self._connection, self.run, self.selection = connection, run, selection
        runs, extent = selection.runs, selection.extent
        self._source = runs if selection.gone else extent  # places and masks hold for that source only
        self.shifts = gone_from(connection, run, runs) if selection.gone else shifts_of(connection, run, extent)

    def switched(self, gone: bool) -> "FilteredShifts":
        """The same filters on the shifts that are gone, or on those of this run."""
        if gone == self.selection.gone:
            return self
        return FilteredShifts(self._connection, self.run, replace(self.selection, change="gone" if gone else ""))

    @cached_property
    def narrowed(self) -> Mask:
        """By the filters that the overview does not offer: all but flag, change, status and month."""
        selection, shifts = self.selection, self.shifts
        passing = selection.keys.passing(shifts)
        if selection.direction:
            passing &= shifts["direction"] == selection.direction
        if selection.pattern:
            passing &= shifts.among("pattern", [selection.pattern])
        if selection.assignee:
            passing &= self._triaged("assignee", selection.assignee)
        if selection.shifts:
            passing &= np.isin(queue.codes_of(shifts), list(map(queue.code_of, selection.shifts)))
        if selection.group:
            passing &= self._mask(self.opened.places if self.opened else np.zeros(0, np.intp))
        return passing

    @cached_property
    def groups(self) -> list[Group]:
        """The run's suspected changes in reporting. They depend on no filter, and on no user's limits."""
        if self.selection.gone or self.selection.runs.scope != SERIES:
            return []
        runs = self.selection.runs._replace(limits=Limits())
        regular = memo.census(self._connection, self.run, SERIES).regular
        return memo.parts.get(
            self._connection,
            self.run,
            ("groups", self._source, runs),
            lambda: find_groups(self.run, self.shifts, self._among(queue.flagged, runs, ""), regular),
        )

    @property
    def opened(self) -> Group | None:
        return next((group for group in self.groups if group.key == self.selection.group), None)

    @cached_property
    def novelties(self) -> dict[ShiftKey, Novelty]:
        """Why each new shift is new."""
        runs = self.selection.runs

        def work_out() -> dict[ShiftKey, Novelty]:
            previous = get_run(self._connection, runs.previous_id) if runs.previous_id else None
            return novelty.of_shifts(self._connection, self.run, previous, runs.limits, runs.scope)

        return memo.parts.get(self._connection, self.run, ("novelties", runs), work_out)

    def flagged(self, change: str = "") -> Mask:
        if self.selection.gone:
            return self.narrowed
        if change in novelty.NAMES:
            question = ("novel", self._source, self.selection.runs, change)
            return self.narrowed & memo.parts.get(self._connection, self.run, question, lambda: self._novel(change))
        return self.narrowed & self._among(queue.flagged, self.selection.runs, change)

    def _novel(self, why: str) -> Mask:
        codes = [queue.code_of(key) for key, reason in self.novelties.items() if reason == why]
        return np.isin(queue.codes_of(self.shifts), codes)

    def with_status(self, passing: Mask, status: str) -> Mask:
        if not status:
            return passing
        if status == "open":
            return passing & ~self._triaged("status", "closed")
        if status == "new":  # a shift without a finding is not reviewed either
            return passing & (self._progress == 0)
        return passing & self._triaged("status" if status in verdicts.STATUSES else "outcome", status)

    def in_month(self, passing: Mask) -> Mask:
        return passing if self.selection.period is None else passing & (self.shifts["month"] == self.selection.period)

    def count(self, passing: Mask) -> int:
        """Of series, in the chosen month."""
        return len(self._strongest(self.in_month(passing)))

    @cached_property
    def selected(self) -> Mask:
        selection = self.selection
        passing = self.flagged(selection.change) if selection.flagged_only else self.narrowed
        return self.in_month(self.with_status(passing, selection.status))

    def ranked(self, sort: str, descending: bool) -> list[queue.Key]:
        """The strongest selected shift of each series, in order."""
        return self.keys(self._sorted(self._strongest(self.selected), sort, descending))

    @cached_property
    def folds(self) -> list[Fold]:
        """The groups of which enough pass the filters to be worth one row."""
        if self.selection.group or self.selection.shifts:
            return []
        folds = (Fold.of(group, self.shifts, self.selected) for group in self.groups)
        return [fold for fold in folds if len(fold.places) >= MIN_FLOWS]

    @cached_property
    def unfolded(self) -> Places:
        """The shifts with a row of their own. A series of a group keeps one for a shift at another time."""
        passing = self.selected.copy()
        for fold in self.folds:
            passing[fold.places] = False
        return self._strongest(passing)

    def page(self, sort: str, descending: bool, rows: slice) -> list[queue.Key | Fold]:
        """Those rows of the list. A group stands where the first of its shifts would."""
        first = {int(self._sorted(fold.places, sort, descending, 1)[0]): fold for fold in self.folds}
        places = self._sorted(np.r_[self.unfolded, np.fromiter(first, np.intp)], sort, descending, rows.stop)[rows]
        return [first.get(place, key) for place, key in zip(places.tolist(), self.keys(places), strict=True)]

    def _sorted(self, places: Places, sort: str, descending: bool, limit: int | None = None) -> Places:
        by = self._progress if sort == "status" else self.shifts[sort]
        return self.shifts.sort(self._mask(places), by, descending, limit)

    def _mask(self, places: Places) -> Mask:
        chosen = np.zeros(len(self.shifts), bool)
        chosen[places] = True
        return chosen

    def with_further_shifts(self, keys: list[queue.Key]) -> list[queue.Key]:
        """Each of `keys`, followed by the other selected shifts of its series."""
        of_series: dict[int, list[queue.Key]] = {key.series_id: [] for key in keys}
        for key in self.keys(np.flatnonzero(self.selected)):
            of_series[key.series_id].append(key)
        return [key for shifts in of_series.values() for key in shifts]

    def _strongest(self, passing: Mask) -> Places:
        places = np.flatnonzero(passing)
        series_ids, first = self.shifts["series_id"][places], np.ones(len(places), bool)
        first[1:] = series_ids[1:] != series_ids[:-1]
        return places[first]

    def keys(self, places: Places) -> list[queue.Key]:
        ids, ranks = (self.shifts[name][places].astype(int).tolist() for name in queue.Key._fields)
        return list(map(queue.Key, ids, ranks))

    @cached_property
    def _progress(self) -> NDArray[np.int8]:
        """0 for not reviewed, 1 for in review, 2 for closed."""
        return self._triaged("status", "in review") + 2 * self._triaged("status", "closed").astype(np.int8)

    @cached_property
    def _triage_stamp(self) -> int | None:
        return queue.triage_stamp(self._connection)

    def _triaged(self, field: str, value: str) -> Mask:
        source = self.selection.source_id, self.selection.runs.measure
        return self._among(queue.triaged, *source, field, value, stamp=self._triage_stamp)

    def _among(self, query: Callable[..., queue.Codes], *arguments: Hashable, stamp: Hashable = None) -> Mask:
        def work_out() -> Mask:
            return np.isin(queue.codes_of(self.shifts), query(self._connection, *arguments))

        return memo.parts.get(self._connection, self.run, (self._source, query, arguments, stamp), work_out)

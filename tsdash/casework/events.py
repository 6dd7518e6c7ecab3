"""Events: the flagged shifts of one product and origin, in one direction and at one time, across destinations."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from sqlalchemy import Connection

from tsdash.runs.flags import Limits
from tsdash.store.casework.verdicts import NEAR
from tsdash.store.runs import shifts
from tsdash.store.runs.result_reading import flagged_clause
from tsdash.store.runs.run_reading import Run
from tsdash.store.runs.shifts import Shift


@dataclass(frozen=True)
class Event:
    flow: str
    product: str
    origin: str
    direction: int
    unit: str
    label: str | None
    period: int  # every member is within two periods of it
    members: list[Shift]  # the largest first

    @property
    def volume(self) -> float:
        return sum(member.volume for member in self.members)

    @property
    def destinations(self) -> list[str]:
        return list(dict.fromkeys(member.destination for member in self.members))

    @property
    def anchor(self) -> tuple[int, int]:
        """The series and rank of its largest member. Any member identifies an event."""
        return self.members[0].series_id, self.members[0].rank


def flagged_shifts(connection: Connection, run: Run, destination: str | None = None) -> list[Shift]:
    return shifts.matching(connection, run.id, run.measure, flagged_clause(Limits()), destination)


def event_of(connection: Connection, run: Run, series_id: int, rank: int = 0) -> Event | None:
    """The event that this shift is a member of, if it is flagged."""
    shift = shifts.one(connection, run.id, run.measure, series_id, rank)
    if shift is None:
        return None
    near = shifts.under_heading(connection, run.id, run.measure, run.panel_id, shift.product, flagged_clause(Limits()))
    return next((event for event in group(s for s in near if _key(s) == _key(shift)) if shift in event.members), None)


def group(flagged: Iterable[Shift]) -> list[Event]:
    """The events that these shifts make, the largest volume first."""
    alike = defaultdict(list)
    for shift in flagged:
        alike[_key(shift)].append(shift)
    events = [
        Event(*key, label=members[0].label, period=period, members=members)
        for key, candidates in alike.items()
        for period, members in _split_by_time(candidates)
    ]
    return sorted(events, key=lambda event: (-abs(event.volume), event.anchor))


def _key(shift: Shift) -> tuple[str, str, str, int, str]:
    return shift.flow, shift.product, shift.origin, shift.direction, shift.unit


def _split_by_time(candidates: list[Shift]) -> Iterator[tuple[int, list[Shift]]]:
    """Take the fullest window of five periods, again and again. Chaining neighbours would let an event drift."""
    left = sorted(candidates, key=lambda shift: (-abs(shift.volume), shift.series_id, shift.rank))
    while len(left) > 1:
        centres = sorted({shift.period + offset for shift in left for offset in range(-NEAR, NEAR + 1)})
        windows = [(centre, [shift for shift in left if abs(shift.period - centre) <= NEAR]) for centre in centres]
        centre, members = max(windows, key=lambda window: _fullness(*window))
        yield centre, members
        left = [shift for shift in left if abs(shift.period - centre) > NEAR]
    if left:
        yield left[0].period, left


def _fullness(centre: int, members: list[Shift]) -> tuple[int, float, float, int]:
    return (
        len({member.destination for member in members}),
        sum(abs(member.volume) for member in members),
        -sum(abs(member.volume * (member.period - centre)) for member in members),
        -sum(abs(member.period - centre) for member in members),
    )

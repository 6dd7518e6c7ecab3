"""Where the trade went: opposite shifts at about the same time, in flows that differ in one part of the key."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import Connection

from tsdash.periods import PER_YEAR
from tsdash.store.runs import shifts
from tsdash.store.runs.run_reading import Run
from tsdash.store.runs.shifts import Shift

WINDOW_MONTHS = 6
# Not the queue's q-value: only a few flows are looked at here, and each piece of a diversion may be small.
P_VALUE = 0.05

TITLES = {
    "origins": "Same product, other origins",
    "products": "Related products, same origin",
    "destinations": "Same product and origin, other destinations",
}
_DIFFERS_IN = {"origins": "origin", "products": "product", "destinations": "destination"}


@dataclass(frozen=True)
class Counterpart:
    """One origin, product or destination. Series, rank and t are its largest part's; the period is a mean by size."""

    series_id: int
    rank: int
    product: str
    origin: str
    destination: str  # "" where it is summed over several
    label: str | None
    period: int
    height: float
    volume: float
    t: float
    share: float | None  # of the volume that it is a counterpart to
    score: float  # 1 for the same size in the same period
    parts: tuple[Shift, ...]

    @property
    def series_ids(self) -> list[int]:
        return list(dict.fromkeys(part.series_id for part in self.parts))


@dataclass(frozen=True)
class Group:
    """The counterparts of one kind. The kinds are rival explanations, so their shares are never added."""

    kind: str
    title: str
    members: list[Counterpart]  # the closest first
    share: float | None  # None in a run on price, where no volume is lost


def counterparts(connection: Connection, run: Run, series_id: int, rank: int = 0) -> list[Group]:
    """The three kinds of counterpart of one shift; none at all without a shift, or for a series that is not trade."""
    shift = shifts.one(connection, run.id, run.measure, series_id, rank)
    if shift is None:
        return []
    window = WINDOW_MONTHS * PER_YEAR[run.calendar] // 12
    opposite = shifts.significant(P_VALUE, -shift.direction, shift.period - window, shift.period + window)
    heading = _heading(shift.product) or shift.product
    candidates = shifts.under_heading(connection, run.id, run.measure, run.panel_id, heading, opposite)
    return _ranked(shift, candidates, window, by_price=run.measure == "price")


def _ranked(subject: Shift, opposite: Sequence[Shift], window: int, by_price: bool) -> list[Group]:
    kinds: dict[str, list[Shift]] = {kind: [] for kind in TITLES}
    for shift in opposite:
        if (shift.flow, shift.unit) != (subject.flow, subject.unit):
            continue
        same = (
            shift.product == subject.product,
            shift.origin == subject.origin,
            shift.destination == subject.destination,
        )
        if same == (True, False, True):
            kinds["origins"].append(shift)
        elif same == (False, True, True) and _related(shift.product, subject.product):
            kinds["products"].append(shift)
        elif same == (True, True, False):
            kinds["destinations"].append(shift)
    kinds["products"] = _one_level(kinds["products"], subject.product)

    groups = []
    for kind, found in kinds.items():
        parts = defaultdict(list)
        for shift in found:
            parts[getattr(shift, _DIFFERS_IN[kind])].append(shift)
        members = [_counterpart(some, subject, window, by_price) for some in parts.values()]
        members.sort(key=lambda one: (one.product[:6] != subject.product[:6], -one.score, one.series_id))
        share = None if by_price else sum(member.share or 0.0 for member in members)
        groups.append(Group(kind, TITLES[kind], members, share))
    return groups


def _counterpart(parts: list[Shift], subject: Shift, window: int, by_price: bool) -> Counterpart:
    def size(some: Sequence[Shift]) -> float:
        # Prices do not add up over destinations.
        return abs(sum(shift.height for shift in some)) / (len(some) if by_price else 1)

    parts = sorted(parts, key=lambda part: (-abs(part.height), part.series_id, part.rank))
    largest, own, wanted, period = parts[0], size(parts), size([subject]), subject.period
    weight = sum(abs(part.height) for part in parts) or 1.0
    gap = sum(abs(part.height * (part.period - period)) for part in parts) / weight
    in_time = 1 / (1 + gap / window)  # gentle, since a new route takes months to build up
    in_size = min(own, wanted) / max(own, wanted) if wanted else 0.0
    return Counterpart(
        series_id=largest.series_id,
        rank=largest.rank,
        product=largest.product,
        origin=largest.origin,
        destination=largest.destination if len({part.destination for part in parts}) == 1 else "",
        label=largest.label,
        period=period + round(sum(abs(part.height) * (part.period - period) for part in parts) / weight),
        height=largest.direction * own,
        volume=sum(part.volume for part in parts),
        t=largest.t,
        share=None if by_price or not wanted else own / wanted,
        score=in_time * in_size,
        parts=tuple(parts),
    )


def _heading(product: str) -> str | None:
    """The HS4 heading, where the product is a code. Confidential codes have letters further on."""
    return product[:4] if len(product) >= 4 and product[:4].isdigit() else None


def _nested(one: str, other: str) -> bool:
    return one.startswith(other) or other.startswith(one)


def _related(one: str, other: str) -> bool:
    return _heading(one) is not None and _heading(one) == _heading(other) and not _nested(one, other)


def _one_level(found: list[Shift], product: str) -> list[Shift]:
    """A parent code holds its children's trade again. Keep whichever is nearer to the product's own level."""
    kept: list[str] = []
    for code in sorted({shift.product for shift in found}, key=lambda c: (abs(len(c) - len(product)), -len(c), c)):
        if not any(_nested(code, other) for other in kept):
            kept.append(code)
    return [shift for shift in found if shift.product in kept]

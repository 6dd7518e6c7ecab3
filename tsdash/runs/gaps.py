"""Telling periods that were not reported from periods without trade.

One series cannot show the difference, nor can one partner: a flow may really stop. So a stretch is a
gap only where every series of a reporter, of its intra-EU trade, or of a product is silent in it, and
many series of several partners were steady just before or after.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from tsdash import periods
from tsdash.periods import Calendar
from tsdash.reference.countries import in_eu
from tsdash.store.data.panels import SeriesKey

Mask = NDArray[np.bool_]
Kind = Literal["reporter", "intra", "product"]
Group = tuple[Kind, str, str]  # with the flow, and the reporter or product

MIN_PARTNERS, MIN_SERIES = 4, 5  # in the median period beside the stretch
STEADY = 0.8  # of the year beside the stretch has trade, so that the off season is no gap
MIN_PERIODS = 3
# Reported with intra-EU trade: Northern Ireland, and intra-EU stores and unspecified or secret partners.
INTRA_CODES = frozenset({"XI", "QR", "QV", "QY"})


@dataclass(frozen=True)
class Gap:
    kind: Kind
    flow: str
    code: str
    start: int  # indices into the window
    stop: int


@dataclass
class _Activity:
    series: NDArray[np.int64]  # with a figure, in each period
    partners: dict[str, Mask] = field(default_factory=dict)


class Gaps:
    """Shown every series of a window with `observe`, it knows their gaps after `infer`."""

    def __init__(self, first: int, length: int, calendar: Calendar) -> None:
        self.first, self.length, self.calendar = first, length, calendar
        self._activity: dict[Group, _Activity] = {}
        self._found: dict[Group, list[Gap]] = {}
        self._membership: dict[str, Mask] = {}

    def observe(self, key: SeriesKey, reported: Mask) -> None:
        for group, covered in self._groups(key):
            if group not in self._activity:
                self._activity[group] = _Activity(np.zeros(self.length, np.int64))
            # Those codes may be published ahead of the rest, so they are no sign that it is there.
            if group[0] != "intra" or key.partner not in INTRA_CODES:
                activity, active = self._activity[group], reported & covered
                activity.series += active
                activity.partners[key.partner] = active | activity.partners.get(key.partner, False)

    def infer(self) -> None:
        silences = [
            (Gap(*group, start, stop), self._evidence(activity, start, stop))
            for group, activity in sorted(self._activity.items())
            for start, stop in _stretches(activity.series == 0)
            if group[0] != "product" or self._in_whole_years(start, stop)
        ]
        plain = {gap for gap, (partners, count) in silences if partners >= MIN_PARTNERS and count >= MIN_SERIES}
        # A small member state has few intra-EU partners. Its silence counts where it is that of a large one.
        late = {(gap.flow, gap.start, gap.stop) for gap in plain if gap.kind == "intra"}
        whole = {(gap.flow, gap.code, gap.start, gap.stop) for gap in plain if gap.kind == "reporter"}
        for gap, (partners, _) in silences:
            if gap.kind == "intra" and (gap.flow, gap.code, gap.start, gap.stop) in whole:
                continue
            if gap in plain or (gap.kind == "intra" and partners >= 1 and (gap.flow, gap.start, gap.stop) in late):
                self._found.setdefault((gap.kind, gap.flow, gap.code), []).append(gap)
        self._activity.clear()

    def of_series(self, key: SeriesKey, reported: Mask) -> tuple[Mask, str | None]:
        """The periods in which the series is missing and not zero, and why."""
        missing, notes = np.zeros(self.length, bool), []
        for group, covered in self._groups(key) if self._found else ():
            for gap in self._found.get(group, ()):
                inside = np.zeros(self.length, bool)
                inside[gap.start : gap.stop] = True
                if (new := inside & covered & ~reported & ~missing).any():
                    missing |= new
                    notes.append(self._sentence(gap, [gap.code]))
        return missing, " ".join(notes) or None

    def notes(self) -> list[str]:
        """One sentence for each stretch, naming all who share it."""
        codes = defaultdict(list)
        for gaps in self._found.values():
            for gap in gaps:
                codes[Gap(gap.kind, gap.flow, "", gap.start, gap.stop)].append(gap.code)
        return [self._sentence(gap, names) for gap, names in codes.items()]

    def _groups(self, key: SeriesKey) -> Iterator[tuple[Group, Mask | bool]]:
        if not key.is_trade or self.calendar == "undated":
            return
        yield ("reporter", key.flow, key.reporter), True
        yield ("product", key.flow, key.product), True
        intra = self._member(key.reporter) & self._member(key.partner)
        if intra.any():
            yield ("intra", key.flow, key.reporter), intra

    def _member(self, code: str) -> Mask:
        if code not in self._membership:
            step = 12 // periods.PER_YEAR[self.calendar]
            months = range(self.first * step, (self.first + self.length) * step, step)
            self._membership[code] = np.array([code in INTRA_CODES or in_eu(code, month) for month in months])
        return self._membership[code]

    def _evidence(self, activity: _Activity, start: int, stop: int) -> tuple[float, float]:
        """The usual numbers of partners and series in the steadier of the years before and after."""
        year = periods.PER_YEAR[self.calendar]
        partners = sum(activity.partners.values(), np.zeros(self.length, np.int64))
        sides = [slice(max(0, start - year), start), slice(stop, stop + year)]
        # Part of a year may be all high season, so it speaks only where the window holds no more.
        needed = max(MIN_PERIODS, *(len(partners[side]) for side in sides))
        steady = [side for side in sides if len(partners[side]) >= needed and np.mean(partners[side] > 0) >= STEADY]
        usual = [(float(np.median(partners[side])), float(np.median(activity.series[side]))) for side in steady]
        return max(usual, default=(0.0, 0.0))

    def _in_whole_years(self, start: int, stop: int) -> bool:
        """Codes change in January only."""
        year = periods.PER_YEAR[self.calendar]
        return all(edge in (0, self.length) or (self.first + edge) % year == 0 for edge in (start, stop))

    def _sentence(self, gap: Gap, codes: Sequence[str]) -> str:
        first, last = (periods.label(self.first + index, self.calendar) for index in (gap.start, gap.stop - 1))
        when = first if first == last else f"{first} to {last}"
        who = ", ".join(codes[:30]) + (f" and {len(codes) - 30:,} more" if len(codes) > 30 else "")
        several = len(codes) > 1
        if gap.kind == "product":
            cause = f"product code{'s' * several} {who} seem{'s' * (not several)} not to have been in use"
        else:
            part = "intra-EU " * (gap.kind == "intra")
            cause = f"{who} {'have' if several else 'has'} published no {part}{gap.flow}s"
        return f"Missing, not zero, in {when}: {cause}."


def _stretches(mask: Mask) -> list[list[int]]:
    """Start and stop of each unbroken stretch of True."""
    return list(np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2).tolist())

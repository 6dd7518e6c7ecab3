"""Telling periods that were not reported from periods without trade.

One series cannot show the difference, nor can one partner: a flow may really stop. So a stretch is a
gap only where every series of a reporter, of its intra-EU trade, or of a product is silent in it, and
many series of several partners were steady just before or after. Where the table of code changes knows a
January, it alone says whether a product's code was in use.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import astuple, dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from tsdash import periods
from tsdash.periods import Calendar
from tsdash.reference.code_changes import CodeChanges
from tsdash.reference.countries import in_eu
from tsdash.store.data.panels import Keys, product_starts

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
    """How many series, and how many partners, have a figure in each period."""

    series: NDArray[np.int64]
    partners: NDArray[np.int64]


class Gaps:
    """Shown every series of a window with `observe`, it knows their gaps after `infer`."""

    def __init__(self, first: int, length: int, calendar: Calendar, changes: CodeChanges | None = None) -> None:
        self.first, self.length, self.calendar = first, length, calendar
        self._changes = changes or CodeChanges()
        self._explained: dict[Gap, str] = {}  # by the table
        self._routes: dict[tuple[str, str, str], int] = {}  # flow, reporter and partner: the row in `_series`
        self._series = np.zeros((0, length), np.int32)  # with a figure
        self._silences: list[tuple[Gap, tuple[float, float]]] = []
        self._found: dict[Group, list[Gap]] = {}
        self._membership: dict[str, Mask] = {}

    def observe(self, keys: Keys, reported: Mask) -> None:
        """Take in whole products: their keys, and for series x periods whether there is a figure."""
        if self.calendar == "undated":
            return
        keys, reported = keys[keys["is_trade"]], reported[keys["is_trade"]]
        routes = zip(keys["flow"], keys["reporter"], keys["partner"], strict=True)
        rows = np.array([self._routes.setdefault(route, len(self._routes)) for route in routes], np.intp)
        if (more := len(self._routes) - len(self._series)) > 0:
            self._series = np.pad(self._series, ((0, more), (0, 0)))
        np.add.at(self._series, rows, reported)
        for start, stop in pairwise([*product_starts(keys), len(keys)]):
            if not (series := reported[start:stop].sum(axis=0)).all():
                names, partner = np.unique(keys["partner"][start:stop], return_inverse=True)
                active = np.zeros((len(names), self.length), bool)
                np.logical_or.at(active, partner, reported[start:stop])
                group: Group = ("product", keys["flow"][start], keys["product"][start])
                self._note_silences(group, _Activity(series, active.sum(axis=0)))
                self._note_code_changes(group, series == 0)

    def infer(self) -> None:
        """Decide which silences are gaps."""
        for group, activity in self._reporters().items():
            self._note_silences(group, activity)
        silences = sorted(self._silences, key=lambda silence: astuple(silence[0]))
        plain = {gap for gap, (partners, count) in silences if partners >= MIN_PARTNERS and count >= MIN_SERIES}
        # A small member state has few intra-EU partners. Its silence counts where it is that of a large one.
        late = {(gap.flow, gap.start, gap.stop) for gap in plain if gap.kind == "intra"}
        whole = {(gap.flow, gap.code, gap.start, gap.stop) for gap in plain if gap.kind == "reporter"}
        for gap, (partners, _) in silences:
            if gap.kind == "intra" and (gap.flow, gap.code, gap.start, gap.stop) in whole:
                continue
            if gap in plain or (gap.kind == "intra" and partners >= 1 and (gap.flow, gap.start, gap.stop) in late):
                self._found.setdefault((gap.kind, gap.flow, gap.code), []).append(gap)
        for gap in self._explained:
            self._found.setdefault((gap.kind, gap.flow, gap.code), []).insert(0, gap)

    def of_series(self, keys: Keys, reported: Mask) -> tuple[Mask, NDArray[np.object_]]:
        """The periods in which each series is missing and not zero, and why."""
        missing, notes = np.zeros(reported.shape, bool), np.full(len(keys), None)
        kinds: tuple[Kind, ...] = ("reporter", "product", "intra")
        for kind in kinds if self._found else ():
            codes = keys["product" if kind == "product" else "reporter"]
            for flow, code in set(zip(keys["flow"], codes, strict=True)):
                for gap in self._found.get((kind, flow, code), ()):
                    rows = np.flatnonzero(keys["is_trade"] & (keys["flow"] == flow) & (codes == code))
                    new = ~reported[rows] & ~missing[rows]
                    new[:, : gap.start] = new[:, gap.stop :] = False
                    if kind == "intra" and len(rows):
                        new &= self._member(code) & np.array([self._member(one) for one in keys["partner"][rows]])
                    missing[rows] |= new
                    sentence, told = self._explained.get(gap) or self._sentence(gap, [code]), rows[new.any(axis=1)]
                    notes[told] = [f"{note} {sentence}" if note else sentence for note in notes[told]]
        return missing, notes

    def notes(self) -> list[str]:
        """One sentence for each stretch, naming all who share it."""
        codes = defaultdict(list)
        for gaps in self._found.values():
            for gap in (gap for gap in gaps if gap not in self._explained):
                codes[Gap(gap.kind, gap.flow, "", gap.start, gap.stop)].append(gap.code)
        changed = len({gap.code for gap in self._explained})
        by_table = [f"Codes that began or ended by the table of code changes: {changed:,}."] if changed else []
        return [self._sentence(gap, names) for gap, names in codes.items()] + by_table

    def _reporters(self) -> dict[Group, _Activity]:
        """The activity of each reporter, and of its intra-EU trade."""
        found: dict[Group, _Activity] = defaultdict(lambda: _Activity(*np.zeros((2, self.length), np.int64)))
        for (flow, reporter, partner), series in zip(self._routes, self._series, strict=True):
            parts: list[tuple[Group, NDArray[np.int32]]] = [(("reporter", flow, reporter), series)]
            if (intra := self._member(reporter) & self._member(partner)).any():
                # Those codes may be published ahead of the rest, so they are no sign that it is there.
                parts.append((("intra", flow, reporter), series * (intra & (partner not in INTRA_CODES))))
            for group, counted in parts:
                found[group].series += counted
                found[group].partners += counted > 0
        return found

    def _note_silences(self, group: Group, activity: _Activity) -> None:
        self._silences += [
            (Gap(*group, start, stop), self._evidence(activity, start, stop))
            for start, stop in stretches(activity.series == 0)
            if group[0] != "product" or self._may_be_code_change(start, stop)
        ]

    def _note_code_changes(self, group: Group, silent: Mask) -> None:
        """A silence is a gap from the January in which the code ended, or up to the one in which it began."""
        year, code = periods.PER_YEAR[self.calendar], group[2]
        for start, stop in stretches(silent) if self._changes else ():
            for january in range(start + -(self.first + start) % year, stop + 1, year):
                number = (self.first + january) // year
                for way, edge, part in ((-1, start, (january, stop)), (1, stop, (start, january))):
                    exact = january == edge and 0 < edge < self.length
                    if part[0] < part[1] and self._changes.out_of_use(code, number, way, exact):
                        gap = Gap(*group, *part)
                        cause = self._changes.explains(code, 12 * number, way, complete=True)
                        self._explained[gap] = f"{cause} So it is missing, not zero, in {self._when(gap)}."

    def _member(self, code: str) -> Mask:
        if code not in self._membership:
            step = 12 // periods.PER_YEAR[self.calendar]
            months = range(self.first * step, (self.first + self.length) * step, step)
            self._membership[code] = np.array([code in INTRA_CODES or in_eu(code, month) for month in months])
        return self._membership[code]

    def _evidence(self, activity: _Activity, start: int, stop: int) -> tuple[float, float]:
        """The usual numbers of partners and series in the steadier of the years before and after."""
        year = periods.PER_YEAR[self.calendar]
        partners = activity.partners
        sides = [slice(max(0, start - year), start), slice(stop, stop + year)]
        # Part of a year may be all high season, so it speaks only where the window holds no more.
        needed = max(MIN_PERIODS, *(len(partners[side]) for side in sides))
        steady = [side for side in sides if len(partners[side]) >= needed and np.mean(partners[side] > 0) >= STEADY]
        usual = [(float(np.median(partners[side])), float(np.median(activity.series[side]))) for side in steady]
        return max(usual, default=(0.0, 0.0))

    def _may_be_code_change(self, start: int, stop: int) -> bool:
        """Codes change in January only, and the table needs no guess for the Januaries that it knows."""
        edges = [
            divmod(self.first + edge, periods.PER_YEAR[self.calendar]) for edge in {start, stop} - {0, self.length}
        ]
        known = bool(edges) and all(self._changes.covers(year) for year, _ in edges)
        return not known and not any(offset for _, offset in edges)

    def _when(self, gap: Gap) -> str:
        first, last = (periods.label(self.first + index, self.calendar) for index in (gap.start, gap.stop - 1))
        return first if first == last else f"{first} to {last}"

    def _sentence(self, gap: Gap, codes: Sequence[str]) -> str:
        who = ", ".join(codes[:30]) + (f" and {len(codes) - 30:,} more" if len(codes) > 30 else "")
        several = len(codes) > 1
        if gap.kind == "product":
            cause = f"product code{'s' * several} {who} seem{'s' * (not several)} not to have been in use"
        else:
            part = "intra-EU " * (gap.kind == "intra")
            cause = f"{who} {'have' if several else 'has'} published no {part}{gap.flow}s"
        return f"Missing, not zero, in {self._when(gap)}: {cause}."


def stretches(mask: Mask) -> list[list[int]]:
    """Start and stop of each unbroken stretch of True."""
    return list(np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2).tolist())

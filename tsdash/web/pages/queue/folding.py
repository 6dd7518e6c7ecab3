"""Shifts that look like one change in reporting take one row of the queue, so that they do not bury the rest."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tsdash import periods
from tsdash.leads.reporting_changes import sweeping
from tsdash.store.lists.columns import Columns, Mask, Places
from tsdash.store.runs.run_reading import Run


@dataclass(frozen=True, eq=False)
class Group:
    """The flagged shifts that one country reports for one flow and period."""

    flow: str
    reporter: str
    period: int
    key: str  # in the address
    places: Places  # in the run's shifts


class Fold(NamedTuple):
    """What the row of a group shows of those of its shifts that pass the filters."""

    group: Group
    places: Places
    products: int
    partners: int
    falls: int
    largest_t: float

    @classmethod
    def of(cls, group: Group, shifts: Columns, passing: Mask) -> "Fold":
        places = group.places[passing[group.places]]
        partner = "origin" if group.flow == "import" else "destination"
        products, partners = (len(np.unique(shifts[name][places])) for name in ("product", partner))
        falls = int((shifts["direction"][places] < 0).sum())
        return cls(group, places, products, partners, falls, float(shifts["t"][places].max(initial=0)))


class _AsImport(NamedTuple):
    """A shift with its reporter as the destination, which is how the test for a change in reporting takes it."""

    product: str
    origin: str
    destination: str
    period: int
    direction: int
    flow: str = "import"


def find_groups(run: Run, shifts: Columns, flagged: Mask, regular: Mapping[str, Mapping[str, int]]) -> list[Group]:
    """`regular` counts the series of each flow and reporter that trade regularly."""
    groups, length = [], run.last_period - run.first_period + 1
    for flow, partner, reporter in (("import", "origin", "destination"), ("export", "destination", "origin")):
        chosen = flagged & shifts.among("flow", [flow])
        keys = (_texts(shifts, name, chosen) for name in ("product", partner, reporter))
        numbers = (shifts[name][chosen].astype(int).tolist() for name in ("month", "direction"))
        for change in sweeping(list(map(_AsImport, *keys, *numbers)), regular.get(flow, {}), length, run.calendar):
            members = chosen & shifts.among(reporter, [change.destination]) & (shifts["month"] == change.period)
            key = f"{flow}.{change.destination}.{periods.label(change.period, run.calendar)}"
            groups.append(Group(flow, change.destination, change.period, key, np.flatnonzero(members)))
    return groups


def _texts(shifts: Columns, name: str, chosen: Mask) -> list[str]:
    return [shifts.texts[name][place] for place in shifts[name][chosen].tolist()]

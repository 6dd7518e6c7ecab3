"""What a series' zeros say about it: whether it trades steadily, starts, stops, or hardly trades."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from tsdash.nlts.evidence.steps import MIN_SIDE
from tsdash.nlts.model import Floats
from tsdash.nlts.paper.final_fit import IDLE_SHARE

Pattern = Literal["regular", "started", "stopped", "sparse", "constant"]

STEADY_SHARE = 0.75
STEADY_MONTHS = 6
LONG_STRETCH = 12


@dataclass(frozen=True)
class Boundary:
    """Where a steady flow starts or stops."""

    pattern: Pattern
    position: int


def find_boundary(y: Floats) -> Boundary | None:
    times = np.flatnonzero(~np.isnan(y))
    active = y[times] != 0
    months, total = len(active), int(active.sum())
    if months - total < MIN_SIDE or total < STEADY_MONTHS:
        return None
    head = np.arange(1, months)
    head_active = np.cumsum(active)[:-1]
    contrast = head_active - head * total / months
    cut = int(np.argmax(contrast**2 / (head * (months - head)))) + 1
    stopped = contrast[cut - 1] > 0
    busy, quiet = (active[:cut], active[cut:]) if stopped else (active[cut:], active[:cut])
    strays = int(quiet.sum())
    if len(quiet) < MIN_SIDE or strays > (1 - IDLE_SHARE) * len(quiet):
        return None
    if total - strays < max(STEADY_MONTHS, STEADY_SHARE * len(busy)):
        return None
    return Boundary("stopped" if stopped else "started", int(times[cut]) + 1)


def is_sparse(y: Floats) -> bool:
    """Trade in under half of the months, and never for a year on end."""
    active = y[~np.isnan(y)] != 0
    if 2 * active.sum() >= len(active):
        return False
    breaks = np.flatnonzero(np.concatenate(([True], ~active, [True])))
    return int(np.diff(breaks).max()) - 1 < LONG_STRETCH

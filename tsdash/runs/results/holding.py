"""A steady queue: it takes more to enter it than to stay.

A finding near a limit would otherwise come and go with each month's noise.
"""

from collections import defaultdict
from typing import TYPE_CHECKING

from sqlalchemy import Connection

from tsdash.runs.flags import Limits
from tsdash.runs.panel.blocks import Block, Known
from tsdash.store.casework.verdicts import NEAR
from tsdash.store.runs import held

if TYPE_CHECKING:
    from tsdash.nlts.result import Shift

FADED_P_VALUE = 0.05  # a known shift is one test, not one among thousands
FADED_SHARE = 0.5  # of the limit for being material


def recall_findings(connection: Connection, previous_id: int, block: Block) -> None:
    """Tell the block's rows which of their shifts the previous run flagged."""
    known = defaultdict(list)
    for series_id, period, direction in held.flagged_shifts(connection, previous_id, block.keys["id"], Limits()):
        if 0 < period - block.first_period < block.y.shape[1]:
            known[series_id].append((period - block.first_period, direction))
    for row, series_id in enumerate(block.keys["id"].tolist()):
        block.known[row] = tuple(known.get(series_id, ()))


def is_known(shift: "Shift", known: Known) -> bool:
    """Whether it is one of those findings, and the evidence for it has not clearly faded."""
    same = (abs(shift.position - 1 - start) <= NEAR and shift.height * direction > 0 for start, direction in known)
    return shift.p_value <= FADED_P_VALUE and any(same)


def is_held(shift: "Shift", known: Known, share: float, basis: str) -> bool:
    """Whether it stays flagged, whatever its q-value."""
    return bool(is_known(shift, known) and share >= FADED_SHARE * Limits().least_share(basis))

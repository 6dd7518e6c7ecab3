"""The shifts of a block's fits, as rows of `results`."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from tsdash.nlts.evidence.significance import SIGNIFICANT
from tsdash.runs.flags import Limits
from tsdash.runs.measures import Trade
from tsdash.runs.panel.blocks import Block, Known
from tsdash.runs.results.holding import is_held, is_known
from tsdash.runs.results.sizes import Size, observed_sizes
from tsdash.store.runs.result_reading import Result
from tsdash.store.runs.run_writing import Record

if TYPE_CHECKING:
    from tsdash.nlts.result import Fit, Shift

NOT_OBSERVED = "The figures themselves did not move that way: the step is one against the trend, season or market."
NO_SHIFT: Record = {
    **dict.fromkeys(("reason", "period", "percent", "earliest", "latest", "held", "level_before", "level_after")),
    **dict.fromkeys(("before_first", "before_last", "after_first", "after_last")),
    **dict.fromkeys(("height", "tonnes", "money", "t", "abs_t", "t_adjusted", "share"), 0.0),
    "rank": 0,
    "direction": 0,
    "p_value": 1.0,
    "q_value": 1.0,
}
_PERIODS = ("before_first", "before_last", "after_first", "after_last")


def kept_shifts(fit: "Fit", known: Known = ()) -> list["Shift"]:
    """The shifts that a run keeps, in order of time: the strongest, the significant ones and the known."""
    chosen = [fit.shift, *fit.shifts]
    return [shift for shift in fit.estimated_shifts if shift in chosen or is_known(shift, known)]


def sizes_of(trade: Trade, shifts: Sequence[Sequence["Shift"]]) -> list[list[Size]]:
    """The observed sizes of each row's shifts."""
    return observed_sizes(trade, [[(shift.position - 1, shift.height) for shift in some] for some in shifts])


def shift_records(block: Block, fits: Sequence["Fit"]) -> list[list[Record]]:
    """For each row its shifts by rank, with the columns that depend on the shift."""
    shifts = [kept_shifts(fit, known) for fit, known in zip(fits, block.known, strict=True)]
    sizes = sizes_of(block.trade, shifts)
    return [
        _ranked([_record(*pair, block, row) for pair in zip(shifts[row], sizes[row], strict=True)], block.basis(row))
        for row in range(len(block))
    ]


def stored_size(result: Result, first_period: int) -> Size | None:
    """The size that a run kept, if it is an observed one."""
    if result.level_before is None:
        return None
    stored = Size._make(getattr(result, name) for name in Size._fields)
    return stored._replace(**{name: getattr(stored, name) - first_period for name in _PERIODS})


def is_finite(record: Record) -> bool:
    """Figures near the largest that a float holds overflow on the way."""
    return all(math.isfinite(value) for value in record.values() if isinstance(value, float))


def _ranked(records: list[Record], basis: str) -> list[Record]:
    """The first stands for its series, so it is the strongest that could be flagged. The rest keep their order."""

    def strength(record: Record) -> tuple[bool, float]:
        enters = record["p_value"] < SIGNIFICANT and record["share"] >= Limits().least_share(basis)
        return record["reason"] is None and (enters or record["held"]), record["abs_t"]

    first = max(records, key=strength, default=None)
    return sorted(records, key=lambda record: record is not first)


def _record(shift: "Shift", size: Size, block: Block, row: int) -> Record:
    direction, first = -1 if shift.height < 0 else 1, block.first_period
    own_level = float(np.nanmean(np.abs(block.y[row]))) if size.percent is None else size.level_before
    share = block.share(row, size.change, own_level)
    held = is_held(shift, block.known[row], share, block.basis(row))
    refusal = None if held else shift.refusal  # beside a p-value this low, it only says why that is not lower
    return {
        "reason": refusal or (None if size.change * direction > 0 else NOT_OBSERVED),
        "period": first + int(shift.position) - 1,
        "earliest": first + shift.earliest - 1,
        "latest": first + shift.latest - 1,
        "direction": direction,
        "height": float(shift.height),
        "t": float(shift.t),
        "abs_t": abs(float(shift.t)),
        "t_adjusted": float(shift.t_adjusted),
        "p_value": float(shift.p_value),
        **size._asdict(),
        **{name: first + getattr(size, name) for name in _PERIODS},
        "percent": size.percent,
        "share": share,
        "held": held,
    }

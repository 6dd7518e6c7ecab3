"""The early warnings of a block's fits, with what is at stake."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from tsdash.runs.flags import Limits
from tsdash.runs.panel.blocks import Block
from tsdash.runs.results.sizes import at_stake
from tsdash.store.runs.result_reading import FLAGGABLE_PATTERNS
from tsdash.store.runs.run_writing import Record

if TYPE_CHECKING:
    from tsdash.nlts.result import Fit

WARNING_P_VALUE = 0.005


def warning_records(block: Block, fits: Sequence["Fit"]) -> dict[int, Record]:
    """The material surprises, by row."""
    found = {row: warning for row, fit in enumerate(fits) if (warning := _warning(fit, block, row))}
    starts = np.array([warning["period"] - block.first_period for warning in found.values()], np.intp)
    changes = np.array([warning["observed"] - warning["expected"] for warning in found.values()])
    stakes = at_stake(block.trade.take(list(found)), starts, changes)
    for warning, tonnes, money in zip(found.values(), *stakes, strict=True):
        warning.update(tonnes=float(tonnes), money=float(money))
    return found


def _warning(fit: "Fit", block: Block, row: int) -> Record | None:
    surprise = fit.surprise() if fit.pattern in FLAGGABLE_PATTERNS and not fit._calm_end else None
    if surprise is None or not surprise.p_value < WARNING_P_VALUE:
        return None
    observed, expected = float(surprise.observed), float(surprise.expected)
    if np.nanmin(fit.y) >= 0:
        expected = max(expected, 0.0)  # a forecast below zero makes no surprise of a month without trade
    share = block.share(row, observed - expected, expected or observed)
    if not share >= Limits().least_share(block.basis(row)):
        return None
    return {
        "period": block.first_period + int(surprise.position) - 1,
        "months": int(surprise.months),
        "observed": observed,
        "expected": expected,
        "t": float(surprise.t),
        "p_value": float(surprise.p_value),
        "share": share,
    }

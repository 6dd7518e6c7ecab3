"""Which shifts enter the queue, and why."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Row

from tsdash.store.runs.result_reading import FLAGGABLE_PATTERNS, Result
from tsdash.store.tables.base import SERIES
from tsdash.store.tables.runs import USUAL_Q

Floats = NDArray[np.float64]

TOO_SHORT, NOT_FITTED = "too short", "not fitted"
HELD = "It was flagged in the previous run, and stays until it has clearly faded."


@dataclass(frozen=True)
class Limits:
    q: float = USUAL_Q
    market: float = 0.01  # of the reporter's mean trade in the product
    own: float = 0.10  # of the series' own level: for prices, and for keys that are not trade

    def least_share(self, basis: str) -> float:
        return self.market if basis == "market" else self.own

    def holds(self, basis: str) -> bool:
        """Whether a held shift counts as material. Who asks for larger shifts than usual gets no smaller ones."""
        return self.least_share(basis) <= Limits().least_share(basis)


def is_significant(result: Result | Row[Any], limits: Limits) -> bool:
    """Over the run; or held from the previous one."""
    return bool(result.q_value <= limits.q or result.held)


def is_material(result: Result | Row[Any], limits: Limits) -> bool:
    """Large enough for its basis; or held from the previous run."""
    return bool(result.share >= limits.least_share(result.basis) or (result.held and limits.holds(result.basis)))


def is_only_held(result: Result | Row[Any], limits: Limits) -> bool:
    """Flagged, but it would not have entered the queue in this run."""
    enters = result.q_value <= limits.q and result.share >= limits.least_share(result.basis)
    return is_flagged(result, limits) and not enters


def is_flagged(result: Result | Row[Any], limits: Limits) -> bool:
    """Significant over the run, material, and in a series that trades often enough."""
    return (
        result.direction != 0
        and result.reason is None
        and result.pattern in FLAGGABLE_PATTERNS
        and is_significant(result, limits)
        and is_material(result, limits)
    )


def reasons(result: Result | Row[Any], limits: Limits) -> list[str]:
    """Sentences on why a shift is flagged; or, if it is not, on each condition that it fails."""
    if result.pattern in (TOO_SHORT, NOT_FITTED):
        return [f"The series could not be fitted: {(result.reason or result.pattern).rstrip('.')}."]
    if result.pattern == "constant":
        return ["The series never changes, so there is no shift to test."]
    if result.pattern == "sparse":
        return ["The series is sparse: a few scattered shipments have no level that could shift."]
    if result.direction == 0:
        return ["The model describes the series without a shift."]
    if result.reason:
        return [result.reason]
    significant, material = result.q_value <= limits.q, result.share >= limits.least_share(result.basis)
    evidence, size = _evidence(result, limits, significant), _size(result, limits, material)
    if is_only_held(result, limits):
        return [HELD, evidence, size]
    if not (significant and material):
        return [sentence for sentence, holds in ((evidence, significant), (size, material)) if not holds]
    patterns = {"started": ["A steady flow started from nothing."], "stopped": ["A steady flow stopped."]}
    return [*patterns.get(result.pattern, []), evidence, size]


def q_values(p_values: Floats, strongest: NDArray[np.bool_]) -> Floats:
    """Benjamini-Hochberg over the strongest shift of each series.

    A further shift gets the lowest rate at which the same procedure would accept its p-value.
    """
    tested = np.sort(p_values[strongest])
    if not tested.size:
        return np.ones(len(p_values))
    # As scipy.stats does it, which takes a second to import.
    rates = np.append(tested * (len(tested) / np.arange(1, len(tested) + 1)), 1.0)
    adjusted = np.minimum.accumulate(rates[::-1])[::-1]
    rank = np.searchsorted(tested, p_values, side="right")
    return np.minimum(adjusted[rank], p_values * (len(tested) / np.maximum(rank, 1)))


def _evidence(result: Result | Row[Any], limits: Limits, significant: bool) -> str:
    q = "below 0.0001" if result.q_value < 1e-4 else _beside(result.q_value, limits.q)
    verdict = "The shift is too large to be noise" if significant else "The shift could be noise"
    return (
        f"{verdict}: its adjusted |t| is {abs(result.t_adjusted):.1f} (the paper's is {result.abs_t:.1f}), "
        f"and its q-value over the run is {q}, {'within' if significant else 'above'} the limit of {limits.q:g}."
    )


def _size(result: Result | Row[Any], limits: Limits, material: bool) -> str:
    if result.basis == "own":
        whole = "the series' own level"
    elif result.scope != SERIES:
        whole = f"all reporters' mean {result.flow}s of this product"
    elif result.flow == "export":
        whole = "the origin's mean exports of this product"
    else:
        whole = "the destination's mean imports of this product"
    least = 100 * limits.least_share(result.basis)
    share = "under 0.01" if result.share < 1e-4 else _beside(100 * result.share, least)
    verdict = "It is large enough to matter" if material else "It is too small to matter"
    return f"{verdict}: {share}% of {whole}, where the limit is {least:g}%."


def _beside(number: float, limit: float) -> str:
    """Two digits, or as many as it takes not to look equal to the limit."""
    if number >= 100:
        return f"{number:,.0f}"
    digits = next((digits for digits in range(2, 7) if float(f"{number:.{digits}g}") != limit), 2)
    return f"{float(f'{number:.{digits}g}'):g}"

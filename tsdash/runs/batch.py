"""Fitting one batch: series in, rows for the store out. It touches no database, so any machine can do it."""

import logging
from dataclasses import dataclass
from functools import partial
from itertools import compress
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tsdash.nlts import codec
from tsdash.nlts.fitting import fit as fit_series
from tsdash.nlts.model import Model
from tsdash.runs.flags import NOT_FITTED, TOO_SHORT, Limits
from tsdash.runs.measures import Floats, tonnes_and_money
from tsdash.runs.panel.blocks import Block
from tsdash.store.runs.run_reading import FLAGGABLE_PATTERNS, pack_line, pack_observed
from tsdash.store.runs.run_writing import Batch, Record

if TYPE_CHECKING:
    from tsdash.nlts.result import Fit, Shift

WARNING_P_VALUE = 0.005
_NO_LEVEL = 1e-3  # of the shift's height: a percentage of less would be a meaningless number
_FROM_NUMBERS = (ValueError, ArithmeticError, LookupError)  # the errors that figures can cause; others stop the run
_NAMES = ("flow", "product", "origin", "destination")
_NO_SHIFT: Record = {
    **dict.fromkeys(("reason", "period", "percent", "earliest", "latest", "held", "level_before", "level_after")),
    **dict.fromkeys(("before_first", "before_last", "after_first", "after_last")),
    **dict.fromkeys(("height", "tonnes", "money", "t", "abs_t", "t_adjusted", "share"), 0.0),
    "rank": 0,
    "direction": 0,
    "p_value": 1.0,
    "q_value": 1.0,
}

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Job:
    measure: str
    model: Model
    coverage: float
    max_shifts: int
    seed: int = 0


class _Outcome(NamedTuple):
    fit: bytes | None
    shifts: list[Record]
    warning: Record | None


def fit_batch(job: Job, batch: list[Block]) -> Batch:
    """Fit the blocks, and describe what was found."""
    rows = Batch()
    for block in batch:
        outcomes = _outcomes(job, block)
        _add_rows(rows, block, outcomes)
        if block.twins.any():
            _add_rows(rows, block.twin_totals(), list(compress(outcomes, block.twins)))
    return rows


def fit_matrix(job: Job, y: Floats, lines: Floats) -> list["Fit | Exception"]:
    """Fit each row of series x periods. `lines` are their markets'. A row that cannot be fitted gives its error."""
    model = job.model
    fit_row = partial(
        fit_series,
        trend=model.trend,
        harmonics=model.harmonics,
        amplitude=model.amplitude,
        period=model.period,
        coverage=job.coverage,
        seed=job.seed,
        max_shifts=job.max_shifts,
    )
    found: list[Fit | Exception] = []
    for row in y:
        try:
            found.append(fit_row(row))
        except _FROM_NUMBERS as error:
            found.append(error)
    return found


def _outcomes(job: Job, block: Block) -> list[_Outcome]:
    counts, needed = np.isfinite(block.y).sum(axis=1), job.model.values_needed
    enough = counts >= needed
    fits = iter(fit_matrix(job, block.y[enough], block.lines[enough]))
    outcomes = []
    for row, count in enumerate(counts):
        if count < needed:
            reason = f"it has a {block.measure} in {count} periods, and the model needs {needed}"
            outcomes.append(_Outcome(None, [{"pattern": TOO_SHORT, "reason": reason}], None))
            continue
        try:
            if isinstance(fit := next(fits), Exception):
                raise fit
            shifts = [_describe(shift, block, row) for shift in ranked_shifts(fit)] or [{}]
            ranked = [{"rank": rank, "pattern": fit.pattern, **shift} for rank, shift in enumerate(shifts)]
            outcomes.append(_Outcome(codec.pack(fit), ranked, _early_warning(fit, block, row)))
        except _FROM_NUMBERS as error:
            log.debug("series %s could not be fitted", block.keys["id"][row], exc_info=True)
            reason = str(error) or type(error).__name__
            outcomes.append(_Outcome(None, [{"pattern": NOT_FITTED, "reason": reason}], None))
    return outcomes


def _add_rows(rows: Batch, block: Block, outcomes: list[_Outcome]) -> None:
    keys = block.keys[["id", *_NAMES]].tolist()
    for row, ((series_id, *names), outcome) in enumerate(zip(keys, outcomes, strict=True)):
        rows.fits.append(
            {
                "series_id": series_id,
                "first_period": block.first_period,
                "observed": pack_observed(block.mass[row], block.value[row]),
                "gap_note": block.gap_notes[row],
                "fit": outcome.fit,
                "market_line": pack_line(block.lines[row]) if outcome.fit else None,
            }
        )
        common = _NO_SHIFT | dict(zip(_NAMES, names, strict=True))
        common |= {"series_id": series_id, "scope": block.scope, "basis": _basis(block, row)}
        rows.results += [common | shift for shift in outcome.shifts]
        if outcome.warning:
            rows.early_warnings.append({"series_id": series_id, **outcome.warning})


def ranked_shifts(fit: "Fit") -> list["Shift"]:
    """The strongest shift, then the other significant ones in order of time."""
    if fit.shift is None:
        return []
    return [fit.shift, *(shift for shift in fit.shifts if shift.position != fit.shift.position)]


def _describe(shift: "Shift", block: Block, row: int) -> Record:
    y = block.y[row]
    height, level = float(shift.height), float(shift.level_before)
    signed = bool(np.nanmin(y) < 0)
    has_level = (abs(level) if signed else level) > _NO_LEVEL * abs(height)
    percent = 100 * height / abs(level) if has_level else None
    if percent is not None and not signed:
        percent = max(percent, -100.0)  # a trend may overshoot, but no more than everything can be lost
    tonnes, money = tonnes_and_money(height, shift.position - 1, block.mass[row], block.value[row], block.measure)
    numbers = {
        "height": height,
        "tonnes": tonnes,
        "money": money,
        "t": float(shift.t),
        "abs_t": abs(float(shift.t)),
        "t_adjusted": float(shift.t_adjusted),
        "p_value": float(shift.p_value),
        "share": _share(height, block, row, level if has_level else float(np.nanmean(np.abs(y)))),
    }
    if not np.isfinite(list(numbers.values())).all():
        raise ValueError("its figures are too large to compute with")
    return {
        **numbers,
        "reason": shift.refusal,
        "period": block.first_period + int(shift.position) - 1,
        "earliest": None,
        "latest": None,
        "direction": -1 if height < 0 else 1,
        "percent": percent,
    }


def _early_warning(fit: "Fit", block: Block, row: int) -> Record | None:
    surprise = fit.surprise() if fit.pattern in FLAGGABLE_PATTERNS else None
    if surprise is None or not surprise.p_value < WARNING_P_VALUE:
        return None
    observed, expected = float(surprise.observed), float(surprise.expected)
    if np.nanmin(fit.y) >= 0:
        expected = max(expected, 0.0)  # a forecast below zero makes no surprise of a month without trade
    share = _share(observed - expected, block, row, expected or observed)
    if not share >= Limits().least_share(_basis(block, row)):
        return None
    start = int(surprise.position) - 1
    tonnes, money = tonnes_and_money(observed - expected, start, block.mass[row], block.value[row], block.measure)
    return {
        "period": block.first_period + start,
        "months": int(surprise.months),
        "observed": observed,
        "expected": expected,
        "t": float(surprise.t),
        "p_value": float(surprise.p_value),
        "share": share,
        "tonnes": tonnes,
        "money": money,
    }


def _basis(block: Block, row: int) -> str:
    return "own" if np.isnan(block.wholes[row]) else "market"


def _share(change: float, block: Block, row: int, own_level: float) -> float:
    whole = abs(own_level if _basis(block, row) == "own" else float(block.wholes[row]))
    return abs(change) / whole if whole else 0.0

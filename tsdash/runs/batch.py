"""Fitting one batch: series in, rows for the store out. It touches no database, so any machine can do it."""

import logging
from dataclasses import dataclass
from itertools import chain, compress
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tsdash.nlts import codec
from tsdash.nlts.fitting import fit_rows
from tsdash.nlts.model import Model
from tsdash.runs.flags import NOT_FITTED, TOO_SHORT
from tsdash.runs.panel.blocks import Block
from tsdash.runs.results.shifts import NO_SHIFT, is_finite, shift_records
from tsdash.runs.results.warnings import warning_records
from tsdash.store.runs.packing import pack_fit, pack_line, pack_observed
from tsdash.store.runs.run_writing import Batch, Record

if TYPE_CHECKING:
    from tsdash.nlts.result import Fit

_FROM_NUMBERS = (ValueError, ArithmeticError, LookupError)  # the errors that figures can cause; others stop the run
_NAMES = ("flow", "product", "origin", "destination")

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


def fit_matrix(job: Job, block: Block) -> list["Fit"]:
    """Fit each row. This is the run's one call of the estimator."""
    return fit_rows(block.y, block.lines, job.model, job.coverage, job.seed, job.max_shifts, block.known.tolist())


def _outcomes(job: Job, block: Block) -> list[_Outcome]:
    counts, needed = np.isfinite(block.y).sum(axis=1), job.model.values_needed
    outcomes = {
        row: _set_aside(TOO_SHORT, f"it has a {block.measure} in {counts[row]} periods, and the model needs {needed}")
        for row in np.flatnonzero(counts < needed).tolist()
    }
    rows = np.flatnonzero(counts >= needed)
    outcomes.update(zip(rows.tolist(), _fit_or_set_aside(job, block.take(rows)), strict=True))
    return [outcomes[row] for row in range(len(block))]


def _fit_or_set_aside(job: Job, block: Block) -> list[_Outcome]:
    """A block that fails is halved until the row that causes it stands alone."""
    try:
        return _fitted(job, block) if len(block) else []
    except _FROM_NUMBERS as error:
        if middle := len(block) // 2:
            halves = block.take(slice(middle)), block.take(slice(middle, None))
            return [outcome for half in halves for outcome in _fit_or_set_aside(job, half)]
        log.debug("series %s could not be fitted", block.keys["id"][0], exc_info=True)
        return [_set_aside(NOT_FITTED, str(error) or type(error).__name__)]


def _fitted(job: Job, block: Block) -> list[_Outcome]:
    fits = fit_matrix(job, block)
    shifts, warnings = shift_records(block, fits), warning_records(block, fits)
    if not all(map(is_finite, chain(*shifts, warnings.values()))):
        raise ValueError("its figures are too large to compute with")
    return [
        _Outcome(
            codec.pack(fit),
            [{"rank": rank, "pattern": fit.pattern, **shift} for rank, shift in enumerate(shifts[row] or [{}])],
            warnings.get(row),
        )
        for row, fit in enumerate(fits)
    ]


def _set_aside(pattern: str, reason: str) -> _Outcome:
    return _Outcome(None, [{"pattern": pattern, "reason": reason}], None)


def _add_rows(rows: Batch, block: Block, outcomes: list[_Outcome]) -> None:
    keys = block.keys[["id", *_NAMES]].tolist()
    for row, ((series_id, *names), outcome) in enumerate(zip(keys, outcomes, strict=True)):
        observed = pack_observed(block.mass[row], block.value[row])
        line = pack_line(block.lines[row]) if outcome.fit else None
        rows.fits.append(
            {
                "series_id": series_id,
                "first_period": block.first_period,
                "observed": observed,
                "gap_note": block.gap_notes[row],
                "fit": outcome.fit and pack_fit(outcome.fit, observed, line),
                "market_line": line,
            }
        )
        common = NO_SHIFT | dict(zip(_NAMES, names, strict=True))
        common |= {"series_id": series_id, "scope": block.scope, "basis": block.basis(row)}
        rows.results += [common | shift for shift in outcome.shifts]
        if outcome.warning:
            rows.early_warnings.append({"series_id": series_id, **outcome.warning})

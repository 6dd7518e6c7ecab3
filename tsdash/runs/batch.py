"""Fitting one batch: series in, rows for the store out. It touches no database, so any machine can do it."""

import logging
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from tsdash.nlts import codec
from tsdash.nlts.fitting import fit as fit_series
from tsdash.nlts.model import Model
from tsdash.runs.flags import NOT_FITTED, TOO_SHORT, Limits
from tsdash.runs.measures import Floats, measure_values, tonnes_and_money
from tsdash.runs.snapshot import Series
from tsdash.store.runs.run_reading import FLAGGABLE_PATTERNS, pack_observed
from tsdash.store.runs.run_writing import Batch, Record

if TYPE_CHECKING:
    from tsdash.nlts.result import Fit, Shift

WARNING_P_VALUE = 0.005
_NO_LEVEL = 1e-3  # of the shift's height: a percentage of less would be a meaningless number
_NO_SHIFT: Record = {
    **dict.fromkeys(("reason", "period", "percent")),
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


def fit_batch(job: Job, batch: list[Series]) -> Batch:
    rows = Batch()
    for series in batch:
        key = series.key
        blob, shifts, warning = _fit_or_set_aside(job, series)
        rows.fits.append(
            {
                "series_id": key.id,
                "first_period": series.first_period,
                "observed": pack_observed(series.mass, series.value),
                "gap_note": series.gap_note,
                "fit": blob,
            }
        )
        names = {"flow": key.flow, "product": key.product, "origin": key.origin, "destination": key.destination}
        basis = "own" if series.market is None else "market"
        rows.results += [{**_NO_SHIFT, "series_id": key.id, **names, "basis": basis, **shift} for shift in shifts]
        if warning:
            rows.early_warnings.append({"series_id": key.id, **warning})
    return rows


def _fit_or_set_aside(job: Job, series: Series) -> tuple[bytes | None, list[Record], Record | None]:
    model = job.model
    try:
        y = measure_values(series.mass, series.value, job.measure)
        if (count := int(np.isfinite(y).sum())) < model.values_needed:
            reason = f"it has a {job.measure} in {count} periods, and the model needs {model.values_needed}"
            return None, [{"pattern": TOO_SHORT, "reason": reason}], None
        fit = fit_series(
            y,
            model.trend,
            model.harmonics,
            model.amplitude,
            period=model.period,
            coverage=job.coverage,
            seed=job.seed,
            max_shifts=job.max_shifts,
        )
        shifts = [_describe(shift, series, y, job.measure) for shift in ranked_shifts(fit)] or [{}]
        ranked = [{"rank": rank, "pattern": fit.pattern, **shift} for rank, shift in enumerate(shifts)]
        return codec.pack(fit), ranked, _early_warning(fit, series)
    except (ValueError, ArithmeticError, LookupError) as error:  # what numbers can cause; the rest stops the run
        log.debug("series %s could not be fitted", series.key.id, exc_info=True)
        return None, [{"pattern": NOT_FITTED, "reason": str(error) or type(error).__name__}], None


def ranked_shifts(fit: "Fit") -> list["Shift"]:
    """The strongest shift, then the other significant ones in order of time."""
    if fit.shift is None:
        return []
    return [fit.shift, *(shift for shift in fit.shifts if shift.position != fit.shift.position)]


def _describe(shift: "Shift", series: Series, y: Floats, measure: str) -> Record:
    height, level = float(shift.height), float(shift.level_before)
    signed = bool(np.nanmin(y) < 0)
    has_level = (abs(level) if signed else level) > _NO_LEVEL * abs(height)
    percent = 100 * height / abs(level) if has_level else None
    if percent is not None and not signed:
        percent = max(percent, -100.0)  # a trend may overshoot, but no more than everything can be lost
    tonnes, money = tonnes_and_money(height, shift.position - 1, series.mass, series.value, measure)
    numbers = {
        "height": height,
        "tonnes": tonnes,
        "money": money,
        "t": float(shift.t),
        "abs_t": abs(float(shift.t)),
        "t_adjusted": float(shift.t_adjusted),
        "p_value": float(shift.p_value),
        "share": _share(height, series, level if has_level else float(np.nanmean(np.abs(y)))),
    }
    if not np.isfinite(list(numbers.values())).all():
        raise ValueError("its figures are too large to compute with")
    return {
        **numbers,
        "reason": shift.refusal,
        "period": series.first_period + int(shift.position) - 1,
        "direction": -1 if height < 0 else 1,
        "percent": percent,
    }


def _early_warning(fit: "Fit", series: Series) -> Record | None:
    surprise = fit.surprise() if fit.pattern in FLAGGABLE_PATTERNS else None
    if surprise is None or not surprise.p_value < WARNING_P_VALUE:
        return None
    observed, expected = float(surprise.observed), float(surprise.expected)
    if np.nanmin(fit.y) >= 0:
        expected = max(expected, 0.0)  # a forecast below zero makes no surprise of a month without trade
    share = _share(observed - expected, series, expected or observed)
    if not share >= Limits().least_share("own" if series.market is None else "market"):
        return None
    return {
        "period": series.first_period + int(surprise.position) - 1,
        "months": int(surprise.months),
        "observed": observed,
        "expected": expected,
        "t": float(surprise.t),
        "p_value": float(surprise.p_value),
        "share": share,
    }


def _share(change: float, series: Series, own_level: float) -> float:
    whole = abs(own_level if series.market is None else series.market)
    return abs(change) / whole if whole else 0.0

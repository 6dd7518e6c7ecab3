"""`fit` and `fit_many`."""

import os
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from numbers import Integral, Real
from typing import Any

from tsdash.nlts.estimate import estimate
from tsdash.nlts.model import Model
from tsdash.nlts.paper.position_search import Method
from tsdash.nlts.problem import Problem, as_values
from tsdash.nlts.result import Fit


def fit(
    y: Any,
    trend: int = 1,
    harmonics: int = 2,
    amplitude: int = 1,
    *,
    period: int | None = 12,
    coverage: float = 0.75,
    positions: Iterable[int] | None = None,
    search: Method = "fast",
    seed: int = 0,
    max_shifts: int = 1,
) -> Fit:
    """Fit a trend, a season and a level shift to `y` by nonlinear least trimmed squares.

    `trend`, `harmonics` and `amplitude` are the paper's A, B and G; with `period=None` there is no season,
    and the last two are not used. NaN is a missing value. Unusable input raises ValueError with the cause.
    """
    model = Model(trend, harmonics, amplitude, period) if period is not None else Model(trend, 0, 0, None)
    if not isinstance(coverage, Real) or not 0.5 <= coverage < 1:
        raise ValueError(f"coverage must be at least 0.5 and below 1, not {coverage!r}")
    if search not in ("fast", "paper"):
        raise ValueError(f"search must be 'fast' or 'paper', not {search!r}")
    _require_whole("seed", seed, 0)
    _require_whole("max_shifts", max_shifts, 1)
    problem = Problem.of(as_values(y, model), model, float(coverage))
    return estimate(problem, problem.candidate_positions(positions), search, int(seed), int(max_shifts))


def fit_many(rows: Any, workers: int | None = None, **options: Any) -> list[Fit]:
    """`fit` on each row, in threads; all cores by default. The results do not depend on `workers`."""
    workers = available_cores() if workers is None else workers
    _require_whole("workers", workers, 1)
    if hasattr(rows, "iloc"):
        rows = [row for _, row in rows.iterrows()]
    if options.get("positions") is not None and not isinstance(options["positions"], Integral):
        options["positions"] = list(options["positions"])  # an iterator would be used up by the first row

    def fit_row(numbered: tuple[int, Any]) -> Fit:
        try:
            return fit(numbered[1], **options)
        except ValueError as error:
            raise ValueError(f"row {numbered[0]}: {error}") from None

    if workers == 1:
        return [fit_row(numbered) for numbered in enumerate(rows)]
    with ThreadPoolExecutor(workers) as pool:
        return list(pool.map(fit_row, enumerate(rows)))


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _require_whole(name: str, value: Any, least: int) -> None:
    if not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number from {least} up, not {value!r}")

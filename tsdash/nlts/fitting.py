"""`fit` and `fit_many`."""

import os
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from numbers import Integral, Real
from typing import Any

from tsdash.nlts.estimate import Request, estimate
from tsdash.nlts.evidence.steps import Earlier
from tsdash.nlts.model import Floats, Model
from tsdash.nlts.paper.position_search import Method
from tsdash.nlts.problem import NO_MARKET, Problem, as_market, as_values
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
    market: Any = None,
) -> Fit:
    """Fit a trend, a season and a level shift to `y` by nonlinear least trimmed squares.

    Args:
        y: The series: a list, an array or a pandas Series. NaN is a missing value.
        trend: The paper's A, the degree of the trend, from 0 to 3.
        harmonics: The paper's B, the number of waves in the season, from 0 to 6.
        amplitude: The paper's G, the degree of the season's growth, from 0 to 3.
        period: The points in one season. With None there is no season, and B and G are not used.
        coverage: The share of the points that the trimmed fit keeps, at least 0.5 and below 1.
        positions: Where a shift may begin, counted from 1. By default anywhere but in the first and last four points.
        search: "fast", or "paper" for the published search with its 250 starts.
        seed: Seeds the search. The same seed gives the same fit.
        max_shifts: The most shifts to look for.
        market: For each point, how far similar series stood above or below their usual level, as a ratio about 1.
            Swings that the series shares with them are then no evidence of a shift.

    Raises:
        ValueError: With the cause, for input that cannot be used.
    """
    model = Model(trend, harmonics, amplitude, period) if period is not None else Model(trend, 0, 0, None)
    if not isinstance(coverage, Real) or not 0.5 <= coverage < 1:
        raise ValueError(f"coverage must be at least 0.5 and below 1, not {coverage!r}")
    if search not in ("fast", "paper"):
        raise ValueError(f"search must be 'fast' or 'paper', not {search!r}")
    _require_whole("seed", seed, 0)
    _require_whole("max_shifts", max_shifts, 1)
    values = as_values(y, model)
    problem = Problem.of(
        values, model, float(coverage), NO_MARKET if market is None else as_market(market, len(values))
    )
    return estimate([Request(problem, problem.candidate_positions(positions))], search, int(seed), int(max_shifts))[0]


def fit_many(rows: Any, workers: int | None = None, **options: Any) -> list[Fit]:
    """`fit` on each row, in threads.

    Args:
        rows: The series, one a row: a list of them, an array or a DataFrame.
        workers: The number of threads; all cores by default. The results do not depend on it.
        options: The arguments of `fit`, the same for every row.
    """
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


def fit_rows(
    y: Floats, markets: Floats, model: Model, coverage: float, seed: int, max_shifts: int, earlier: Sequence[Earlier]
) -> list[Fit]:
    """What a run calls: each row with its own market, and the steps that the run before found in it."""
    requests = []
    for values, market, steps in zip(y, markets, earlier, strict=True):
        problem = Problem.of(as_values(values, model), model, coverage, as_market(market, len(values)))
        requests.append(Request(problem, problem.candidate_positions(None), steps))
    return estimate(requests, "fast", seed, max_shifts)


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _require_whole(name: str, value: Any, least: int) -> None:
    if not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number from {least} up, not {value!r}")

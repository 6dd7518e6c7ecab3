"""Time the whole fit of 48-month series: against a baseline on one core, and on one thread against several.

    python -m benchmarks.kernel [--baseline FILE]

A baseline is a Python file whose `search(y)` returns the lowest trimmed sum of squares at positions 5 to 44.
The default is ../shared/tools/baseline.py, where it exists. The fit with search="paper" is always compared too.
"""

import argparse
import runpy
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import tsdash
from tests.support.series import Scenario, draw
from tsdash.nlts.fitting import available_cores
from tsdash.nlts.warm_up import warm_up

BASELINE = Path(__file__).resolve().parents[2] / "shared" / "tools" / "baseline.py"


def timed(work: Callable[[], Any], clock: Callable[[], float]) -> tuple[Any, float]:
    start = clock()
    return work(), clock() - start


def compare(name: str, search: Callable[[np.ndarray], np.ndarray], ys: np.ndarray) -> None:
    search(ys[0])
    theirs, their_time = timed(lambda: np.array([search(y).min() for y in ys]), time.process_time)
    fits, our_time = timed(lambda: tsdash.fit_many(ys, workers=1), time.process_time)
    ratio = np.array([fit.objective for fit in fits]) / theirs
    print(
        f"{their_time / our_time:.1f} times as fast as {name}: {1e3 * our_time / len(ys):.2f} ms a series against "
        f"{1e3 * their_time / len(ys):.0f} ms. Objective over 1% worse in {np.mean(ratio > 1.01):.1%}, "
        f"better in {np.mean(ratio < 0.99):.1%}."
    )


def thread_scaling(ys: np.ndarray, workers: int) -> None:
    """The best of three turns each, so that a passing load on the machine does not count."""
    turns = [
        [timed(partial(tsdash.fit_many, ys, workers=count), time.perf_counter)[1] for count in (1, workers)]
        for _ in range(3)
    ]
    one, several = np.min(turns, axis=0)
    print(f"{workers} threads are {one / several:.2f} times as fast as one: {len(ys) / several:.0f} series a second.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--baseline", type=Path, default=BASELINE if BASELINE.exists() else None)
    parser.add_argument("--count", type=int, default=200, help="series; the threads get five times as many")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    rng = np.random.default_rng(args.seed)
    ys = np.array([draw(Scenario(shift=shift, heavy_tails=True), rng)[0] for shift in (0, 0, 0, 0, 5) * args.count])
    warm_up()
    if args.baseline:
        compare("the baseline", runpy.run_path(str(args.baseline))["search"], ys[: args.count])
    compare('search="paper"', lambda y: np.array(tsdash.fit(y, search="paper").objective), ys[: args.count])
    if available_cores() > 1:
        thread_scaling(ys, available_cores())


if __name__ == "__main__":
    main()

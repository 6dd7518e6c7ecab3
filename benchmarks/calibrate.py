"""Derives THRESHOLD and SLOPE of tsdash/nlts/evidence/significance.py from made-up series without a shift.

python -m benchmarks.calibrate [--count N] [--seed N]
"""

import argparse

import numpy as np

from tests.support.series import Scenario, draw
from tsdash.nlts.evidence.significance import SIGNIFICANT
from tsdash.nlts.evidence.steps import weigh_many

# A tenth of real flows wander as much as the second kind or more, so a fifth leaves a margin.
WITHOUT_SHIFT = (
    Scenario(),
    Scenario(autocorrelation=0.5),
    Scenario(heavy_tails=True),
    Scenario(outliers=4),
    Scenario(run=4),
)
TAIL_SHARES = np.array([0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=10_000, help="series of each kind")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    rng = np.random.default_rng(args.seed)
    ys = np.array([draw(scenario, rng)[0] for scenario in WITHOUT_SHIFT for _ in range(args.count)])
    factors = [steps[0].log_factor for steps in weigh_many(ys, max_shifts=1)]
    slope = -np.polyfit(np.quantile(factors, 1 - TAIL_SHARES), np.log(TAIL_SHARES), 1)[0]
    print(f"THRESHOLD, SLOPE = {np.quantile(factors, 1 - SIGNIFICANT):.1f}, {slope:.1f}")


if __name__ == "__main__":
    main()

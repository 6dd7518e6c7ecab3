"""From a Bayes factor to a p-value."""

import math

SIGNIFICANT = 0.01
SMALLEST_P = 1e-300
# The log Bayes factor that 1% of made-up series without a shift exceed, and how fast that share falls beyond it.
# benchmarks/calibrate.py derives both.
THRESHOLD, SLOPE = 0.9, 1.4


def p_value(log_factor: float) -> float:
    return max(math.exp(min(math.log(SIGNIFICANT) - SLOPE * (log_factor - THRESHOLD), 0.0)), SMALLEST_P)

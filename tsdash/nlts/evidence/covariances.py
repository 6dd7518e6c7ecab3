"""The kinds of series that the evidence averages over: how much they wander, and how strong their curve is.

Variances are relative to that of the noise, whose size is integrated out.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tsdash.nlts.model import MAX_HARMONICS, Floats, Model, scaled_time

# The share of the noise that wanders, its correlation from one month to the next, and the prior weight.
WANDERS = ((0.0, 0.0, 1.0), (0.25, 0.9, 1.0), (0.6, 0.8, 0.5), (1.0, 0.8, 0.3))
# The variance of a wave of the season, that of a term of the trend, and the prior weight.
CURVES = ((0.02, 0.15, 1.0), (0.2, 0.3, 1.0), (2.0, 3.0, 0.3), (100.0, 100.0, 0.02))
GROWING_SEASON = 0.07  # of a wave's variance, for each term of its amplitude
FINER_WAVES = 0.1  # of a wave's variance, for harmonics beyond the model's: August's holiday is no sine


class Kinds(NamedTuple):
    """`products[kind, a, b]` is sₐ'P s_b: P is the kind's precision with the level left free, sₐ a step at month a."""

    products: Floats
    log_weights: Floats  # the prior, and the determinant's part of the likelihood


def covariances(model: Model, length: int, steps_ahead: int = 0) -> Iterator[Floats]:
    """One matrix for each kind, those without wander first."""
    time = scaled_time(length, steps_ahead)
    lag = np.abs(np.subtract.outer(np.arange(len(time)), np.arange(len(time))))
    both = np.outer(time, time)
    trend = sum((both**a for a in range(1, model.trend + 1)), np.zeros_like(both))
    period = model.period or 1
    waves = np.zeros(len(time))
    for b in range(1, min(period // 2, MAX_HARMONICS) + 1):
        waves += np.cos(2 * np.pi * b * lag[0] / period) * (1 if b <= model.harmonics else FINER_WAVES)
    season = waves[lag] * (1 + GROWING_SEASON * sum(both**g for g in range(1, model.amplitude + 1)))
    for share, correlation, _ in WANDERS:
        noise = (1 - share) * (lag == 0) + share * (correlation ** lag[0])[lag]
        yield from (noise + wave * season + term * trend for wave, term, _ in CURVES)


def kinds(model: Model, length: int) -> Kinds:
    # The tables of a long series take tens of megabytes, so few of those are kept.
    return (_short_kinds if length <= 200 else _long_kinds)(model, length)


def _tabulate(model: Model, length: int) -> Kinds:
    matrices = np.array(list(covariances(model, length)))
    # Summing from the end turns a precision of months into one of steps. The step after the last month is zero.
    products = np.zeros((len(matrices), length + 1, length + 1))
    products[:, :-1, :-1] = np.linalg.inv(matrices)[:, ::-1, ::-1].cumsum(1).cumsum(2)[:, ::-1, ::-1]
    level = products[:, 0].copy()
    products -= level[:, :, None] * level[:, None, :] / level[:, :1, None]
    priors = np.log([wander[2] * curve[2] for wander in WANDERS for curve in CURVES])
    return Kinds(products, priors - (np.linalg.slogdet(matrices)[1] + np.log(level[:, 0])) / 2)


_short_kinds, _long_kinds = lru_cache(maxsize=32)(_tabulate), lru_cache(maxsize=2)(_tabulate)

"""The generator of made-up series, for tests and benchmarks.

`noisy` puts noise on a curve that a test spells out. `draw` makes up the curve too, and tells the truth about it.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.signal import lfilter

LENGTH, LEVEL, OUTLIER_SIZE = 48, 40, 8


def noisy(curve: ArrayLike, noise: ArrayLike, seed: int = 0) -> NDArray[np.float64]:
    """`curve` is a level, a series or rows of series, and `noise` the standard deviation."""
    return curve + np.multiply(noise, np.random.default_rng(seed).standard_normal(np.shape(curve) or LENGTH))


def step(position: int, length: int = LENGTH) -> NDArray[np.bool_]:
    """True from `position` on, counted from 1."""
    return np.arange(1, length + 1) >= position


@dataclass(frozen=True)
class Scenario:
    """Sizes are in standard deviations of the noise."""

    length: int = LENGTH
    model: tuple[int, int, int] = (1, 2, 1)
    coverage: float = 0.75
    shift: float = 0.0
    recovers_after: int = 0
    outliers: int = 0
    run: int = 0  # of outliers
    autocorrelation: float = 0.0
    heavy_tails: bool = False
    noise_after: float = 1.0  # the noise from the position on, shift or no shift
    last_two: float = 0.0  # added to the last two months


def draw(scenario: Scenario, rng: np.random.Generator, ahead: int = 0) -> tuple[NDArray[np.float64], int]:
    """A series with `ahead` further months, and the position from which it shifts."""
    length, (trend, harmonics, amplitude) = scenario.length, scenario.model
    months = np.arange(1, length + ahead + 1)
    progress = months / length
    curve = LEVEL + (rng.uniform(-5, 5) * progress if trend else 0 * progress)
    growth = 1 + (rng.uniform(-0.5, 1) * progress if amplitude else 0)
    for b in range(1, harmonics + 1):
        curve += growth * rng.rayleigh(1.6) * np.cos(2 * np.pi * (b * months / 12 + rng.random()))

    drawn = len(months) + 20  # the first 20 let the autocorrelation settle
    shocks = rng.standard_t(3, drawn) / 3**0.5 if scenario.heavy_tails else rng.standard_normal(drawn)
    rho = scenario.autocorrelation
    noise = lfilter([(1 - rho**2) ** 0.5], [1, -rho], shocks)[20:]

    position = int(rng.integers(length // 4, 3 * length // 4 + 1 - scenario.recovers_after))
    shifted = (months >= position) & (months < position + (scenario.recovers_after or len(months)))
    y = curve + noise * np.where(shifted, scenario.noise_after, 1) + rng.choice([-1, 1]) * scenario.shift * shifted
    y[rng.permutation(length)[: scenario.outliers]] += OUTLIER_SIZE * rng.choice([-1, 1], scenario.outliers)
    first = rng.integers(length - scenario.run + 1)
    y[first : first + scenario.run] += OUTLIER_SIZE * rng.choice([-1, 1])
    y[length - 2 : length] += scenario.last_two
    return y, position


def flow(rng: np.random.Generator) -> NDArray[np.float64]:
    """Tonnes, 1 to 1,000 a month with 7% noise. One flow in ten has a shift, and 3% of months are outliers."""
    y, _ = draw(Scenario(shift=6 * (rng.random() < 0.1), outliers=rng.binomial(LENGTH, 0.03)), rng)
    return 10 ** rng.uniform(0, 3) * np.exp(0.07 * (y - LEVEL))

"""The paper's model, and the design matrix that every step shares."""

from dataclasses import dataclass
from functools import lru_cache
from numbers import Integral

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

MAX_TREND, MAX_HARMONICS, MAX_AMPLITUDE = 3, 6, 3
MIN_VALUES = 12
MAX_LENGTH = 1000


@dataclass(frozen=True)
class Model:
    """A polynomial trend (A), harmonics (B) whose amplitude is a polynomial (G), and a step."""

    trend: int = 1
    harmonics: int = 2
    amplitude: int = 1
    period: int | None = 12

    def __post_init__(self) -> None:
        limits = {"trend": MAX_TREND, "harmonics": MAX_HARMONICS, "amplitude": MAX_AMPLITUDE}
        for (name, most), letter in zip(limits.items(), "ABG", strict=True):
            value = getattr(self, name)
            if not isinstance(value, Integral) or not 0 <= int(value) <= most:
                raise ValueError(f"{name} ({letter}) must be a whole number from 0 to {most}, not {value!r}")
        if self.period is None:
            if self.harmonics:
                raise ValueError("a series without a period has no season: harmonics (B) must be 0")
        elif not isinstance(self.period, Integral) or self.period < 2:
            raise ValueError(f"period must be a whole number from 2 up, or None, not {self.period!r}")
        elif self.harmonics > self.period // 2:
            raise ValueError(f"a period of {self.period} has at most {self.period // 2} harmonics (B)")
        if self.amplitude and not self.harmonics:
            raise ValueError("amplitude (G) above 0 needs a season: harmonics (B) must be at least 1")

    @property
    def waves(self) -> int:
        """Seasonal coefficients. At half the period the sine is zero everywhere, so it is left out."""
        return 2 * self.harmonics - (2 * self.harmonics == self.period)

    @property
    def coefficients(self) -> int:
        """Rows of the coefficient table, with one shift."""
        return self.trend + 1 + self.waves + self.amplitude + 1

    @property
    def parameters(self) -> int:
        """The paper's p: the coefficients and the shift's position."""
        return self.coefficients + 1

    @property
    def values_needed(self) -> int:
        return max(MIN_VALUES, 2 * self.parameters)


def scaled_time(length: int, steps_ahead: int = 0) -> Floats:
    """Times 1…length mapped into (-1, 1), continued for a forecast."""
    return (np.arange(1, length + steps_ahead + 1) - (length + 1) / 2) / (length / 2)


@lru_cache(maxsize=64)
def design(model: Model, length: int, steps_ahead: int = 0) -> Floats:
    """The columns without the step, one a row of the result: u^0…u^A, then waves·u^0, …, waves·u^G.

    The waves run cos 1, sin 1, cos 2, …. The model is linear in these columns, with the seasonal
    coefficients bound to be an outer product of an amplitude polynomial and one set of wave weights.
    """
    u = scaled_time(length, steps_ahead)
    angle = 2 * np.pi * np.arange(1, len(u) + 1) / (model.period or 1)
    waves = [wave(b * angle) for b in range(1, model.harmonics + 1) for wave in (np.cos, np.sin)][: model.waves]
    trend = [u**a for a in range(model.trend + 1)]
    return np.array(trend + [wave * u**g for g in range(model.amplitude + 1) for wave in waves])

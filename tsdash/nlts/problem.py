"""A series made ready for the estimator: checked, centred and scaled."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from tsdash.nlts.leastsquares import Shape
from tsdash.nlts.model import MAX_LENGTH, Floats, Ints, Mask, Model, design

NO_MARKET: Floats = np.zeros(0)


def as_values(y: Any, model: Model) -> Floats:
    try:
        if hasattr(y, "to_numpy"):
            y = y.to_numpy(dtype=float, na_value=np.nan)
        values = np.array(y if hasattr(y, "__len__") else list(y), dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"the series must hold numbers: {error}") from None
    if values.ndim != 1:
        raise ValueError(f"a series has one dimension, not {values.ndim}")
    if len(values) > MAX_LENGTH:
        raise ValueError(f"the series is too long: {len(values):,} points, and the limit is {MAX_LENGTH:,}")
    count = np.count_nonzero(np.isfinite(values))
    if count < len(values) and np.isinf(values).any():
        raise ValueError(f"the series has an infinite value at position {np.isinf(values).argmax() + 1}")
    if count < model.values_needed:
        raise ValueError(
            f"the series is too short: it has {count} values, and a model with "
            f"{model.parameters} parameters needs {model.values_needed}"
        )
    return values


def as_market(market: Any, length: int) -> Floats:
    """In single precision, as it is stored. A missing value is a month in which the market did nothing special."""
    try:
        line = np.array(market, dtype=np.float32).astype(float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"the market must hold numbers: {error}") from None
    if line.shape != (length,):
        raise ValueError(f"the market must have one value for each of the {length} points of the series")
    line[np.isnan(line)] = 1
    lowest, highest = line.min(), line.max()
    if lowest <= 0 or highest == np.inf:
        raise ValueError("the market's values must be finite and above zero")
    return line if lowest < highest else NO_MARKET


@dataclass(frozen=True, eq=False)
class Problem:
    """`y` is `centre + spread * z`."""

    y: Floats
    model: Model
    coverage: float
    z: Floats
    zero: Mask
    centre: float
    spread: float
    count: int  # of months that are not missing
    constant: bool
    market: Floats

    @classmethod
    def of(cls, y: Floats, model: Model, coverage: float, market: Floats = NO_MARKET) -> "Problem":
        present = y[~np.isnan(y)]
        centre = float(present[0] + (present - present[0]).sum() / len(present))
        deviations = present - centre
        largest = float(np.abs(deviations).max())
        constant = largest <= 1e-13 * abs(centre)
        if constant:
            spread = abs(centre) or 1.0
        else:
            deviations /= largest  # squares of very large or very small numbers would overflow
            spread = largest * float(deviations @ deviations / len(present)) ** 0.5
        return cls(y, model, coverage, (y - centre) / spread, y == 0, centre, spread, len(present), constant, market)

    @cached_property
    def design(self) -> Floats:
        return design(self.model, len(self.y))

    @cached_property
    def shape(self) -> Shape:
        return int(self.model.trend) + 1, int(self.model.waves), int(self.model.amplitude) + 1

    @property
    def h(self) -> int:
        """The months that the trimmed objective counts."""
        return int(self.coverage * self.count + 1e-9)

    def candidate_positions(self, asked: Any) -> Ints:
        """The positions to search: those asked for, or all with four months before them and five from them on."""
        present = np.flatnonzero(~np.isnan(self.y)) + 1
        if asked is None:
            return np.arange(present[4], present[-5] + 1, dtype=np.int64)
        positions = np.unique(np.asarray(list(np.atleast_1d(asked) if np.isscalar(asked) else asked)))
        if not len(positions) or positions.dtype.kind not in "iuf" or (positions % 1 != 0).any():
            raise ValueError("positions must be one or more whole numbers")
        if positions[0] <= present[0] or positions[-1] > present[-1]:
            raise ValueError(f"positions must lie from {present[0] + 1} to {present[-1]}, with data on both sides")
        return positions.astype(np.int64)

"""Mass, value and unit price, and what a shift in one of them means in the others."""

from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Measure = Literal["mass", "value", "price"]
MEASURES: tuple[Measure, ...] = get_args(Measure)

# A sample or a spare part has a price of its own. The yardstick is the upper quartile of the periods
# with trade: the median may itself be a sample, and the mean may be one huge shipment.
TINY_MASS = 0.05


def measure_values(mass: Floats, value: Floats, measure: str) -> Floats:
    """What is fitted, for one series or series x periods. A period with no mass, or a tiny one, has no price."""
    if measure == "mass":
        return mass
    if measure == "value":
        return value
    if measure != "price":
        raise ValueError(f"the measure must be mass, value or price, not {measure!r}")
    priced = (mass > 0) & (value > 0)
    place = 3 * np.maximum(priced.sum(axis=-1, keepdims=True) - 1, 0) // 4
    priced &= mass >= TINY_MASS * np.take_along_axis(np.sort(np.where(priced, mass, np.inf)), place, axis=-1)
    with np.errstate(over="ignore"):
        return np.divide(value, mass, out=np.full(mass.shape, np.nan), where=priced)


def sums_by(group: NDArray[np.intp], rows: Floats) -> Floats:
    """The sum of the rows of each group. The groups are numbered from 0, and none is empty."""
    order = np.argsort(group, kind="stable")
    return np.add.reduceat(rows[order], np.flatnonzero(np.diff(group[order], prepend=-1)), axis=0)


def tonnes_and_money(height: float, start: int, mass: Floats, value: Floats, measure: str) -> tuple[float, float]:
    """The size for each period of a shift from index `start` on; 0 where the data cannot tell.

    Mass and value convert at the series' mean price. A shift in price moves no mass: its money is
    the change of price on the mean mass traded since.
    """
    if measure == "price":
        since = mass[start:][np.isfinite(mass[start:])]
        return 0.0, height * float(since.mean()) if since.size else 0.0
    priced = (mass > 0) & (value > 0)
    price = float(value[priced].sum() / mass[priced].sum()) if priced.any() else 0.0
    if measure == "mass":
        return height, height * price + 0.0  # adding zero turns -0.0 into 0.0
    return height / price if price else 0.0, height

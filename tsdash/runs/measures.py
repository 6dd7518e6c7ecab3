"""Mass, value and unit price."""

from typing import Literal, NamedTuple, Self, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Measure = Literal["mass", "value", "price"]
MEASURES: tuple[Measure, ...] = get_args(Measure)

# A sample or a spare part has a price of its own. The yardstick is the upper quartile of the periods
# with trade: the median may itself be a sample, and the mean may be one huge shipment.
TINY_MASS = 0.05


class Trade(NamedTuple):
    """Rows x periods, NaN where missing. `y` is in the fitted measure."""

    y: Floats
    mass: Floats
    value: Floats
    measure: str
    year: int  # periods in one

    def take(self, rows: ArrayLike) -> Self:
        """Those rows."""
        rows = np.asarray(rows, np.intp)
        return self._replace(y=self.y[rows], mass=self.mass[rows], value=self.value[rows])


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

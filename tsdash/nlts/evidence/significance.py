"""From an adjusted t to a p-value that allows for the search over positions."""

import math
from functools import lru_cache

import numpy as np
from scipy.special import ndtr, ndtri, stdtr

from tsdash.nlts.model import Model, scaled_time

SIGNIFICANT = 0.01
# With few months beyond the coefficients, the refit's own choices flatter t. Both were set by simulation.
FEW_SPARE_MONTHS, CROWDED = 15, 0.03
SMALLEST_P = 1e-300
_Z_GRID = np.linspace(0.5, 12, 47)


@lru_cache(maxsize=256)
def _independent_looks(length: int, trend: int) -> list[float]:
    """How many independent tests the search over all positions is worth, at each z of the grid.

    Siegmund's approximation for the maximum of a Gaussian sequence, with the correlations that
    neighbouring steps have once the trend is taken out.
    """
    steps = np.triu(np.ones((length, length)))[2:-1].T
    basis = np.linalg.qr(np.vander(scaled_time(length), trend + 1))[0]
    steps -= basis @ (basis.T @ steps)
    steps /= np.linalg.norm(steps, axis=0)
    apart = 1 - (steps[:, 1:] * steps[:, :-1]).sum(axis=0)[2:-2]
    z = _Z_GRID[:, None]
    half = z * np.sqrt(2 * apart) / 2
    overshoot = (ndtr(half) - 0.5) / half / (half * ndtr(half) + np.exp(-(half**2) / 2) / math.sqrt(2 * math.pi))
    return (1 + np.minimum((z**2 + 1) * apart * overshoot, 1).sum(axis=1)).tolist()


def p_value(t: float, freedom: float, length: int, model: Model, positions: int) -> float:
    """The chance of such a t at the best of `positions` positions, in a series without a shift."""
    single = max(2 * float(stdtr(freedom, -abs(t))), SMALLEST_P)
    if single >= 1:
        return 1.0
    grid = _independent_looks(length, model.trend)
    looks = min(grid[min(max(round((-float(ndtri(single / 2)) - 0.5) * 4), 0), len(grid) - 1)], positions)
    spare = length - model.coefficients
    looks *= 1 + (FEW_SPARE_MONTHS / spare) ** 3 + 4 * (model.coefficients / spare**2 / CROWDED) ** 4
    return -math.expm1(looks * math.log1p(-single))


def silence_p_value(active: int, months: int, strays: int, quiet_months: int) -> float:
    """The chance that `quiet_months` given months hold at most `strays` of the active ones, in a random order."""
    ways = sum(math.comb(active, k) * math.comb(months - active, quiet_months - k) for k in range(strays + 1))
    return max(ways / math.comb(months, quiet_months), SMALLEST_P)

"""What the product's other partners did: the line against which a series is judged."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from tsdash.runs.measures import Floats, sums_by


def market_lines(values: Floats, partners: NDArray[Any], reporters: NDArray[Any]) -> Floats:
    """For each row of one market (series x periods, NaN where missing), the sum of its reporter's other partners.

    A row without other partners has no line: it is NaN throughout.
    """
    _, group = np.unique(reporters, return_inverse=True)
    known = np.isfinite(values)
    own = np.where(known, values, 0.0)
    others = sums_by(group, known.astype(np.float64))[group] - known
    return np.where(others > 0, sums_by(group, own)[group] - own, np.nan)

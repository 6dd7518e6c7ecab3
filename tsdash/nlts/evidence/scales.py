"""The scales on which a series is looked at, from linear to nearly logarithmic, with and without its market."""

import math
from typing import NamedTuple

import numpy as np

from tsdash.nlts.compiling import compiled
from tsdash.nlts.model import Floats
from tsdash.nlts.paper.scale import ascending

# c of log(1 + y/c), in upper quartiles of the series. The first is linear, and the only one for negative values.
OFFSETS = (1e6, 0.3, 0.03)
LOG_OFFSETS = tuple(map(math.log, OFFSETS))
MARKET_POWER = 0.8  # a measured market is noisy, so a series follows it less than fully


class Scales(NamedTuple):
    """`values[scale]` is log(1 + y / offsets[scale]), and NaN where y is missing."""

    values: Floats
    offsets: Floats
    log_jacobians: Floats  # which make the likelihoods of different scales comparable


@compiled
def on_scales(y: Floats, market: Floats) -> Scales:
    ordered = ascending(y)
    if ordered[0] < 0:
        count, unit = 1, max(-ordered[0], ordered[-1])
    else:
        zeros = 0
        while zeros < len(ordered) - 1 and ordered[zeros] == 0:
            zeros += 1
        count, unit = len(OFFSETS), ordered[zeros + 3 * (len(ordered) - zeros) // 4]
    total = count * (2 if len(market) else 1)
    values, offsets, log_jacobians = np.empty((total, len(y))), np.empty((total, len(y))), np.zeros(total)
    for t in range(len(y)):
        log_swing = MARKET_POWER * math.log(market[t]) if len(market) else 0.0
        swing = math.exp(log_swing)
        for scale in range(total):
            log_offset = LOG_OFFSETS[scale % count] + (log_swing if scale >= count else 0.0)
            offsets[scale, t] = OFFSETS[scale % count] * (swing if scale >= count else 1.0) * (unit or 1.0)
            values[scale, t] = math.log1p(y[t] / offsets[scale, t])
            if not math.isnan(y[t]):
                log_jacobians[scale] -= log_offset + values[scale, t]
    return Scales(values, offsets, log_jacobians)

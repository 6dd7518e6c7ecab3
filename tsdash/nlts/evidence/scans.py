"""Quick least-squares scans that propose positions which the trimmed search cannot see.

Trimming hides a side that is much noisier than the rest, and both ends of a dip. Each scan returns its best
further position and its best further pair, or zeros where there is no room.
"""

import math

import numpy as np

from tsdash.nlts.compiling import compiled
from tsdash.nlts.evidence.adjusted import MIN_SIDE
from tsdash.nlts.evidence.sides import without_spikes
from tsdash.nlts.leastsquares import Shape, combine, gram, invert, jacobian, with_steps
from tsdash.nlts.model import Floats, Ints, Mask
from tsdash.nlts.paper.scale import FLOOR


@compiled
def _regression_scan(
    rows: Floats, y: Floats, kept: Mask, before: Floats, free: Ints, pairs: bool
) -> tuple[int, int, int]:
    """The steps that lower the sum of squares most, beside the columns in `rows`."""
    size, length = rows.shape
    weights, right = np.zeros(length), np.zeros(size)
    for t in range(length):
        if kept[t]:
            weights[t] = 1
            for a in range(size):
                right[a] += rows[a, t] * y[t]
    inverse = invert(gram(rows, weights))
    fitted = combine(rows, combine(inverse, right))
    tails, pull = np.zeros((length + 1, size)), np.zeros(length + 1)
    for t in range(length - 1, -1, -1):
        pull[t] = pull[t + 1] + (y[t] - fitted[t] if kept[t] else 0.0)
        for a in range(size):
            tails[t, a] = tails[t + 1, a] + weights[t] * rows[a, t]
    own = np.zeros(length)
    single, first, second, best, best_pair = 0, 0, 0, 0.0, 0.0
    for j in free:
        projected = combine(inverse, tails[j])
        own[j] = after = before[length] - before[j]
        for a in range(size):
            own[j] -= projected[a] * tails[j, a]
        if own[j] > 1e-6 and pull[j] ** 2 / own[j] > best:
            single, best = j + 1, pull[j] ** 2 / own[j]
        for i in free:
            if not pairs or before[j] - before[i] < MIN_SIDE:
                break
            cross = after
            for a in range(size):
                cross -= projected[a] * tails[i, a]
            determinant = own[i] * own[j] - cross**2
            gain = pull[i] ** 2 * own[j] + pull[j] ** 2 * own[i] - 2 * pull[i] * pull[j] * cross
            if determinant > 1e-6 and gain / determinant > best_pair:
                first, second, best_pair = i + 1, j + 1, gain / determinant
    return single, first, second


@compiled
def _cost(before: Floats, sums: Floats, squares: Floats, start: int, stop: int) -> float:
    """Minus twice the log-likelihood of a stretch with a level and a noise of its own."""
    months = max(before[stop] - before[start], 1.0)
    variance = (squares[stop] - squares[start]) / months - ((sums[stop] - sums[start]) / months) ** 2
    return months * math.log(max(variance, 0.0) + 10 * FLOOR)


@compiled
def _noise_scan(
    level: Floats, kept: Mask, before: Floats, known: Ints, free: Ints, pairs: bool
) -> tuple[int, int, int]:
    """The cuts that best split the series into stretches of their own level and noise."""
    length = len(level)
    sums, squares = np.zeros(length + 1), np.zeros(length + 1)
    for t in range(length):
        value = level[t] if kept[t] else 0.0
        sums[t + 1], squares[t + 1] = sums[t] + value, squares[t] + value**2
    heads = np.zeros(length)
    single, first, second, best, best_pair = 0, 0, 0, 0.0, np.inf
    for j in free:
        start, stop = 0, length
        for position in known:
            if position <= j:
                start = position - 1
            else:
                stop = min(stop, position - 1)
        heads[j], tail = _cost(before, sums, squares, start, j), _cost(before, sums, squares, j, stop)
        gain = _cost(before, sums, squares, start, stop) - heads[j] - tail
        if gain > best:
            single, best = j + 1, gain
        for i in free:
            if not pairs or before[j] - before[i] < MIN_SIDE:
                break
            cost = heads[i] + _cost(before, sums, squares, i, j) + tail
            if cost < best_pair:
                first, second, best_pair = i + 1, j + 1, cost
    return single, first, second


@compiled
def deseasonalised(design: Floats, y: Floats, coef: Floats, shape: Shape) -> tuple[Floats, Mask]:
    """The series without the season of `coef`, and its months that are no spikes."""
    level = y.copy()
    for i in range(shape[0], len(design)):
        for t in range(len(y)):
            level[t] -= coef[i] * design[i, t]
    # A season fitted to a trimmed subset can be wild elsewhere. Then the series is smoother without it.
    gain = 0.0
    for t in range(1, len(y)):
        change = abs(y[t] - y[t - 1]) - abs(level[t] - level[t - 1])
        gain += 0.0 if np.isnan(change) else change
    if gain < 0:
        level = y.copy()
    return level, without_spikes(level)


@compiled
def propose(
    design: Floats,
    y: Floats,
    level: Floats,
    kept: Mask,
    coef: Floats,
    shape: Shape,
    allowed: Ints,
    known: Ints,
    pairs: bool,
) -> tuple[tuple[int, int, int], tuple[int, int, int]]:
    """Both scans, over the `allowed` positions that leave room beside the `known` steps. Pairs need none known."""
    length = len(y)
    before = np.zeros(length + 1)
    for t in range(length):
        before[t + 1] = before[t] + kept[t]
    free, count = np.zeros(len(allowed), np.int64), 0
    for position in allowed:
        here = before[position - 1]
        room = min(here, before[length] - here)
        for other in known:
            room = min(room, abs(here - before[other - 1]))
        if room >= MIN_SIDE and not np.isnan(y[position - 1]):
            free[count] = position - 1
            count += 1
    padded = np.zeros(len(design) + len(known))
    for i in range(len(design)):
        padded[i] = coef[i]
    rows = jacobian(with_steps(design, known), padded, shape)
    return (
        _regression_scan(rows, y, kept, before, free[:count], pairs),
        _noise_scan(level, kept, before, known, free[:count], pairs),
    )

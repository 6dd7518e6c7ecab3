"""A series' likelihood under every kind and scale, and its update when a stretch of months gets a level of its own.

A missing month, a run of outliers and a step are all such stretches: the step at `first` less the step at `end`.
"""

import math
from typing import NamedTuple

import numpy as np

from tsdash.nlts.compiling import internal, subroutine, summing
from tsdash.nlts.evidence.covariances import Kinds
from tsdash.nlts.evidence.scales import Scales
from tsdash.nlts.model import Floats, Ints

FREE = 1e6  # the variance of a level that is taken as given
ROOM = 44  # for the stretches of outliers and steps
TINY = 1e-300


class State(NamedTuple):
    """With z the series on a scale, and P a kind's precision given the stretches so far."""

    pulls: Floats  # [kind, scale, a] is sₐ'Pz
    squares: Floats  # [kind, scale] is z'Pz
    log_weights: Floats  # [kind, scale]
    precisions: Floats  # [kind, a] is sₐ'P sₐ
    counts: Ints  # the stretches so far, and the degrees of freedom
    products: Floats  # those of Kinds
    updates: Floats  # [kind, stretch, a]: the products now are those of Kinds less these rows' outer products


@summing
def begin(kinds: Kinds, scales: Scales) -> State:
    """The state with nothing but the missing months taken out."""
    products, values = kinds.products, scales.values
    count, (versions, length) = len(products), values.shape
    jumps, missing, last = np.zeros((versions, length + 1)), 0, -1
    for t in range(length):
        if math.isnan(values[0, t]):
            missing += 1
            continue
        for v in range(versions if last >= 0 else 0):
            jumps[v, t] = values[v, t] - values[v, last]
        last = t
    counts = np.zeros(2, np.int64)
    counts[1] = length - 1 - missing
    pulls, squares = np.empty((count, versions, length + 1)), np.zeros((count, versions))
    log_weights, precisions = np.empty((count, versions)), np.empty((count, length + 1))
    for k in range(count):
        _multiply(jumps, products[k], pulls[k])
        for a in range(length + 1):
            precisions[k, a] = products[k, a, a]
        for v in range(versions):
            total = 0.0
            for a in range(length):
                total += pulls[k, v, a] * jumps[v, a]
            squares[k, v] = total
            log_weights[k, v] = kinds.log_weights[k] + scales.log_jacobians[v]
    updates = np.empty((count, missing + ROOM, length + 1))
    state = State(pulls, squares, log_weights, precisions, counts, products, updates)
    for t in range(length):
        if math.isnan(values[0, t]):
            free_stretch(state, t, t + 1, math.inf)
    return state


@subroutine
def _multiply(jumps: Floats, products: Floats, pulls: Floats) -> None:
    """Three scales at once, to read each product once. BLAS takes longer to get ready than this takes in all."""
    last = len(jumps) - 1
    for v in range(0, len(jumps), 3):
        w, x = min(v + 1, last), min(v + 2, last)
        for a in range(len(products)):
            first = second = third = 0.0
            for t in range(len(products) - 1):
                product = products[a, t]
                first += product * jumps[v, t]
                second += product * jumps[w, t]
                third += product * jumps[x, t]
            pulls[v, a], pulls[w, a], pulls[x, a] = first, second, third


@internal
def branch(state: State) -> State:
    """A copy to try stretches on. Branches share the room for updates, so only the newest may be read."""
    return State(
        state.pulls.copy(),
        state.squares.copy(),
        state.log_weights.copy(),
        state.precisions.copy(),
        state.counts.copy(),
        state.products,
        state.updates,
    )


@internal
def free_stretch(state: State, first: int, end: int, variance: float) -> None:
    """Give the months from `first` up to `end` an offset of their own, drawn with this variance."""
    pulls, squares, log_weights, precisions, counts, products, updates = state
    row, size = counts[0], pulls.shape[2]
    update = np.empty(size)
    for k in range(len(products)):
        for a in range(size):
            update[a] = products[k, first, a] - products[k, end, a]
        for earlier in range(row):
            overlap = updates[k, earlier, first] - updates[k, earlier, end]
            for a in range(size):
                update[a] -= overlap * updates[k, earlier, a]
        precision = max(update[first] - update[end], 0.0) + 1 / variance
        root = 1 / math.sqrt(precision)
        for a in range(size):
            update[a] *= root
            updates[k, row, a] = update[a]
            precisions[k, a] -= update[a] * update[a]
        cost = math.log(precision if variance == math.inf else precision * variance) / 2
        for v in range(pulls.shape[1]):
            pull = (pulls[k, v, first] - pulls[k, v, end]) * root
            squares[k, v] = max(squares[k, v] - pull * pull, 1e-12 * squares[k, v], TINY)
            log_weights[k, v] -= cost
            for a in range(size):
                pulls[k, v, a] -= pull * update[a]
    counts[0] += 1


@internal
def log_likelihoods(state: State) -> tuple[Floats, float]:
    """For each kind and scale, and of their mixture."""
    count, versions = state.squares.shape
    each, top = np.empty((count, versions)), -math.inf
    for k in range(count):
        for v in range(versions):
            each[k, v] = state.log_weights[k, v] - state.counts[1] / 2 * math.log(max(state.squares[k, v], TINY))
            top = max(top, each[k, v])
    total = 0.0
    for value in each.flat:
        total += math.exp(value - top)
    return each, top + math.log(total)


@subroutine
def student_t(share: float, freedom: int) -> float:
    """The size of t for a term that explains this share of the squares."""
    return math.sqrt((freedom - 1) * share / max(1 - share, 1e-12))

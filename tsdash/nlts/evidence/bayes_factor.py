"""The evidence for one more step: how much likelier the series is with it than without, wherever it begins."""

import math
from typing import NamedTuple

import numpy as np

from tsdash.nlts.compiling import compiled, internal
from tsdash.nlts.evidence.outliers import STEADY_KINDS, find_outliers, without
from tsdash.nlts.evidence.state import FREE, State, branch, free_stretch, log_likelihoods, student_t
from tsdash.nlts.model import Floats, Ints, Mask

STEP_VARIANCE = 25.0  # a step that matters is some five times the noise
NEGLIGIBLE = 8.0  # a kind this far below the best log likelihood changes nothing that is shown
NEIGHBOUR = 0.6  # a month's share in the chances of those beside it, so that a broad peak beats a narrow one


class Weighed(NamedTuple):
    log_factor: float
    month: int  # the likeliest first month of the new level, from 0
    chances: Floats  # that the step begins in each month
    ts: Floats  # of a step in each month, under the likeliest kind and scale
    outliers: Mask
    steady_log_factor: float  # had levels not been allowed to wander


@internal
def given_steps(base: State, known: Ints) -> State:
    state = branch(base)
    for index in known:
        free_stretch(state, index, state.pulls.shape[2] - 1, FREE)
    return state


@compiled
def weigh(base: State, known: Ints, allowed: Mask, longest_run: int) -> Weighed:
    """Both sides of the question choose their own outliers, so that neither a run nor a step passes for the other."""
    given, length = given_steps(base, known), len(allowed)
    choices = [find_outliers(given, length, longest_run)]
    if len(choices[0]):
        choices.append(choices[0][:0])
    seeds, tried, turn = len(choices), np.zeros(length, np.bool_), 0
    best_without, best_with, steady_without, steady_with = -math.inf, -math.inf, -math.inf, -math.inf
    best_index, best_chances, best_ts, best_outliers = 0, np.zeros(length), np.zeros(length), choices[0]
    while turn < len(choices):
        state, paid = without(given, choices[turn])
        each, plain = log_likelihoods(state)
        stepped, steady, chances, ts = _scan(state, each, allowed)
        index = _likeliest(chances)
        best_without, steady_with = max(best_without, plain - paid), max(steady_with, steady - paid)
        for value in each[:STEADY_KINDS].flat:
            steady_without = max(steady_without, value - paid)
        if stepped - paid > best_with:
            best_with, best_index, best_chances, best_ts = stepped - paid, index, chances, ts
            best_outliers = choices[turn]
        if not tried[index] and (turn < seeds or index == best_index):
            state, tried[index] = branch(given), True
            free_stretch(state, index, length, FREE)
            own = find_outliers(state, length, longest_run)
            if len(own):
                choices.append(own)
        turn += 1
    outliers = np.zeros(length, np.bool_)
    for n in range(len(best_outliers)):
        for t in range(int(best_outliers[n, 0]), int(best_outliers[n, 1])):
            outliers[t] = True
    return Weighed(best_with - best_without, best_index, best_chances, best_ts, outliers, steady_with - steady_without)


@internal
def _scan(state: State, each: Floats, allowed: Mask) -> tuple[float, float, Floats, Floats]:
    """The log likelihood with a step, that of the best kind without wander, and each month's chance and t."""
    pulls, squares, _, precisions, counts, _, _ = state
    length, half = len(allowed), counts[1] / 2
    spreads, bounds, least_left = np.empty((len(each), length)), np.empty(each.shape), np.empty(each.shape)
    roots, powers = np.empty(length), np.empty(length)
    top, best_kind, best_scale, steady = -math.inf, 0, 0, -math.inf
    for k in range(len(each)):
        for a in range(length):
            spreads[k, a] = allowed[a] / (max(precisions[k, a], 0.0) + 1 / STEP_VARIANCE)
        for v in range(each.shape[1]):
            most = 0.0
            for a in range(length):
                most = max(most, pulls[k, v, a] ** 2 * spreads[k, a])
            least_left[k, v] = max(1 - most / squares[k, v], 1e-12)
            bounds[k, v] = each[k, v] - half * math.log(least_left[k, v])
            if bounds[k, v] > top:
                top, best_kind, best_scale = bounds[k, v], k, v
        if k == STEADY_KINDS - 1:
            steady = top
    chances, ts, total, months = np.zeros(length), np.zeros(length), 0.0, 0
    for k in range(len(each)):
        for v in range(each.shape[1]):
            if bounds[k, v] > top - NEGLIGIBLE:
                for a in range(length):
                    left = max(1 - pulls[k, v, a] ** 2 * spreads[k, a] / squares[k, v], 1e-12)
                    roots[a], powers[a] = math.sqrt(least_left[k, v] / left), math.sqrt(spreads[k, a] / STEP_VARIANCE)
                _multiply_by_power(powers, roots, counts[1])
                weight = math.exp(bounds[k, v] - top)
                for a in range(length):
                    chances[a] += weight * powers[a]
    for a in range(length):
        total, months = total + chances[a], months + allowed[a]
        if precisions[best_kind, a] > 1e-9:
            pull = pulls[best_kind, best_scale, a]
            share = pull**2 / precisions[best_kind, a] / squares[best_kind, best_scale]
            ts[a] = math.copysign(student_t(share, counts[1]), pull)
    for a in range(length):
        chances[a] /= total
    averaging = math.log(total / months)
    return top + averaging, steady + averaging, chances, ts


@internal
def _multiply_by_power(products: Floats, bases: Floats, exponent: int) -> None:
    """By repeated squaring, which uses up `bases`. Unlike exp and log, it runs in vector registers."""
    while exponent:
        for a in range(len(bases) if exponent % 2 else 0):
            products[a] *= bases[a]
        for a in range(len(bases)):
            bases[a] = bases[a] * bases[a] if bases[a] > 1e-75 else 0.0  # denormal numbers are slow
        exponent //= 2


@internal
def _likeliest(chances: Floats) -> int:
    index, top = 0, 0.0
    for a in range(1, len(chances)):
        around = chances[a] + NEIGHBOUR * (chances[a - 1] + (chances[a + 1] if a + 1 < len(chances) else 0.0))
        if chances[a] > 0 and around > top:
            index, top = a, around
    return index

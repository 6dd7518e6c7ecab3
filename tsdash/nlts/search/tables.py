"""The recipes that all series of one length and model share, computed once.

A subset's normal equations are sums over its months of two columns' product, and each column is a power of time times
a wave. Waves repeat, so the sums take two stages. First come the moments: for each phase of the season, the sums of
powers of time, of y and of the step. Then each entry of the equations is a sum over the phases alone.
"""

from collections import defaultdict
from functools import cache, lru_cache
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from tsdash.nlts.model import MAX_LENGTH, Floats, Ints, Mask, Model, design, scaled_time
from tsdash.nlts.search.algebra import BLOCK, Recipe, in_blocks
from tsdash.nlts.search.lanes import LaneArray, lane_array


class _Moment(NamedTuple):
    stepped: bool = False  # only the months from the shift on count
    times_y: bool = False
    power: int = 0


class Recipes(NamedTuple):
    fitted: Recipe  # from the design's coefficients to each month's value
    moments: Recipe  # from the months' weights, and then those from the shift on. Its factors lack y.
    equations: Recipe  # from the moments to the upper half of the equations in the step, the design's columns and y
    y_places: Ints  # the factors of `moments`, counted flat, that are to be multiplied by y
    y_months: Ints  # and by that of which month


def recipes(model: Model, present: Mask, dtype: type) -> Recipes:
    """Missing months are left out."""
    phases, moments, equations = _equations(model, len(present))
    months = np.flatnonzero(present)
    rows = in_blocks(design(model, len(present))[:, months])
    blocks, terms = rows.shape[:2]
    fitted = _recipe([terms] * blocks, np.arange(blocks * terms) % terms, rows, np.arange(blocks * BLOCK))
    stepped, times_y, powers = moments.reshape(3, -1, 1, BLOCK)
    order = np.argsort(months % phases, kind="stable")
    by_phase = _recipe(
        np.bincount(months % phases, minlength=phases).tolist() * len(powers),
        order + len(months) * stepped[:, :, 0],
        scaled_time(len(present))[months[order], None] ** powers,
        np.arange(powers.size).reshape(powers.shape) * phases + np.arange(phases)[:, None],
    )
    y_places = np.flatnonzero(times_y.repeat(len(months), axis=1))
    typed = (each._replace(factors=each.factors.astype(dtype)) for each in (fitted, by_phase, equations))
    return Recipes._make((*typed, y_places, order[y_places // BLOCK % len(months)]))


@lru_cache(maxsize=16)
def _equations(model: Model, length: int) -> tuple[int, Ints, Recipe]:
    """The number of phases, the moments as columns, and the recipe that draws on those."""
    phases = min(int(model.period or 1), length) if model.waves else 1
    flat, waves = np.ones(phases), design(model, length)[model.trend + 1 :][: model.waves, :phases]
    variables = [(_Moment(stepped=True), flat), *((_Moment(power=a), flat) for a in range(model.trend + 1))]
    variables += [(_Moment(power=g), wave) for g in range(model.amplitude + 1) for wave in waves]
    variables.append((_Moment(times_y=True), flat))
    size, entries = len(variables), defaultdict(list)
    # The last entry is y's square. Nothing reads it, so it takes what fills a block up.
    for i, j in list(combinations_with_replacement(range(size), 2))[:-1]:
        (a, wave), (b, other) = variables[i], variables[j]
        moment = _Moment(a.stepped or b.stepped, a.times_y or b.times_y, a.power + b.power)
        entries[moment].append((i * size + j, wave * other))
    moments: list[_Moment] = []
    for stepped in (False, True):  # a block has one kind of weight
        moments += [moment for moment in entries if moment.stepped == stepped]
        moments += [_Moment(stepped)] * (-len(moments) % BLOCK)
    sources, factors, targets = [], [], []
    for moment, some in entries.items():
        places, products = zip(*some, strict=True)
        targets += [*places, *[size * size - 1] * (-len(places) % BLOCK)]
        factors.append(in_blocks(np.transpose(products)))
        sources += [moments.index(moment) * phases + np.arange(phases)] * len(factors[-1])
    equations = _recipe([phases] * len(sources), np.array(sources), np.vstack(factors), np.array(targets))
    return phases, np.array(moments, np.int64).T.copy(), equations


def _recipe(terms: list[int], sources: Ints, factors: Floats, targets: Ints) -> Recipe:
    """From each block's number of terms, and arrays of any shape that hold the rest in order."""
    ends, sources, targets = (np.asarray(each, np.int64).ravel() for each in (np.cumsum(terms), sources, targets))
    return Recipe(ends, sources, factors.ravel(), targets)


@cache
def uniform_noise() -> LaneArray:
    """Random numbers in [0, 1). Reading them from a random place is far cheaper than drawing one a month and lane."""
    noise = lane_array(4 * MAX_LENGTH, np.float32)
    noise[:] = np.random.default_rng(0).random(noise.shape, np.float32)
    return noise

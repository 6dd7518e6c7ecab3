"""Weighted least squares of the model, with its steps at known positions.

`columns` holds the rows of `model.design` and then one row for each step; `trends` and `waves` count its
trend rows and the waves in one seasonal block, and `blocks` the seasonal blocks (G + 1).
"""

import numpy as np

from tsdash.nlts.compiling import compiled, internal, summing
from tsdash.nlts.model import Floats, Ints

Shape = tuple[int, int, int]  # trends, waves, blocks
RANK_TOLERANCE = 1e-10


@compiled
def with_steps(design: Floats, positions: Ints) -> Floats:
    rows, length = design.shape
    columns = np.zeros((rows + len(positions), length))
    for t in range(length):
        for i in range(rows):
            columns[i, t] = design[i, t]
        for s in range(len(positions)):
            columns[rows + s, t] = t + 1 >= positions[s]
    return columns


@compiled
def combine(columns: Floats, coef: Floats) -> Floats:
    total = np.zeros(columns.shape[1])
    for i in range(len(coef)):
        for t in range(len(total)):
            total[t] += coef[i] * columns[i, t]
    return total


@internal
def residuals(columns: Floats, coef: Floats, y: Floats) -> Floats:
    errors = combine(columns, coef)
    for t in range(len(y)):
        errors[t] = y[t] - errors[t]
    return errors


@summing
def gram(columns: Floats, weights: Floats) -> Floats:
    size = len(columns)
    products = np.empty((size, size))
    for i in range(size):
        for j in range(i + 1):
            total = 0.0
            for t in range(len(weights)):
                total += weights[t] * columns[i, t] * columns[j, t]
            products[i, j] = products[j, i] = total
    return products


@compiled
def invert(matrix: Floats) -> Floats:
    """Invert a Gram matrix. A column that depends on earlier ones gets zeros, and so a coefficient of zero."""
    size = len(matrix)
    swept = matrix.copy()
    for k in range(size):
        pivot = swept[k, k]
        scale = 1 / pivot if pivot > RANK_TOLERANCE * matrix[k, k] + 1e-18 else 0.0
        for j in range(size):
            swept[k, j] *= scale
        for i in range(size):
            if i != k:
                factor = swept[i, k]
                for j in range(size):
                    swept[i, j] -= factor * swept[k, j]
                swept[i, k] = -factor * scale
        swept[k, k] = scale
    return swept


@internal
def _solve_within(products: Floats, right: Floats, basis: Floats) -> Floats:
    """Least squares over the combinations of columns that the rows of `basis` span."""
    size, full = basis.shape
    mixed, small, small_right = np.zeros((full, size)), np.zeros((size, size)), np.zeros(size)
    for a in range(size):
        for i in range(full):
            if basis[a, i] != 0:
                small_right[a] += basis[a, i] * right[i]
                for j in range(full):
                    mixed[j, a] += basis[a, i] * products[i, j]
    for b in range(size):
        for j in range(full):
            if basis[b, j] != 0:
                for a in range(size):
                    small[b, a] += basis[b, j] * mixed[j, a]
    return combine(basis, combine(invert(small), small_right))


@internal
def _season_factors(coef: Floats, shape: Shape) -> tuple[Floats, Floats, int]:
    """Split the seasonal coefficients into amplitude and wave weights, and name the largest block."""
    trends, waves, blocks = shape
    largest, size = 0, 0.0
    for g in range(blocks):
        total = 0.0
        for b in range(waves):
            total += coef[trends + g * waves + b] ** 2
        if total > size:
            largest, size = g, total
    amplitude, weights = np.zeros(blocks), np.zeros(waves)
    amplitude[largest] = 1
    if size > 1e-24:
        for b in range(waves):
            weights[b] = coef[trends + largest * waves + b] / np.sqrt(size)
        for g in range(blocks):
            amplitude[g] = 0
            for b in range(waves):
                amplitude[g] += coef[trends + g * waves + b] * weights[b] / np.sqrt(size)
    return amplitude, weights, largest


@internal
def tangents(coef: Floats, shape: Shape) -> Floats:
    """The directions in which the coefficients may move: trend, waves, amplitude, and the steps last."""
    trends, waves, blocks = shape
    steps = len(coef) - trends - waves * blocks
    amplitude, weights, largest = _season_factors(coef, shape)
    basis = np.zeros((trends + waves + blocks - 1 + steps, len(coef)))
    for a in range(trends):
        basis[a, a] = 1
    for g in range(blocks):
        for b in range(waves):
            basis[trends + b, trends + g * waves + b] = amplitude[g]
            if g != largest:
                basis[trends + waves + g - (g > largest), trends + g * waves + b] = weights[b]
    for s in range(1, steps + 1):
        basis[-s, -s] = 1
    return basis


@compiled
def jacobian(columns: Floats, coef: Floats, shape: Shape) -> Floats:
    basis = tangents(coef, shape)
    rows = np.zeros((len(basis), columns.shape[1]))
    for a in range(len(basis)):
        for i in range(len(coef)):
            if basis[a, i] != 0:
                for t in range(columns.shape[1]):
                    rows[a, t] += basis[a, i] * columns[i, t]
    return rows


@compiled
def alternate(columns: Floats, y: Floats, weights: Floats, start: Floats, shape: Shape, tolerance: float) -> Floats:
    """The paper's ALS: solve for the waves with the amplitude fixed, then the reverse, until nothing moves."""
    trends, waves, blocks = shape
    size = len(columns)
    steps = size - trends - waves * blocks
    products, right = gram(columns, weights), np.zeros(size)
    for t in range(len(y)):
        if weights[t] > 0:
            for i in range(size):
                right[i] += weights[t] * columns[i, t] * y[t]
    for_waves, for_amplitude = np.zeros((trends + steps + waves, size)), np.zeros((trends + steps + blocks, size))
    for a in range(trends + steps):
        column = a if a < trends else a + waves * blocks
        for_waves[a, column] = for_amplitude[a, column] = 1
    coef = np.zeros(size)
    for i in range(trends + waves * blocks):
        coef[i] = start[i]
    for _ in range(200):
        before = coef
        amplitude = _season_factors(coef, shape)[0]
        for g in range(blocks):
            for b in range(waves):
                for_waves[trends + steps + b, trends + g * waves + b] = amplitude[g]
        coef = _solve_within(products, right, for_waves)
        if blocks == 1:
            break
        wave_weights = _season_factors(coef, shape)[1]
        for g in range(blocks):
            for b in range(waves):
                for_amplitude[trends + steps + g, trends + g * waves + b] = wave_weights[b]
        coef = _solve_within(products, right, for_amplitude)
        change = 0.0
        for i in range(size):
            change = max(change, abs(coef[i] - before[i]))
        if change < tolerance:
            break
    return coef

"""The second half of a C-step: fit the model to each lane's subset by alternating least squares."""

from typing import Any

from numpy.typing import NDArray

from tsdash.nlts.compiling import subroutine
from tsdash.nlts.search.lanes import LaneArray, Lanes, any_lane, get, put, sqrt, where, zero
from tsdash.nlts.search.tables import BLOCK
from tsdash.nlts.search.workspace import COEFFICIENTS, FIRST, Workspace

SETTLED = 1e-9  # squared change of the amplitude polynomial at which the alternation stops
TINY = 1e-30


@subroutine
def refit(work: Workspace, rounds: int) -> Lanes:
    """Fit `work.fits` to the months in `work.weights`, starting from their amplitude polynomials.

    Step and trend are eliminated first, so only the season alternates. A coefficient that the subset leaves open
    is set to zero; the result counts those in each lane, for the first round.
    """
    fits, gram, factors, waves, powers = work.fits, work.gram, work.factors, work.waves, work.powers
    size, linear = len(work.source), work.linear
    amplitude = COEFFICIENTS + size - 1
    _normal_equations(work)
    undetermined = _eliminate(gram, size, linear, work.tolerance)
    for done in range(rounds if waves else 0):
        for g in range(powers):
            put(factors, waves + g, get(fits, amplitude + g))
        open_waves, length = _solve_factor(work, True)
        if done == 0:
            undetermined = undetermined + open_waves
        if powers > 1:
            _, length = _solve_factor(work, False)
        change = zero(fits)
        for g in range(powers):
            old, new = get(fits, amplitude + g), get(factors, waves + g)
            for w in range(waves):
                put(fits, COEFFICIENTS + linear + g * waves + w, length * new * get(factors, w))
            new = where(length > TINY, new, old)  # without a season any amplitude will do
            put(fits, amplitude + g, new)
            change = change + (new - old) * (new - old)
        if not any_lane(change > SETTLED):
            break
    _substitute(gram, size, linear, fits, COEFFICIENTS)
    return undetermined


@subroutine
def _normal_equations(work: Workspace) -> None:
    """Fill the upper half of `work.gram`."""
    columns, weights, scratch, sums, source = work.columns, work.weights, work.scratch, work.sums, work.source
    size, products = len(source), work.table.shape[1]
    _weighted_sums(work.table, weights, sums, 0)
    first, month = get(work.fits, FIRST), zero(sums)
    for t in range(len(weights)):
        put(scratch, t, where(month < first, zero(sums), get(weights, t)))
        month = month + 1
    _weighted_sums(columns, scratch, sums, products)
    for t in range(len(weights)):
        put(scratch, t, get(weights, t) * columns[t, size - 2])
    _weighted_sums(columns, scratch, sums, products + columns.shape[1])
    for i in range(size - 1):
        for j in range(i, size):
            put(work.gram, i * size + j, get(sums, source[i, j]))


@subroutine
def _weighted_sums(table: NDArray[Any], weights: LaneArray, sums: LaneArray, offset: int) -> None:
    for block in range(table.shape[1] // BLOCK):
        k = block * BLOCK
        a = b = c = d = e = f = zero(sums)
        for t in range(len(weights)):
            weight = get(weights, t)
            a, b, c = a + weight * table[t, k], b + weight * table[t, k + 1], c + weight * table[t, k + 2]
            d, e, f = d + weight * table[t, k + 3], e + weight * table[t, k + 4], f + weight * table[t, k + 5]
        put(sums, offset + k, a)
        put(sums, offset + k + 1, b)
        put(sums, offset + k + 2, c)
        put(sums, offset + k + 3, d)
        put(sums, offset + k + 4, e)
        put(sums, offset + k + 5, f)


@subroutine
def _solve_factor(work: Workspace, for_waves: bool) -> tuple[Lanes, Lanes]:
    """Solve for one of the season's two factors given the other, and scale it to unit length.

    Returns the number of its coefficients left open, and the length that it had.
    """
    gram, system, factors, waves = work.gram, work.system, work.factors, work.waves
    size, linear = len(work.source), work.linear
    # For each factor: its coefficients, where they lie in `factors`, and how far apart in `gram`.
    of_waves, of_amplitude = (waves, 0, 1), (work.powers, waves, waves)
    free, free_at, free_stride = of_waves if for_waves else of_amplitude
    fixed, fixed_at, fixed_stride = of_amplitude if for_waves else of_waves
    for i in range(free):
        for j in range(i, free):
            entry = zero(gram)
            for a in range(fixed):
                row, inner = linear + i * free_stride + a * fixed_stride, zero(gram)
                for b in range(fixed):
                    column = linear + j * free_stride + b * fixed_stride
                    inner += get(factors, fixed_at + b) * get(gram, min(row, column) * size + max(row, column))
                entry += get(factors, fixed_at + a) * inner
            put(system, i * (free + 1) + j, entry)
        entry = zero(gram)
        for a in range(fixed):
            row = linear + i * free_stride + a * fixed_stride
            entry += get(factors, fixed_at + a) * get(gram, row * size + size - 1)
        put(system, i * (free + 1) + free, entry)
    undetermined = _eliminate(system, free + 1, free, work.tolerance)
    _substitute(system, free + 1, free, factors, free_at)
    square = zero(gram)
    for i in range(free):
        square += get(factors, free_at + i) * get(factors, free_at + i)
    length = sqrt(square)
    inverse = 1 / (length + TINY)
    for i in range(free):
        put(factors, free_at + i, get(factors, free_at + i) * inverse)
    return undetermined, length


@subroutine
def _eliminate(matrix: LaneArray, size: int, count: int, tolerance: float) -> Lanes:
    """Eliminate the first `count` unknowns of a symmetric system, given by its upper half with the right side last.

    Each pivot is replaced by its inverse, or by zero if it vanishes. Returns how many vanished.
    """
    vanished = zero(matrix)
    for i in range(count):
        pivot = get(matrix, i * size + i)
        usable = pivot > tolerance
        inverse = where(usable, 1 / where(usable, pivot, 1), 0)
        vanished = where(usable, vanished, vanished + 1)
        put(matrix, i * size + i, inverse)
        for j in range(i + 1, size - 1):
            factor = get(matrix, i * size + j) * inverse
            for k in range(j, size):
                put(matrix, j * size + k, get(matrix, j * size + k) - factor * get(matrix, i * size + k))
    return vanished


@subroutine
def _substitute(matrix: LaneArray, size: int, count: int, unknowns: LaneArray, offset: int) -> None:
    """Find the `count` eliminated unknowns from the others."""
    for i in range(count - 1, -1, -1):
        rest = get(matrix, i * size + size - 1)
        for k in range(size - 2, i, -1):
            rest -= get(matrix, i * size + k) * get(unknowns, offset + k)
        put(unknowns, offset + i, rest * get(matrix, i * size + i))

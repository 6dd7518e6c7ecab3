"""The second half of a C-step: fit the model to each lane's subset by alternating least squares."""

from tsdash.nlts.compiling import subroutine
from tsdash.nlts.search.algebra import eliminate, substitute, weighted_sums
from tsdash.nlts.search.lanes import Lanes, any_lane, get, put, sqrt, where, zero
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
    size, linear = work.variables, work.linear
    amplitude = COEFFICIENTS + size - 1
    _normal_equations(work)
    undetermined = eliminate(gram, size, linear, work.tolerance)
    for done in range(rounds if waves else 0):
        for g in range(powers):
            put(factors, waves + g, get(fits, amplitude + g))
        length = zero(fits)
        for half in range(min(powers, 2)):
            left_open, length = _solve_factor(work, half == 0)
            if done == half == 0:
                undetermined = undetermined + left_open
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
    substitute(gram, size, linear, fits, COEFFICIENTS)
    return undetermined


@subroutine
def _normal_equations(work: Workspace) -> None:
    """Fill the upper half of `work.gram`."""
    weights, months = work.both_weights, len(work.weights)
    first, month = get(work.fits, FIRST), zero(weights)
    for t in range(months):
        put(weights, months + t, where(month < first, zero(weights), get(weights, t)))
        month = month + 1
    weighted_sums(work.to_moments, weights, work.moments)
    weighted_sums(work.to_equations, work.moments, work.gram)


@subroutine
def _solve_factor(work: Workspace, for_waves: bool) -> tuple[Lanes, Lanes]:
    """Solve for one of the season's two factors given the other, and scale it to unit length.

    Returns the number of its coefficients left open, and the length that it had.
    """
    gram, system, factors, waves = work.gram, work.system, work.factors, work.waves
    size, linear = work.variables, work.linear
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
    undetermined = eliminate(system, free + 1, free, work.tolerance)
    substitute(system, free + 1, free, factors, free_at)
    square = zero(gram)
    for i in range(free):
        square += get(factors, free_at + i) * get(factors, free_at + i)
    length = sqrt(square)
    inverse = 1 / (length + TINY)
    for i in range(free):
        put(factors, free_at + i, get(factors, free_at + i) * inverse)
    return undetermined, length

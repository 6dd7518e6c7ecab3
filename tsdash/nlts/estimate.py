"""One series in, one Fit out."""

from dataclasses import replace

import numpy as np

from tsdash.nlts.evidence import adjusted
from tsdash.nlts.evidence.candidates import Candidate
from tsdash.nlts.evidence.locating import Locator
from tsdash.nlts.evidence.patterns import Pattern, find_boundary, is_sparse
from tsdash.nlts.evidence.sides import idle_months
from tsdash.nlts.leastsquares import combine, with_steps
from tsdash.nlts.model import Floats, Ints, Mask
from tsdash.nlts.paper.final_fit import final_fit
from tsdash.nlts.paper.position_search import Method, PositionSearch, run_search
from tsdash.nlts.paper.reweighting import adaptive_keep
from tsdash.nlts.paper.scale import FLOOR, REWEIGHTED, correction
from tsdash.nlts.problem import Problem
from tsdash.nlts.result import Fit, Shift

REFUSALS = {
    adjusted.THIN_SIDE: "Too few months on one side hold a level of their own: it looks like a run of outliers.",
    adjusted.GRADUAL: "The months just before and after hardly differ: it looks like a gradual change.",
}


def estimate(problem: Problem, positions: Ints, method: Method, seed: int, max_shifts: int) -> Fit:
    if problem.constant:
        return _without_shift(problem, "constant")
    boundary, sparse = None, False
    if problem.zero.any():
        boundary, sparse = find_boundary(problem.y), is_sparse(problem.y)
        if sparse and not boundary:
            return _without_shift(problem, "sparse")
        if boundary and boundary.position not in positions:
            boundary = None
    searched = run_search(problem, problem.z, positions, method, seed)
    if searched is None:
        return _without_shift(problem, "regular")
    locator = Locator(problem, searched, boundary, method, seed)
    found = locator.locate(max_shifts)
    if boundary and found.significant and boundary.position in found.positions:
        return _with_shifts(locator, found, boundary.pattern)
    return _without_shift(problem, "sparse") if sparse else _with_shifts(locator, found, "regular")


def _without_shift(problem: Problem, pattern: Pattern) -> Fit:
    present, design = ~np.isnan(problem.z), problem.design
    coef, _, squares, months, noise = final_fit(
        design, problem.z, present, np.zeros_like(present), np.zeros(len(design)), problem.shape
    )
    trimmed = np.sort((problem.z - combine(design, coef))[present] ** 2)[: problem.h].sum()
    return Fit(problem, pattern, (), coef, present, noise, _final_scale(problem, squares, months), float(trimmed))


def _with_shifts(locator: Locator, found: Candidate, pattern: Pattern) -> Fit:
    problem, positions = locator.problem, found.positions
    columns, idle = with_steps(problem.design, positions), idle_months(problem.z, problem.zero, positions)
    for kept, start in _weightings(locator, found, columns, idle):
        coef, ts, squares, months, noise = final_fit(columns, problem.z, kept, idle, start, problem.shape)
        heights = coef[-len(positions) :]
        if not found.significant or (heights * found.heights > 0).all():
            break
    else:
        # The unweighted fit points the other way, so the series does not settle the shift's direction.
        found = replace(found, p_values=(1.0,) * len(positions), refusals=np.full(len(positions), adjusted.GRADUAL))
    level = combine(problem.design[: problem.shape[0]], coef[: problem.shape[0]])
    shifts = tuple(
        Shift(
            position=position,
            height=float(heights[s]) * problem.spread,
            t=float(ts[s]),
            t_adjusted=float(found.ts[s]),
            p_value=found.p_values[s],
            level_before=0.0
            if idle[position - 2]
            else problem.centre + problem.spread * float(level[position - 1] + heights[:s].sum()),
            refusal=REFUSALS.get(int(found.refusals[s])),
            _search=_own_search(locator, positions, heights, s),
        )
        for s, position in enumerate(positions.tolist())
    )
    objective = max(float(locator.searched.objectives[:, 0].min()), 0.0)
    return Fit(problem, pattern, shifts, coef, kept, noise, _final_scale(problem, squares, months), objective)


def _weightings(locator: Locator, found: Candidate, columns: Floats, idle: Mask) -> list[tuple[Mask, Floats]]:
    """The months for the final fit, best first: the paper's step 4, unless that trims a real level away."""
    z, by_side = locator.problem.z, (found.kept, found.coef)
    if idle.any():
        return [by_side]
    if found.positions.tolist() == [locator.paper_position]:
        kept, start = locator.paper_kept, locator.start
    else:
        kept, start = adaptive_keep(columns, found.coef, z), found.coef
    if found.significant and _mostly_trimmed(z, kept, found.positions):
        return [by_side]
    return [(kept, start), by_side]


def _mostly_trimmed(z: Floats, kept: Mask, positions: Ints) -> bool:
    starts = [0, *(positions - 1)]
    return bool((2 * np.add.reduceat(kept, starts, dtype=int) < np.add.reduceat(~np.isnan(z), starts, dtype=int)).any())


def _own_search(locator: Locator, positions: Ints, heights: Floats, index: int) -> PositionSearch:
    """The search as one shift sees it: with the others undone, and its Huber curve around its own position."""
    searched, position = locator.searched, positions[index]
    if len(positions) > 1:
        searched = locator.search_without(np.delete(positions, index), np.delete(heights, index)) or searched
    here = int(np.searchsorted(searched.positions, position))
    if searched.refined_position == position or not np.isfinite(searched.objectives[here, 0]):
        return searched
    return replace(searched, best=here)


def _final_scale(problem: Problem, squares: float, months: int) -> float:
    counted = problem.count if 2 * months > problem.count else months  # idle months were not trimmed
    factor = correction(months, counted, problem.coverage, REWEIGHTED) if counted >= 6 else 1.0
    return max((squares / max(months - 1, 1)) ** 0.5 * factor, FLOOR)

"""Series in, Fits out: the evidence says where the shifts are, and the paper's fit measures them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tsdash.nlts.evidence.observed import Observed
from tsdash.nlts.evidence.patterns import Boundary, Pattern, find_boundary, is_sparse
from tsdash.nlts.evidence.significance import SIGNIFICANT, p_value
from tsdash.nlts.evidence.steps import FADED, MIN_SIDE, WORTH_A_LOOK, Earlier, Step, find_steps, with_earlier
from tsdash.nlts.leastsquares import alternate, combine, with_steps
from tsdash.nlts.model import Floats, Ints, Mask
from tsdash.nlts.paper.final_fit import final_fit, idle_months
from tsdash.nlts.paper.position_search import Method, OwnSearch, PositionSearch, SearchPlan
from tsdash.nlts.paper.reweighting import adaptive_keep
from tsdash.nlts.paper.scale import FLOOR, REWEIGHTED, correction
from tsdash.nlts.problem import Problem
from tsdash.nlts.result import Fit, Shift

THIN_SIDE = "Too few months on one side hold a level of their own: it looks like a run of outliers."
GRADUAL = "The months just before and after hardly differ: it looks like a gradual change."


class Request(NamedTuple):
    problem: Problem
    positions: Ints
    earlier: Earlier = ()


class _Weighed(NamedTuple):
    pattern: Pattern  # that it has unless a start or stop is confirmed
    boundary: Boundary | None
    steps: list[Step]
    plan: SearchPlan


def estimate(requests: Sequence[Request], method: Method, seed: int, max_shifts: int) -> list[Fit]:
    """Each stage takes all series in turn, so that its code and tables stay in the processor's cache."""
    weighed = [_weigh(request, method, seed, max_shifts) for request in requests]
    searches = [_search(each.plan, each.steps) for each in weighed]
    return [_measure(each, searched) for each, searched in zip(weighed, searches, strict=True)]


def _weigh(request: Request, method: Method, seed: int, max_shifts: int) -> _Weighed:
    problem, positions, earlier = request
    pattern: Pattern = "constant" if problem.constant else "regular"
    boundary = None
    if pattern == "regular" and problem.zero.any():
        pattern, boundary = "sparse" if is_sparse(problem.y) else pattern, find_boundary(problem.y)
    steps = _weighed_steps(problem, positions, max_shifts, earlier) if pattern == "regular" or boundary else []
    thorough = any(step.p_value < FADED for step in steps)
    return _Weighed(pattern, boundary, steps, SearchPlan(problem, positions, method, seed, thorough))


def _search(plan: SearchPlan, steps: list[Step]) -> PositionSearch | None:
    # Several shifts are not placed by the search for one, which then gives only a start and the objective.
    return (plan if len(steps) == 1 else replace(plan, thorough=False)).run(plan.problem.z) if steps else None


def _measure(weighed: _Weighed, searched: PositionSearch | None) -> Fit:
    pattern, boundary, steps, plan = weighed
    if searched is None:
        return _without_shift(plan.problem, pattern)
    if boundary and boundary.position in plan.positions:
        for n, step in enumerate(steps):
            if step.p_value < SIGNIFICANT and step.could_be(boundary.position - 1):
                steps[n] = step.moved_to(boundary.position - 1)
                return _with_shifts(plan, searched, steps, boundary.pattern)
    if pattern == "sparse":
        return _without_shift(plan.problem, pattern)
    first, paper_index = steps[0], searched.refined_position - 1
    if len(steps) == 1 and not first.held and (first.p_value >= WORTH_A_LOOK or first.could_be(paper_index)):
        steps = [first.moved_to(paper_index)]
    return _with_shifts(plan, searched, steps, pattern)


def _weighed_steps(problem: Problem, positions: Ints, max_shifts: int, earlier: Earlier) -> list[Step]:
    """In order of time. A step within a gap counts at the first month with data, unless only the gap was asked for."""
    asked = np.zeros(len(problem.y), bool)
    asked[positions - 1] = True
    allowed = asked & ~np.isnan(problem.y)
    series = Observed(problem.model, problem.y, problem.market)
    affordable = 1 + (problem.count - problem.model.values_needed) // 4  # a step has two parameters
    allowed, limit = allowed if allowed.any() else asked, min(max_shifts, affordable)
    steps = with_earlier(series, allowed, find_steps(series, allowed, limit), earlier, limit)
    return sorted(steps, key=lambda step: step.index)


def _without_shift(problem: Problem, pattern: Pattern) -> Fit:
    present, design = ~np.isnan(problem.z), problem.design
    coef, _, squares, months, noise = final_fit(
        design, problem.z, present, np.zeros_like(present), np.zeros(len(design)), problem.shape
    )
    trimmed = np.sort((problem.z - combine(design, coef))[present] ** 2)[: problem.h].sum()
    return Fit(problem, pattern, (), coef, present, noise, _final_scale(problem, squares, months), float(trimmed))


def _with_shifts(plan: SearchPlan, searched: PositionSearch, steps: list[Step], pattern: Pattern) -> Fit:
    problem, positions = plan.problem, np.array([step.index + 1 for step in steps])
    columns, idle = with_steps(problem.design, positions), idle_months(problem.z, problem.zero, positions)
    promising = steps[0].p_value < WORTH_A_LOOK
    for kept, start in _weightings(searched, steps, columns, idle):
        coef, ts, squares, months, noise = final_fit(columns, problem.z, kept, idle, start, problem.shape)
        heights = coef[-len(steps) :]
        agreed = [height * step.t > 0 for height, step in zip(heights.tolist(), steps, strict=True)]
        if not promising or (all(agreed) and not _mostly_trimmed(problem.z, kept, positions)):
            break
    level = combine(problem.design[: problem.shape[0]], coef[: problem.shape[0]])
    shifts = []
    for s, step in enumerate(steps):
        # Where the fit points the other way, the series does not settle the shift's direction.
        refusal = _refusal(problem, step) or (GRADUAL if promising and not agreed[s] else None)
        before = problem.centre + problem.spread * float(level[step.index] + sum(heights[:s]))
        shifts.append(
            Shift(
                position=step.index + 1,
                height=float(heights[s]) * problem.spread,
                t=float(ts[s]),
                t_adjusted=step.t,
                p_value=step.p_value if agreed[s] and refusal != THIN_SIDE else 1.0,
                level_before=0.0 if idle[step.index - 1] else before,
                refusal=refusal,
                _search=OwnSearch(plan, positions.tolist(), heights, s),
                earliest=step.earliest + 1,
                latest=step.latest + 1,
            )
        )
    objective = max(float(searched.objectives[:, 0].min()), 0.0)
    scale = _final_scale(problem, squares, months)
    return Fit(problem, pattern, tuple(shifts), coef, kept, noise, scale, objective, steps[0].calm_end)


def _weightings(
    searched: PositionSearch, steps: list[Step], columns: Floats, idle: Mask
) -> Iterator[tuple[Mask, Floats]]:
    """The months for the final fit, best first: the paper's step 4, then all but the evidence's own outliers."""
    z, start = searched.z, searched.coefs[searched.best]
    if [step.index + 1 for step in steps] == [searched.refined_position] and not idle.any():
        yield adaptive_keep(columns, start, z), start
    problem, indices = searched.problem, [step.index for step in steps]
    series = Observed(problem.model, problem.y, problem.market)
    quiet = series.quiet_months(indices)
    outliers = series.outliers(indices, quiet) if quiet.any() else steps[0].weighed.outliers
    trusted = ~np.isnan(z) & ~outliers & ~(idle & ~problem.zero)
    start = alternate(columns, z, trusted.astype(float), start, problem.shape, 1e-4)
    if not quiet.any():
        yield adaptive_keep(columns, start, z), start
    yield trusted, start


def _mostly_trimmed(z: Floats, kept: Mask, positions: Ints) -> bool:
    starts = [0, *(positions - 1)]
    return bool((2 * np.add.reduceat(kept, starts, dtype=int) < np.add.reduceat(~np.isnan(z), starts, dtype=int)).any())


def _refusal(problem: Problem, step: Step) -> str | None:
    if step.index < 2 * MIN_SIDE or problem.count < len(problem.y) or step.index > len(problem.y) - 2 * MIN_SIDE:
        present = ~np.isnan(problem.y)
        if min(present[: step.index].sum(), present[step.index :].sum()) < MIN_SIDE:
            return THIN_SIDE
    if step.p_value >= SIGNIFICANT and p_value(step.weighed.steady_log_factor) < SIGNIFICANT:
        return GRADUAL
    return None


def _final_scale(problem: Problem, squares: float, months: int) -> float:
    counted = problem.count if 2 * months > problem.count else months  # idle months were not trimmed
    factor = correction(months, counted, problem.coverage, REWEIGHTED) if counted >= 6 else 1.0
    return max((squares / max(months - 1, 1)) ** 0.5 * factor, FLOOR)

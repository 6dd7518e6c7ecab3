"""Deciding where a series' shifts are, and how sure each one is."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tsdash.nlts import adjusted, scans, steps
from tsdash.nlts.leastsquares import with_steps
from tsdash.nlts.model import Floats, Ints, Mask
from tsdash.nlts.patterns import Boundary
from tsdash.nlts.problem import NO_STEPS, Problem
from tsdash.nlts.significance import SIGNIFICANT, p_value
from tsdash.nlts.trace import Method, Trace, run_search

PAIR_PENALTY = 3.0  # a pair has more ways to fit noise than one step; set with benchmarks/accuracy.py
MONTHS_FOR_EACH_SHIFT = 12


@dataclass(frozen=True, eq=False)
class Candidate:
    """Steps at given positions, as the side-by-side refit sees them."""

    positions: Ints
    coef: Floats
    kept: Mask
    ts: Floats
    verdicts: Ints
    p_values: tuple[float, ...]

    @property
    def weakest(self) -> float:
        return max(self.p_values)

    @property
    def significant(self) -> bool:
        return self.weakest < SIGNIFICANT

    @property
    def heights(self) -> Floats:
        return self.coef[-len(self.positions) :]


class Locator:
    """Starts from the paper's position, and tries others only where that one does not hold."""

    def __init__(self, problem: Problem, trace: Trace, boundary: Boundary | None, method: Method, seed: int) -> None:
        self.problem, self.trace, self.boundary, self.method, self.seed = problem, trace, boundary, method, seed
        self.start = trace.coefs[trace.best]
        self.paper_position = trace.refined_position
        columns = with_steps(problem.design, np.array([self.paper_position]))
        self.paper_kept = steps.adaptive_keep(columns, self.start, problem.z)

    def locate(self, max_shifts: int) -> Candidate:
        problem = self.problem
        spare = (problem.count - problem.model.values_needed) // 4
        limit = min(max_shifts, problem.count // MONTHS_FOR_EACH_SHIFT, 1 + spare)
        proposals = self._propose(NO_STEPS, pairs=limit > 1)
        best = self._single([single for single, _, _ in proposals])
        while (len(best.positions) if best.significant else 1) < limit:
            options = self._further(best) if best.significant else []
            if len(best.positions) == 1:
                options += [self._pair(pair, best) for pair in {(a, b) for _, a, b in proposals if a}]
            options = [option for option in options if option.significant]
            if not options:
                break
            best = min(options, key=lambda option: (option.weakest, tuple(option.positions)))
        return best

    def search_without(self, positions: Ints, heights: Floats) -> Trace | None:
        """The paper's search again, with the given shifts undone."""
        problem = self.problem
        undone = problem.z - heights @ (np.arange(1, len(problem.z) + 1) >= positions[:, None])
        return run_search(problem, undone, self.trace.positions, self.method, self.seed)

    def _single(self, proposed: list[int]) -> Candidate:
        if self.boundary:
            edge = self._assess([self.boundary.position])
            if edge.significant:
                return edge
        paper = self._assess([self.paper_position], self.paper_kept)
        if paper.significant:
            return paper
        others = [self._assess([position]) for position in sorted({*proposed} - {0})]
        return min((other for other in others if other.significant), key=lambda other: other.weakest, default=paper)

    def _further(self, known: Candidate) -> list[Candidate]:
        proposed = {single for single, _, _ in self._propose(known.positions, pairs=False)}
        if again := self.search_without(known.positions, known.heights):
            proposed.add(again.refined_position)
        if self.boundary:
            proposed.add(self.boundary.position)
        apart = [p for p in proposed if p and np.abs(known.positions - p).min() >= adjusted.MIN_SIDE]
        return [self._assess(sorted([*known.positions, position])) for position in apart]

    def _pair(self, positions: tuple[int, int], single: Candidate) -> Candidate:
        pair = self._assess(list(positions))
        if single.significant and self.boundary and single.positions[0] == self.boundary.position not in positions:
            return replace(pair, p_values=(1.0, 1.0))  # a start or stop is never given up for a pair elsewhere
        return replace(pair, p_values=tuple(min(PAIR_PENALTY * p, 1.0) for p in pair.p_values))

    @cached_property
    def _cleaned(self) -> tuple[Floats, Mask]:
        return scans.deseasonalised(self.problem.design, self.problem.z, self.start, self.problem.shape)

    def _propose(self, known: Ints, pairs: bool) -> tuple[tuple[int, int, int], ...]:
        problem, (level, kept) = self.problem, self._cleaned
        return scans.propose(
            problem.design, problem.z, level, kept, self.start, problem.shape, self.trace.positions, known, pairs
        )

    def _assess(self, where: list[int], trusted: Mask | None = None) -> Candidate:
        problem, positions = self.problem, np.array(where, np.int64)
        trusted = self._cleaned[1] if trusted is None else trusted
        coef, kept, ts, freedom, verdicts = adjusted.assess(
            problem.design, problem.z, problem.zero, positions, self.start, trusted, problem.shape
        )
        p_values = []
        for position, t, free, verdict in zip(where, ts.tolist(), freedom.tolist(), verdicts.tolist(), strict=True):
            p = p_value(t, free, problem.count, problem.model.trend, len(self.trace.positions))
            if self.boundary and position == self.boundary.position:
                p = min(2 * p, 2 * self.boundary.p_value, 1.0)
            p_values.append(p if verdict == adjusted.ACCEPTED else 1.0)
        return Candidate(positions, coef, kept, ts, verdicts, tuple(p_values))

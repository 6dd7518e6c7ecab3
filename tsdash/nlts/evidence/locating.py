"""Deciding where a series' shifts are, and how sure each one is."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from tsdash.nlts.evidence import adjusted, scans
from tsdash.nlts.evidence.candidates import Candidate, Judge
from tsdash.nlts.evidence.patterns import Boundary
from tsdash.nlts.evidence.significance import SIGNIFICANT
from tsdash.nlts.leastsquares import with_steps
from tsdash.nlts.model import Floats, Ints, Mask
from tsdash.nlts.paper.position_search import Method, PositionSearch, run_search
from tsdash.nlts.paper.reweighting import adaptive_keep
from tsdash.nlts.problem import NO_STEPS, Problem

PAIR_PENALTY = 3.0  # a pair has more ways to fit noise than one step; set with benchmarks/accuracy.py
MINOR_SHARE, MINOR_PENALTY = 1 / 3, 100.0
MONTHS_FOR_EACH_SHIFT = 12
PROMISING = 0.2  # a p-value from which the neighbouring positions are worth a look


class Locator:
    """Starts from the paper's position, and tries others only where that one does not hold."""

    def __init__(
        self, problem: Problem, searched: PositionSearch, boundary: Boundary | None, method: Method, seed: int
    ) -> None:
        self.problem, self.searched, self.boundary, self.method, self.seed = problem, searched, boundary, method, seed
        self.start = searched.coefs[searched.best]
        self.judge = Judge(problem, self.start, len(searched.positions), boundary)
        self.paper_position = searched.refined_position
        columns = with_steps(problem.design, np.array([self.paper_position]))
        self.paper_kept = adaptive_keep(columns, self.start, problem.z)

    def locate(self, max_shifts: int) -> Candidate:
        problem = self.problem
        spare = (problem.count - problem.model.values_needed) // 4
        limit = min(max_shifts, problem.count // MONTHS_FOR_EACH_SHIFT, 1 + spare)
        proposals = self._propose(NO_STEPS, pairs=limit > 1)
        best = self._single([single for single, _, _ in proposals])
        while (len(best.positions) if best.significant else 1) < limit:
            options = self._further(best) if best.significant else []
            if len(best.positions) == 1:
                options += [self._pair(pair, best) for pair in sorted({(a, b) for _, a, b in proposals if a})]
            doubted = (_doubt_minor_shifts(option) for option in options if option.significant)
            options = [option for option in doubted if option.significant]
            if not options:
                break
            best = min(options, key=_weakest)
        return best

    def search_without(self, positions: Ints, heights: Floats) -> PositionSearch | None:
        """The paper's search again, with the given shifts undone."""
        problem = self.problem
        undone = problem.z - heights @ (np.arange(1, len(problem.z) + 1) >= positions[:, None])
        return run_search(problem, undone, self.searched.positions, self.method, self.seed)

    def _single(self, proposed: list[int]) -> Candidate:
        if self.boundary:
            edge = self._assess([self.boundary.position])
            if edge.significant:
                return edge
        paper = self.judge.test([self.paper_position], self.paper_kept)
        if paper.significant:
            return paper
        tried = {*proposed, *([self.paper_position] if paper.refusals.any() else [])} - {0}
        best = min([paper, *(self._assess([position]) for position in sorted(tried))], key=_weakest)
        if SIGNIFICANT <= best.weakest < PROMISING:
            nearby = self.searched.positions[np.abs(self.searched.positions - best.positions[0]) <= 2].tolist()
            best = min([best, *(self._assess([p]) for p in nearby if p not in tried)], key=_weakest)
        return best if best.significant else paper

    def _further(self, known: Candidate) -> list[Candidate]:
        proposed = {single for single, _, _ in self._propose(known.positions, pairs=False)}
        if again := self.search_without(known.positions, known.heights):
            proposed.add(again.refined_position)
        if self.boundary:
            proposed.add(self.boundary.position)
        apart = [p for p in sorted(proposed) if p and np.abs(known.positions - p).min() >= adjusted.MIN_SIDE]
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
            problem.design, problem.z, level, kept, self.start, problem.shape, self.searched.positions, known, pairs
        )

    def _assess(self, where: list[int]) -> Candidate:
        return self.judge.test(where, self._cleaned[1])


def _doubt_minor_shifts(candidate: Candidate) -> Candidate:
    """Beside a large shift, a small one is often its aftermath or a wobble of the trend, and must be very clear."""
    sizes = np.abs(candidate.heights)
    penalties = np.where(sizes < MINOR_SHARE * sizes.max(), MINOR_PENALTY, 1.0)
    return replace(candidate, p_values=tuple(np.minimum(penalties * candidate.p_values, 1.0).tolist()))


def _weakest(candidate: Candidate) -> float:
    return candidate.weakest

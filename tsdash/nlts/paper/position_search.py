"""The search over positions for one shift, and what it leaves for the figures."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from tsdash.nlts.model import Floats, Ints
from tsdash.nlts.paper.best_position import best_index
from tsdash.nlts.paper.refinement import refine
from tsdash.nlts.paper.scale import FLOOR, RAW, correction
from tsdash.nlts.problem import Problem
from tsdash.nlts.search import search

Method = Literal["fast", "paper"]


class Huber(NamedTuple):
    positions: Ints
    values: Floats


@dataclass(frozen=True, eq=False)
class PositionSearch:
    """All in standardised units. `z` is the series that was searched, with any other shifts undone."""

    problem: Problem
    z: Floats
    positions: Ints
    objectives: Floats
    coefs: Floats
    best: int  # the index around which the position is refined

    @property
    def result(self) -> "PositionSearch":
        """A search that was stored whole stands in for an OwnSearch."""
        return self

    @cached_property
    def huber(self) -> Huber:
        problem, h = self.problem, self.problem.h
        factor = correction(h, problem.count, problem.coverage, RAW)
        scale = max((max(float(self.objectives[self.best, 0]), 0.0) / h) ** 0.5 * factor, FLOOR)
        return Huber(*refine(problem.design, self.z, self.positions, self.best, self.coefs[self.best], scale))

    @cached_property
    def refined_position(self) -> int:
        """The lowest point of the Huber curve. Across a gap the curve is flat: take the first month with data."""
        window, values = self.huber
        position = int(window[values.argmin()])
        while np.isnan(self.z[position - 1]) and position + 1 in self.positions:
            position += 1
        return position

    @cached_property
    def wedge(self) -> Floats:
        design = self.problem.design
        stepped = np.arange(1, len(self.z) + 1) >= self.positions[:, None]
        errors = self.z - self.coefs[:, :-1] @ design - self.coefs[:, -1:] * stepped
        scales = np.maximum(np.sqrt(np.maximum(self.objectives[:, :1], 0) / self.problem.h), FLOOR)
        return np.where(np.isfinite(scales), np.abs(errors) / scales, np.nan)


@dataclass(frozen=True, eq=False)
class SearchPlan:
    """All that a search depends on. A fit keeps this and not the result, which is large and quick to find again."""

    problem: Problem
    positions: Ints
    method: Method
    seed: int
    thorough: bool

    def run(self, z: Floats) -> PositionSearch | None:
        """Steps 1 and 2 of the paper. None where no position can be fitted."""
        problem, positions = self.problem, self.positions
        objectives, coefs = search(
            z, problem.model, positions, problem.h, method=self.method, seed=self.seed, thorough=self.thorough
        )
        best = best_index(problem.design, z, positions, objectives, coefs, problem.h)
        if not math.isfinite(objectives[best, 0]):
            return None
        return PositionSearch(problem, z, positions, objectives, coefs, best)


@dataclass(frozen=True, eq=False)
class OwnSearch:
    """The search as one shift sees it: with the others undone, and its Huber curve around its own position."""

    plan: SearchPlan
    steps: list[int]  # the positions of all shifts
    heights: Floats
    own: int  # the index of this one

    @property
    def positions(self) -> Ints:
        return self.plan.positions

    @cached_property
    def result(self) -> PositionSearch:
        z, position = self.plan.problem.z, self.steps[self.own]
        others = np.arange(1, len(z) + 1) >= np.delete(self.steps, self.own)[:, None]
        searched = self.plan.run(z - np.delete(self.heights, self.own) @ others)
        assert searched is not None, "the same positions were searched for the fit"
        here = int(np.searchsorted(searched.positions, position))
        if searched.refined_position == position or not np.isfinite(searched.objectives[here, 0]):
            return searched
        return replace(searched, best=here)

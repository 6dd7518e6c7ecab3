"""The search over positions for one shift, and what it leaves for the figures."""

from dataclasses import dataclass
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

    @cached_property
    def huber(self) -> Huber:
        problem, h = self.problem, self.problem.h
        factor = correction(h, problem.count, problem.coverage, RAW)
        scale = max((max(float(self.objectives[self.best, 0]), 0.0) / h) ** 0.5 * factor, FLOOR)
        return Huber(*refine(problem.design, self.z, self.positions, self.best, self.coefs[self.best], scale))

    @property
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


def run_search(problem: Problem, z: Floats, positions: Ints, method: Method, seed: int) -> PositionSearch | None:
    """Steps 1 and 2 of the paper. None where no position can be fitted."""
    objectives, coefs = search(z, problem.model, positions, problem.h, method=method, seed=seed)
    best = best_index(problem.design, z, positions, objectives, coefs, problem.h)
    if not np.isfinite(objectives[best, 0]):
        return None
    return PositionSearch(problem, z, positions, objectives, coefs, best)

"""Steps at given positions, put to the honest test."""

from dataclasses import dataclass, replace

import numpy as np

from tsdash.nlts.evidence import adjusted
from tsdash.nlts.evidence.patterns import Boundary
from tsdash.nlts.evidence.significance import SIGNIFICANT, p_value
from tsdash.nlts.model import Floats, Ints, Mask
from tsdash.nlts.paper.scale import median
from tsdash.nlts.problem import Problem

UNEQUAL_NOISE = 1.5  # the ratio of two sides' noise from which the compressed scale is tried too


@dataclass(frozen=True, eq=False)
class Candidate:
    """Steps at given positions, as the side-by-side refit sees them."""

    positions: Ints
    coef: Floats
    kept: Mask
    noise: Floats  # of each month
    ts: Floats
    refusals: Ints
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


@dataclass(frozen=True, eq=False)
class Judge:
    """Tests candidates on one series, in which `searched` positions were open."""

    problem: Problem
    start: Floats
    searched: int
    boundary: Boundary | None

    def test(self, where: list[int], trusted: Mask) -> Candidate:
        plain = self._on_scale(self.problem.z, np.array(where, np.int64), trusted)
        if plain.noise.max() < UNEQUAL_NOISE * plain.noise.min():
            return plain
        # Trade whose noise grows with its level is better judged on a log-like scale. This one is centred on the
        # quiet side, so it does not depend on the series' units, sign or offset.
        z, quiet = self.problem.z, plain.noise.min()
        centre = median(z[plain.noise == quiet])
        other = self._on_scale(np.arcsinh((z - centre) / quiet), plain.positions, trusted)
        if 2 * other.weakest >= plain.weakest or (other.heights * plain.heights <= 0).any():
            return plain
        kept = other.kept if plain.refusals.any() else plain.kept
        return replace(other, coef=plain.coef, kept=kept, p_values=tuple(2 * p for p in other.p_values))

    def _on_scale(self, z: Floats, positions: Ints, trusted: Mask) -> Candidate:
        problem = self.problem
        coef, kept, noise, ts, freedom, refusals = adjusted.assess(
            problem.design, z, problem.zero, positions, self.start, trusted, problem.shape
        )
        p_values = []
        for s, position in enumerate(positions.tolist()):
            if refusals[s] != adjusted.ACCEPTED:
                p_values.append(1.0)
                continue
            p = p_value(float(ts[s]), float(freedom[s]), problem.count, problem.model, self.searched)
            if self.boundary and position == self.boundary.position:
                p = min(2 * p, 2 * self.boundary.p_value, 1.0)
            p_values.append(p)
        return Candidate(positions, coef, kept, noise, ts, refusals, tuple(p_values))

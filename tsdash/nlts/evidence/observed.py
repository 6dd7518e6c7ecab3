"""A series as the evidence sees it, once some of its steps are known."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from tsdash.nlts.evidence.covariances import kinds
from tsdash.nlts.evidence.latest import likely_kinds
from tsdash.nlts.evidence.outliers import LONGEST_RUN
from tsdash.nlts.evidence.scales import OFFSETS, on_scales
from tsdash.nlts.evidence.state import State, begin
from tsdash.nlts.model import Floats, Mask, Model
from tsdash.nlts.paper.final_fit import IDLE_SHARE


class Observed:
    """A stretch of next to no trade has next to no noise, and would make the other months look like outliers and
    steps. So once steps have set it apart, it counts as missing."""

    def __init__(self, model: Model, y: Floats, market: Floats) -> None:
        self.y, self._market, self._kinds = y, market, kinds(model, len(y))

    @cached_property
    def whole(self) -> State:
        return begin(self._kinds, on_scales(self.y, self._market))

    def state(self, quiet: Mask) -> State:
        if not quiet.any():
            return self.whole
        return begin(self._kinds, on_scales(np.where(quiet, np.nan, self.y), self._market))

    def quiet_months(self, known: Sequence[int]) -> Mask:
        quiet = np.zeros(len(self.y), bool)
        if self._balance is not None:
            for first, end in pairwise([0, *sorted(known), len(self.y)]):
                quiet[first:end] = self._balance[first:end].sum() > -1e-9
        return quiet if np.isfinite(self.y[~quiet]).sum() > LONGEST_RUN else np.zeros_like(quiet)

    def outliers(self, known: Sequence[int], quiet: Mask) -> Mask:
        """Those of the months with trade, and the stray shipments of the quiet ones."""
        found = quiet & (self.y > self._trickle)
        for first, end, _ in likely_kinds(self.state(quiet), np.array(known, np.int64), LONGEST_RUN)[1]:
            found[int(first) : int(end)] = True
        return found

    @cached_property
    def _trickle(self) -> float:
        """The lowest scale's offset, below which no scale tells trade from none."""
        trade = np.sort(self.y[self.y > 0])
        return OFFSETS[-1] * float(trade[3 * len(trade) // 4]) if len(trade) and not (self.y < 0).any() else -np.inf

    @cached_property
    def _balance(self) -> Floats | None:
        """It sums to zero or more over a quiet stretch. None where there can be no such stretch."""
        low = self.y <= self._trickle
        return np.where(np.isnan(self.y), 0, low - IDLE_SHARE) if low.any() else None

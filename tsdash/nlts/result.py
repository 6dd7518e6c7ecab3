"""What a fit returns. A Fit keeps little and derives the rest when it is asked for."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from tsdash.nlts.evidence.patterns import Pattern
from tsdash.nlts.evidence.significance import SIGNIFICANT
from tsdash.nlts.forecasting import Surprise, forecast, surprise
from tsdash.nlts.leastsquares import with_steps
from tsdash.nlts.model import Floats, Ints, Mask, Model
from tsdash.nlts.paper.coefficients import coefficient_table
from tsdash.nlts.paper.position_search import Huber, OwnSearch, PositionSearch
from tsdash.nlts.problem import Problem

if TYPE_CHECKING:
    import pandas as pd

OUTLIER_CUTOFF = 2.576
STABLE_MONTHS = 5  # for each parameter


@dataclass(frozen=True)
class Shift:
    """A change of level.

    Attributes:
        position: The first point at the new level, counted from 1.
        height: The model's step, in the units of the series.
        t: The paper's t of the height. It ranks shifts, and is no test.
        t_adjusted: The t on the series' own scale, allowing for a level that wanders.
        p_value: The chance of such evidence in a series without this shift. It decides.
        level_before: The model's level just before the step, without the season.
        refusal: Why it cannot count as a shift, whatever its t; otherwise None.
        earliest: The first position at which it may well have begun.
        latest: The last such position.
    """

    position: int
    height: float
    t: float
    t_adjusted: float
    p_value: float
    level_before: float
    refusal: str | None
    _search: OwnSearch | PositionSearch = field(repr=False, compare=False)
    earliest: int = 0
    latest: int = 0

    @property
    def positions(self) -> Ints:
        """The positions that were searched."""
        return self._search.positions

    @property
    def objectives(self) -> Floats:
        """The best trimmed sums of squares at each position, ascending; NaN where there are fewer."""
        searched = self._search.result
        found = searched.objectives
        return np.where(np.isfinite(found), np.maximum(found, 0) * searched.problem.spread**2, np.nan)

    @property
    def wedge(self) -> Floats:
        """The absolute scaled residual of each point (columns) with the shift at each position (rows)."""
        return self._search.result.wedge

    @property
    def huber(self) -> Huber:
        """Huber's criterion at the positions around the shift."""
        return self._search.result.huber


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The result of `tsdash.fit`.

    Attributes:
        pattern: "regular", "started", "stopped", "sparse" (too little trade to test) or "constant".
        estimated_shifts: Every step of the fitted curve, significant or not, in order of time.
    """

    # The fields with an underscore are in standardised units.
    _problem: Problem
    pattern: Pattern
    estimated_shifts: tuple[Shift, ...]
    _coef: Floats
    _kept: Mask
    _noise: float
    _scale: float
    _objective: float
    _calm_end: bool = False  # spares a run the search for a surprise

    def __repr__(self) -> str:
        return f"Fit(pattern={self.pattern!r}, shift={self.shift})"

    @property
    def y(self) -> Floats:
        """The series; NaN where a value is missing."""
        return self._problem.y

    @property
    def model(self) -> Model:
        """The orders and the period that were fitted."""
        return self._problem.model

    @property
    def coverage(self) -> float:
        """The share of the points that the trimmed fit kept."""
        return self._problem.coverage

    @property
    def shift(self) -> Shift | None:
        """The shift with the largest |t|."""
        return max(self.estimated_shifts, key=lambda shift: abs(shift.t), default=None)

    @property
    def shifts(self) -> list[Shift]:
        """The shifts that are significant at 1%, in order of time."""
        return [shift for shift in self.estimated_shifts if shift.p_value < SIGNIFICANT]

    @property
    def objective(self) -> float:
        """The lowest trimmed sum of squares of the search."""
        return self._objective * self._problem.spread * self._problem.spread

    @property
    def scale(self) -> float:
        """The robust standard deviation of the residuals."""
        return self._scale * self._problem.spread

    @cached_property
    def fitted(self) -> Floats:
        """The model's value at each point."""
        problem = self._problem
        columns = with_steps(problem.design, _positions(self.estimated_shifts))
        return problem.centre + problem.spread * (self._coef @ columns)

    @property
    def residuals(self) -> Floats:
        """In units of `scale`."""
        return (self.y - self.fitted) / self.scale

    @property
    def outliers(self) -> Mask:
        """True where the residual exceeds 2.576 times `scale`."""
        return np.abs(self.residuals) > OUTLIER_CUTOFF

    @property
    def dropped(self) -> Mask:
        """True for the points that the final fit left out."""
        return ~self._kept & ~np.isnan(self.y)

    @cached_property
    def coefficients(self) -> "pd.DataFrame":
        """The paper's table: estimate, standard error, t and p of each coefficient."""
        return coefficient_table(self._problem, self._coef, _positions(self.estimated_shifts), self._kept, self._noise)

    @property
    def positions(self) -> Ints:
        """The positions that were searched."""
        return self.shift.positions if self.shift else np.zeros(0, np.int64)

    @property
    def objectives(self) -> Floats:
        """Those of `shift`."""
        return self.shift.objectives if self.shift else np.zeros((0, 1))

    @property
    def wedge(self) -> Floats:
        """The absolute scaled residual of each point (columns) with the shift at each position (rows)."""
        return self.shift.wedge if self.shift else np.zeros((0, len(self.y)))

    @property
    def huber(self) -> Huber:
        """Huber's criterion at the positions around the shift."""
        return self.shift.huber if self.shift else Huber(self.positions, np.zeros(0))

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences on what may make this fit unreliable."""
        parameters = self.model.parameters + 2 * max(len(self.estimated_shifts) - 1, 0)
        if self._problem.count >= STABLE_MONTHS * parameters:
            return ()
        return (
            f"{self._problem.count} values for {parameters} parameters is fewer than "
            f"{STABLE_MONTHS} for each, so the fit may be unstable.",
        )

    def forecast(self, steps: int = 12, level: float = 0.9) -> "pd.DataFrame":
        """Mean and band for the next periods, from the model of the evidence with the significant shifts alone.

        Args:
            steps: How many periods ahead.
            level: The chance that the band holds a value.
        """
        return forecast(self._problem, _positions(self.shifts), steps, level)

    def surprise(self) -> Surprise | None:
        """The latest one to four published periods that differ most from the forecast made before them."""
        if self.pattern in ("sparse", "constant"):
            return None
        return surprise(self._problem, _positions(self.shifts))


def _positions(shifts: tuple[Shift, ...] | list[Shift]) -> Ints:
    return np.array([shift.position for shift in shifts], np.int64)

"""What a run is asked to do, and what that means for one panel."""

from contextlib import suppress
from dataclasses import dataclass

from tsdash import periods
from tsdash.errors import UserError
from tsdash.nlts.model import MAX_LENGTH, MIN_VALUES, Model
from tsdash.periods import Calendar
from tsdash.runs.measures import MEASURES
from tsdash.store.data.panels import Panel

DEFAULT_WINDOW = 48
MAX_SHIFTS = 5


class UnfitPanel(UserError):
    """The settings are sound, but this panel lacks the figures or the periods they ask for."""


@dataclass(frozen=True)
class Settings:
    panel: str | None = None
    measure: str | None = None  # mass; value for a panel that has no mass
    trend: int = 1
    harmonics: int = 2
    amplitude: int | None = None  # 1 where there is a season
    coverage: float = 0.75
    window: int | None = None  # 48 periods; all of them for a series that came in a file of its own
    until: str | None = None
    max_shifts: int = 3
    trial: bool = False  # the run never becomes the current one

    def __post_init__(self) -> None:
        if self.measure not in (None, *MEASURES):
            raise UserError(f"the measure must be mass, value or price, not {self.measure!r}")
        if not 0.5 <= self.coverage < 1:
            raise UserError(f"the coverage must be from 0.5 up to below 1, not {self.coverage:g}")
        if self.window is not None and not MIN_VALUES <= self.window <= MAX_LENGTH:
            raise UserError(f"the window must be from {MIN_VALUES} to {MAX_LENGTH} periods, not {self.window}")
        if not 1 <= self.max_shifts <= MAX_SHIFTS:
            raise UserError(f"the number of shifts must be from 1 to {MAX_SHIFTS}, not {self.max_shifts}")
        needed = self.model("month").values_needed
        if self.window is not None and self.window < min(needed, self.model("quarter").values_needed):
            raise UserError(f"a window of {self.window} is too short for this model, which needs {needed} months")

    def model(self, calendar: Calendar) -> Model:
        """The model for a calendar: a year of four quarters has two harmonics at most."""
        amplitude = min(1, self.harmonics) if self.amplitude is None else self.amplitude
        try:
            Model(self.trend, self.harmonics, amplitude)
        except ValueError as error:
            raise UserError(str(error)) from None
        period = periods.PER_YEAR[calendar]
        return Model(self.trend, min(self.harmonics, period // 2), amplitude, period)

    def length(self, panel: Panel) -> int:
        return self.window or (DEFAULT_WINDOW if panel.aligned else MAX_LENGTH)

    def last_period(self, calendar: Calendar) -> int | None:
        """The last period that has ended by `until`. A date means nothing to an undated series."""
        if self.until is None:
            return None
        with suppress(UserError):
            return periods.parse(self.until, calendar)
        if "Q" in self.until:
            last_month = 3 * periods.parse(self.until, "quarter") + 2
        else:
            last_month = periods.parse(self.until, "month")
        return {"month": last_month, "quarter": (last_month + 1) // 3 - 1}.get(calendar)

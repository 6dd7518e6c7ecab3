"""One series of one run, with the fit that is on show: the stored one, or a refit."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

import tsdash
from tsdash.errors import UserError
from tsdash.figures.marks import Mark
from tsdash.figures.timeline import Timeline
from tsdash.nlts.codec import unpack
from tsdash.nlts.model import Model
from tsdash.nlts.result import Fit, Shift
from tsdash.periods import PER_YEAR
from tsdash.reference.products import ProductNames
from tsdash.runs.flags import Limits, is_flagged
from tsdash.runs.measures import Trade, measure_values
from tsdash.runs.results.shifts import kept_shifts, sizes_of, stored_size
from tsdash.runs.results.sizes import Size
from tsdash.store.casework import notes
from tsdash.store.casework.sightings import WARNING
from tsdash.store.casework.verdicts import NEAR
from tsdash.store.data.labels import product_names
from tsdash.store.database import Store
from tsdash.store.runs import result_reading, run_reading
from tsdash.store.runs.surprises import EarlyWarning, early_warning
from tsdash.store.tables.base import fitted_measure
from tsdash.web import limits
from tsdash.web.components import formatting
from tsdash.web.components.chart_marks import chart_marks
from tsdash.web.pages.series.request import Request


class Choice(NamedTuple):
    """What the analyst picks for a refit, under the names that it has in the address."""

    A: int
    B: int
    G: int
    coverage: float

    def __str__(self) -> str:
        return f"{self.A}/{self.B}/{self.G}"

    @classmethod
    def of(cls, fit: Fit) -> Self:
        return cls(fit.model.trend, fit.model.harmonics, fit.model.amplitude, fit.coverage)


@dataclass(frozen=True)
class Case:
    request: Request
    run: run_reading.Run
    series: result_reading.StoredSeries
    result: result_reading.Result  # the stored shift that was asked for
    stored: Fit | None
    warning: EarlyWarning | None
    notes: list[notes.DatedNote]
    marks: list[Mark]  # duties and dated notes
    names: ProductNames
    refit: Fit | None = None

    @property
    def fit(self) -> Fit | None:
        return self.refit or self.stored

    @property
    def measure(self) -> str:
        """The run's, but for a total in unit price."""
        return fitted_measure(self.series.scope, self.run.measure)

    @cached_property
    def values(self) -> NDArray[np.float64]:
        return measure_values(self.series.mass, self.series.value, self.measure)

    @property
    def trade(self) -> Trade:
        y, mass, value = np.array([[self.values], [self.series.mass], [self.series.value]])
        return Trade(y, mass, value, self.measure, PER_YEAR[self.run.calendar])

    @property
    def timeline(self) -> Timeline:
        return Timeline(self.series.first_period, self.run.calendar)

    @property
    def unit(self) -> str:
        return formatting.measure_unit(self.measure, self.series.unit, self.series.currency)

    @property
    def judged_rank(self) -> int:
        """What a verdict here is on: the shift, or the early warning if that was asked for or is all there is."""
        asked = self.request.query.get("shift")
        if asked == "warning" or (self.warning and asked is None and not is_flagged(self.result, Limits())):
            return WARNING
        return self.result.rank

    @property
    def is_about_warning(self) -> bool:
        return self.warning is not None and self.refit is None and self.judged_rank == WARNING

    @property
    def surprising(self) -> list[int]:
        """The positions of the early warning."""
        if self.warning is None:
            return []
        published = np.flatnonzero(np.isfinite(self.values)) + 1
        return published[published >= self.timeline.position(self.warning.period)].tolist()

    @property
    def shifts(self) -> list[Shift]:
        """Those that can be shown, in order of time: all of a refit, or those that the run kept."""
        if self.refit is not None:
            return list(self.refit.estimated_shifts)
        kept = {self.timeline.position(result.period) for result in self.series.results if result.period is not None}
        return [shift for shift in (self.stored.estimated_shifts if self.stored else ()) if shift.position in kept]

    @property
    def stored_shift(self) -> Shift | None:
        if self.stored is None or self.result.period is None:
            return None
        position = self.timeline.position(self.result.period)
        return next((shift for shift in self.stored.estimated_shifts if shift.position == position), None)

    @property
    def shift(self) -> Shift | None:
        """The shift whose wedge is shown. A refit shows the one asked for, or the stored one's match."""
        if self.refit is None:
            return self.stored_shift
        wanted = self.request.whole("at", self.stored_shift.position if self.stored_shift else 0)
        near = (shift for shift in self.refit.estimated_shifts if abs(shift.position - wanted) <= NEAR)
        return min(near, key=lambda shift: abs(shift.position - wanted), default=self.refit.shift)

    @property
    def choice(self) -> Choice:
        """The model in the address; what it leaves out is as in the stored fit."""
        settings = (self.run.settings[name] for name in ("trend", "harmonics", "amplitude", "coverage"))
        stored, ask = Choice.of(self.stored) if self.stored else Choice(*settings), self.request
        harmonics = ask.whole("B", stored.B)
        amplitude = ask.whole("G", stored.G if harmonics else 0)
        return Choice(ask.whole("A", stored.A), harmonics, amplitude, ask.number("coverage", stored.coverage))

    @property
    def run_options(self) -> dict[str, Any]:
        """What a refit takes over from the run."""
        settings = {name: self.run.settings[name] for name in ("period", "max_shifts", "seed")}
        return settings | {"market": self.series.market_line}

    def result_at(self, shift: Shift) -> result_reading.Result:
        """What the run kept of one of the stored fit's `shifts`."""
        period = self.series.first_period + shift.position - 1
        return next(result for result in self.series.results if result.period == period)

    def size(self, shift: Shift) -> Size | None:
        """The observed size of one of `shifts`; None in a run that kept only the fitted height."""
        if self.refit is None:
            return stored_size(self.result_at(shift), self.series.first_period)
        beside = [other for other in kept_shifts(self.refit) if other.position != shift.position]
        return sizes_of(self.trade, [[shift, *beside]])[0][0]

    def doubt(self, shift: Shift) -> tuple[int, int]:
        """The first and last position at which one of `shifts` may have begun."""
        return shift.earliest, shift.latest

    def period_name(self, position: int) -> str:
        return formatting.period_name(self.series.first_period + position - 1, self.run.calendar)

    def refitted(self) -> Self:
        """Fit again with the model in the address. Nothing is stored."""
        choice, options = self.choice, self.run_options
        try:
            self._check_size(Model(choice.A, choice.B, choice.G, options["period"]))
            with limits.refit_slot():
                fit = tsdash.fit(self.values, choice.A, choice.B, choice.G, coverage=choice.coverage, **options)
        except ValueError as error:
            raise UserError(f"No refit: {str(error).rstrip('.')}.") from None
        return replace(self, refit=fit)

    def _check_size(self, model: Model) -> None:
        present, noun = int(np.isfinite(self.values).sum()), self.timeline.noun
        if present < model.values_needed:
            fits_at_all = present >= Model(0, 0, 0).values_needed
            raise UserError(
                f"The model {self.choice} is too large for this series: its {model.parameters} parameters need "
                f"{model.values_needed} {noun}s, and the series has {present}. "
                + ("Lower A, B or G." if fits_at_all else "No model can be fitted to so few.")
            )


def load(store: Store, request: Request) -> Case:
    """The stored case. It never fits."""
    if "id" not in request.query:
        raise UserError("The address names no series. Pick one in the queue.")
    series_id, rank = request.whole("id"), 0 if request.query.get("shift") == "warning" else request.whole("shift")
    with store.read() as connection:
        named = "run" in request.query
        run = run_reading.get_run(connection, request.whole("run")) if named else run_reading.current_run(connection)
        if run is None:
            raise UserError("There is no such run. It may have been pruned.")
        series = result_reading.load_series(connection, run.id, series_id)
        if series is None:
            raise UserError(f"Run {run.id} has no series {series_id}.")
        warning = early_warning(connection, run.id, series_id)
        dated = notes.for_series(connection, series.product, series.origin, series.buyer)
        timeline = Timeline(series.first_period, run.calendar)
        marks = chart_marks(connection, timeline, series.flow, series.product, series.origin, series.buyer)
        names = product_names(connection, [series.product])
    result = next((result for result in series.results if result.rank == rank), None)
    if result is None:
        raise UserError(f"This series has no shift number {rank} in run {run.id}.")
    stored = unpack(series.fit_blob) if series.fit_blob else None
    return Case(request.changed(run=run.id), run, series, result, stored, warning, dated, marks, names)


def shown_case(store: Store, request: Request) -> Case:
    """The case with the refit that its address asks for, if any."""
    case = load(store, request)
    return case.refitted() if request.wants_refit else case

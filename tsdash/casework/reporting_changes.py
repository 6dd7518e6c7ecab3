"""Many unrelated flows into one destination that shift at once: perhaps the reporting changed, and not the trade."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from scipy.special import pdtrc
from sqlalchemy import Connection

from tsdash import periods
from tsdash.casework.events import flagged_shifts
from tsdash.reference.countries import country_name
from tsdash.store.runs.run_reading import Run
from tsdash.store.runs.shifts import Shift

# A duty hits one origin, and a new code one product. Neither may pass for a change in reporting.
MIN_FLOWS, MIN_ORIGINS, MIN_PRODUCTS = 6, 4, 3
CHANCE = 0.001


@dataclass(frozen=True)
class ReportingChange:
    destination: str
    period: int
    calendar: periods.Calendar
    flows: int
    origins: int
    products: int

    @property
    def sentence(self) -> str:
        return (
            f"{self.flows} flows into {country_name(self.destination)} shift in "
            f"{periods.label(self.period, self.calendar)}, across {self.products} products and {self.origins} origins. "
            "This may be a change in reporting."
        )


def reporting_changes(connection: Connection, run: Run, destination: str | None = None) -> list[ReportingChange]:
    flagged = flagged_shifts(connection, run, destination)
    return crowded_periods(flagged, run.last_period - run.first_period + 1, run.calendar)


def reporting_change_at(connection: Connection, run: Run, destination: str, period: int) -> ReportingChange | None:
    return next((one for one in reporting_changes(connection, run, destination) if one.period == period), None)


def crowded_periods(flagged: Sequence[Shift], length: int, calendar: periods.Calendar) -> list[ReportingChange]:
    """The periods in which a destination has far more shifts than its own mean gives by chance; the fullest first."""
    at_once = defaultdict(list)
    for shift in flagged:
        if shift.flow == "import" and shift.destination:  # an export's destination is not who reports it
            at_once[shift.destination, shift.period].append(shift)
    totals = Counter(shift.destination for some in at_once.values() for shift in some)
    found = []
    for (destination, period), some in at_once.items():
        codes = {shift.product for shift in some}
        parents = {code[:end] for code in codes for end in range(2, len(code), 2) if code[:end].isdigit()}
        flows = [shift for shift in some if shift.product not in parents]
        origins, products = len({shift.origin for shift in flows}), len(codes - parents)
        unrelated = len(flows) >= MIN_FLOWS and origins >= MIN_ORIGINS and products >= MIN_PRODUCTS
        if unrelated and pdtrc(len(flows) - 1, totals[destination] / length) < CHANCE:
            found.append(ReportingChange(destination, period, calendar, len(flows), origins, products))
    return sorted(found, key=lambda change: (-change.flows, change.destination, change.period))

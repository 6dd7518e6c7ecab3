"""Many unrelated flows into one destination that shift at once: perhaps the reporting changed, and not the trade."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from scipy.special import pdtrc

from tsdash import periods
from tsdash.reference.countries import country_name

# A duty hits one origin, and a new code one product. Neither may pass for a change in reporting.
MIN_FLOWS, MIN_ORIGINS, MIN_PRODUCTS = 6, 4, 3
CHANCE = 0.001
_SWEEPING = 0.1  # of the destination's regular flows


class Shift(Protocol):
    """A series, with the period and direction of its shift."""

    @property
    def flow(self) -> str: ...
    @property
    def product(self) -> str: ...
    @property
    def origin(self) -> str: ...
    @property
    def destination(self) -> str: ...
    @property
    def period(self) -> int: ...
    @property
    def direction(self) -> int: ...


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


def sweeping(
    flagged: Sequence[Shift], regular_flows: Mapping[str, int], length: int, calendar: periods.Calendar
) -> list[ReportingChange]:
    """The crowded periods that are plain enough to act on.

    In a large panel a tariff on one country crowds a month too. So these reach a tenth of the destination's
    regular flows, and are not mostly of one origin.
    """
    of_origin = Counter((shift.destination, shift.period, shift.origin) for shift in flagged if shift.flow == "import")
    most = {key[:2]: count for key, count in reversed(of_origin.most_common())}
    return [
        change
        for change in crowded_periods(flagged, length, calendar)
        if change.flows >= _SWEEPING * regular_flows.get(change.destination, 0)
        and 2 * most[change.destination, change.period] <= change.flows
    ]


def sweeping_changes(
    flagged: Sequence[Shift], regular_flows: Mapping[str, int], length: int, calendar: periods.Calendar
) -> dict[int, list[ReportingChange]]:
    """By direction, the changes that set leads aside: the sweeping ones that go one way."""
    return {
        direction: sweeping(
            [shift for shift in flagged if shift.direction == direction], regular_flows, length, calendar
        )
        for direction in (-1, 1)
    }

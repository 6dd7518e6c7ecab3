"""What leads are found in: the trade under one four-digit heading, and what else is known."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tsdash.leads.averages import Floats
from tsdash.leads.fair_price import MIN_ORIGINS, fair_price, fair_price_apart
from tsdash.leads.reporting_changes import ReportingChange
from tsdash.periods import PER_YEAR, Calendar, month
from tsdash.reference.code_changes import CodeChanges
from tsdash.reference.customs_unions import in_one_union
from tsdash.reference.duties import Duties

Rows = NDArray[np.intp]

HEADING_DIGITS = 4
_CODE = re.compile(r"\d\d[\dA-Z]*")
_TODAY = month(2025, 1)  # stands for the periods of an undated panel


@dataclass(frozen=True)
class Trade:
    """Totals or series, one a row, with a column for each period. NaN is missing."""

    ids: Sequence[int]
    products: Sequence[str]
    partners: Sequence[str]
    reporters: Sequence[str]
    mass: Floats
    value: Floats


class Flagged(NamedTuple):
    """A flagged shift of a series or total."""

    rank: int
    period: int
    direction: int


@dataclass(frozen=True)
class Knowledge:
    """What is known beside a heading's trade. Leads are found without any of it."""

    duties: Duties = field(default_factory=Duties)
    code_changes: CodeChanges = field(default_factory=CodeChanges)
    reporting_changes: Mapping[int, Sequence[ReportingChange]] = field(default_factory=dict)  # by direction
    largest_shift: float = np.inf  # of the panel's totals, in money a period


@dataclass(frozen=True)
class Heading:
    """One flow of the products under a heading, in one unit and currency. A row is an index into `totals`."""

    flow: str
    fitted: str  # the run's measure
    unit: str
    currency: str | None
    calendar: Calendar
    first_period: int
    totals: Trade
    series: Trade
    price_ids: Mapping[int, int] = field(default_factory=dict)  # each total's twin in unit price
    flagged: Mapping[int, Sequence[Flagged]] = field(default_factory=dict)  # by the id of a series or total
    swings: Floats | None = None  # for each total, the line of its market; NaN throughout where there is none

    @cached_property
    def measure(self) -> str:
        """That of the volume: mass, unless there is none or the run is on values."""
        return "mass" if self.fitted != "value" and (self.totals.mass > 0).any() else "value"

    @property
    def volume(self) -> Floats:
        """Of the totals."""
        return self.totals.mass if self.measure == "mass" else self.totals.value

    @property
    def series_volume(self) -> Floats:
        """Of the series."""
        return self.series.mass if self.measure == "mass" else self.series.value

    @property
    def year(self) -> int:
        """Periods in a year."""
        return PER_YEAR[self.calendar]

    def month(self, index: int) -> int:
        """The month in which the window's period with this index begins."""
        return _TODAY if self.calendar == "undated" else (self.first_period + index) * (12 // self.year)

    @cached_property
    def has_several_reporters(self) -> bool:
        """Whether the totals are more than their single series."""
        return len(set(self.series.reporters)) > 1

    @cached_property
    def markets(self) -> dict[str, list[int]]:
        """The rows of each product."""
        rows = defaultdict(list)
        for row, product in enumerate(self.totals.products):
            rows[product].append(row)
        return dict(rows)

    @cached_property
    def fair(self) -> Floats:
        """The price that each total is compared with.

        Where there are enough of them, origins outside the customs union are compared among themselves: they share
        freight rates, and theirs is the value that customs sees.
        """
        mass, value = self.totals.mass, self.totals.value
        fair = np.full(mass.shape, np.nan)
        for rows in self.markets.values() if (mass > 0).any() and (value > 0).any() else ():
            if len(rows) < MIN_ORIGINS:
                continue
            fair[rows] = line = fair_price(mass[rows], value[rows])
            outside = [row for row in rows if not self.in_union(row, len(line) - 1)]
            if len(outside) < len(rows):
                fair[outside] = fair_price_apart(mass[outside], value[outside], line)
        return fair

    def market(self, row: int) -> list[int]:
        """The rows of the same product, this one among them."""
        return self.markets[self.totals.products[row]]

    def neighbours(self, row: int) -> list[int]:
        """The same partner's codes, this one among them, without those that would count any goods twice."""
        product, partner = self.totals.products[row], self.totals.partners[row]
        rows = {self.totals.products[other]: other for other in self._rows_of_partner[partner]}
        parents = {code[:end] for code in rows for end in range(len(code))}
        apart = (other for code, other in rows.items() if code not in parents and not nested(code, product))
        return [row, *apart]

    def series_of(self, row: int) -> list[int]:
        """The rows of `series` that a total adds up."""
        return self._series_rows.get((self.totals.products[row], self.totals.partners[row]), [])

    def in_union(self, row: int, index: int) -> bool:
        """Whether the partner was in one customs union with the total's largest reporter."""
        return in_one_union(self.totals.partners[row], self._main_reporters[row], self.month(index))

    @cached_property
    def _rows_of_partner(self) -> dict[str, list[int]]:
        rows = defaultdict(list)
        for row, partner in enumerate(self.totals.partners):
            rows[partner].append(row)
        return rows

    @cached_property
    def _series_rows(self) -> dict[tuple[str, str], list[int]]:
        rows = defaultdict(list)
        for row, key in enumerate(zip(self.series.products, self.series.partners, strict=True)):
            rows[key].append(row)
        return rows

    @cached_property
    def _main_reporters(self) -> list[str]:
        sizes = np.nansum(self.series_volume, axis=1)
        parts = map(self.series_of, range(len(self.totals.ids)))
        return [self.series.reporters[max(rows, key=sizes.__getitem__)] if rows else "" for rows in parts]


def is_code(product: str) -> bool:
    """False for a product that is known by its name alone."""
    return bool(_CODE.fullmatch(product))


def heading_of(product: str) -> str:
    """Products with the same result are searched together."""
    return product[:HEADING_DIGITS] if is_code(product) else product


def nested(one: str, other: str) -> bool:
    """Whether two codes under a heading are the same, or one holds the other."""
    return one.startswith(other) or other.startswith(one)

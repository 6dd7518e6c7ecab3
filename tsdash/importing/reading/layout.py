"""Where a table keeps what. Each format describes its tables in these terms, and one reader reads them all."""

from collections.abc import Callable
from dataclasses import dataclass, field

from tsdash.importing.cells.quantities import Quantity
from tsdash.importing.files.table import Table
from tsdash.reference.units import PARCEL_VALUE

KEY_ROLES = ("product", "origin", "destination")


@dataclass(frozen=True)
class Figure:
    """A column of numbers."""

    column: int
    quantity: Quantity | None  # None where the indicator column says it, row by row
    period: str | None = None  # the header of a wide table's column
    product: str | None = None  # the header of a column that is a series of its own
    unit_column: int | None = None  # where its unit stands, if not in the column with the role unit


@dataclass
class Layout:
    """`columns` gives the index for each role that the table has.

    The roles: product, origin, destination, label, flow, indicator, unit, currency, and period or
    year and month. `constants` gives the text for a role that is the same in all rows.
    """

    format: str
    table: Table
    header_row: int
    columns: dict[str, int]
    figures: list[Figure]  # none in a table of product labels
    constants: dict[str, str] = field(default_factory=dict)
    is_trade: bool = True
    by_reporter: bool = False  # the origin's column holds the partner: the two change places in an export
    single: bool = False  # each series has a window of its own
    undated: bool = False
    split_rows: bool = False  # the format spreads one observation over several rows
    coded_labels: bool = False  # cells may read "DE: Germany"
    whole_codes: bool = False  # product codes of odd length lack no zero
    whole_numbers: bool = False  # the format has no decimals, so 1,234 is over a thousand
    any_unit: bool = False  # a unit that is not known is no mass, rather than a mistake
    zeros_are_absent: bool = False  # the format fills a year with zeros, months to come included
    stacked: bool = False  # further tables of these columns can follow, told apart by the indicator
    parcel_value: float = PARCEL_VALUE  # beside a larger value, a weight of 0 was not reported
    blank_places: bool = False  # as in our own data export, whose keys need not all be trade
    other_indicators: bool = False  # an indicator that is neither mass nor value is the user's own quantity
    # The pattern by which each of these columns marks a total. Totals are used instead of their parts.
    total_marks: dict[int, str] = field(default_factory=dict)
    translations: dict[str, Callable[[str], str]] = field(default_factory=dict)  # by role, from the format's own codes
    unread: list[int] = field(default_factory=list)  # columns not understood: rows that differ in one are not added up
    only: dict[int, set[str]] = field(default_factory=dict)  # the values to keep, in lower case
    notes: list[str] = field(default_factory=list)

    @property
    def header(self) -> list[str]:
        return self.table.head[self.header_row] if self.header_row >= 0 else [""] * max(map(len, self.table.head))

    @property
    def used(self) -> set[int]:
        """The columns whose meaning is known."""
        units = {figure.unit_column for figure in self.figures if figure.unit_column is not None}
        return {*self.columns.values(), *self.total_marks, *units, *(figure.column for figure in self.figures)}

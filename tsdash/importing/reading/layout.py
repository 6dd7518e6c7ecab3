"""Where a table keeps what. Each format describes its tables in these terms, and one reader reads them all."""

from dataclasses import dataclass, field

from tsdash.importing.cells.quantities import Quantity
from tsdash.importing.files.table import Table

KEY_ROLES = ("product", "origin", "destination")


@dataclass(frozen=True)
class Figure:
    """A column of numbers."""

    column: int
    quantity: Quantity | None  # None where the indicator column says it, row by row
    period: str | None = None  # the header of a wide table's column
    product: str | None = None  # the header of a column that is a series of its own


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
    numbered_countries: bool = False  # by the UN's numbers
    blank_places: bool = False  # as in our own data export, whose keys need not all be trade
    other_indicators: bool = False  # an indicator that is neither mass nor value is the user's own quantity
    # The pattern by which each of these columns marks a total. Totals are used instead of their parts.
    total_marks: dict[int, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

"""A table that leaves: its columns for programs, and how a workbook shows them to people."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

Cell = str | float | int | None

LINK = "link"  # the column that holds the path of a row's page

# Excel's number formats, except AMOUNT: that has as many decimals as the number's size calls for.
AMOUNT, WHOLE, TENTHS, HUNDREDTHS = "amount", "#,##0", "#,##0.0", "0.00"
PERCENT, FRACTION, CHANCE = '+#,##0"%";-#,##0"%";0"%"', "0%", '[<0.0001]"< 0.0001";0.0000'


@dataclass(frozen=True)
class Look:
    """One column of a workbook."""

    heading: str
    width: int = 12  # in characters
    numbers: str = "General"
    words: Mapping[str, str] = field(default_factory=dict)  # plain words for the values that programs read
    linked: bool = False  # its text leads to the row's page


@dataclass(frozen=True)
class Table:
    """Rows are read once, as they are written. Give numbers as numbers: every text is guarded as a user's."""

    name: str  # of its sheet in a workbook
    columns: Sequence[str]  # those of its CSV
    rows: Iterable[Sequence[Cell]]
    looks: Mapping[str, Look] = field(default_factory=dict)  # the workbook's columns in order; by default the CSV's
    workbook_only: Sequence[str] = ()  # further columns at the end of each row

"""What a user can say about the files to import."""

import codecs
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from tsdash.errors import UserError

COLUMN_ROLES = (
    "product",
    "origin",
    "destination",
    "period",
    "year",
    "month",
    "mass",
    "value",
    "currency",
    "flow",
    "label",
    "partner",
    "reporter",
    "unit",
    "indicator",
)
_SIDES = {"partner": "origin", "reporter": "destination"}


@dataclass(frozen=True)
class Options:
    """None leaves a matter to be read from the file."""

    absent: str | None = None
    flow: str = "import"
    products: Sequence[str] = ()  # prefixes
    origins: Sequence[str] = ()
    destinations: Sequence[str] = ()
    panel: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # role -> header
    unit: str | None = None
    currency: str | None = None
    decimal: str | None = None
    dates: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    ignore: Sequence[str] = ()  # columns that are not read; rows that differ only in them are added up
    only: Mapping[str, Sequence[str]] = field(default_factory=dict)  # column -> the values to keep

    def __post_init__(self) -> None:
        _check_choice("--absent", self.absent, ("zero", "missing"))
        _check_choice("--flow", self.flow, ("import", "export", "both"))
        _check_choice("--decimal", self.decimal, (".", ","))
        _check_choice("--dates", self.dates, ("dmy", "mdy"))
        for role in self.columns:
            _check_choice("The role in --column", role, COLUMN_ROLES)
        if self.columns.keys() & {"origin", "destination"} and self.columns.keys() & {"partner", "reporter"}:
            raise UserError("--column takes origin and destination, or partner and reporter, but no mix of the two")
        if self.currency is not None and not re.fullmatch("[A-Za-z]{3}", self.currency):
            raise UserError(f"--currency takes a three-letter code such as EUR, not {self.currency!r}")
        if self.panel is not None and not self.panel.strip():
            raise UserError("--panel needs a name")
        if self.encoding is not None:
            try:
                "".encode(codecs.lookup(self.encoding).name)
            except LookupError:
                raise UserError(f"--encoding {self.encoding!r} is not known; try utf-8 or cp1252") from None

    @property
    def roles(self) -> dict[str, str]:
        """`columns`, with the partner and the reporter as the origin and the destination of an import."""
        return {_SIDES.get(role, role): name for role, name in self.columns.items()}


def kept_values(pairs: Iterable[str]) -> dict[str, list[str]]:
    """`Options.only`, from texts such as Regime=Normal."""
    kept: dict[str, list[str]] = {}
    for pair in pairs:
        column, equals, value = pair.partition("=")
        if not equals or not column.strip():
            raise UserError(f"--only takes COLUMN=VALUE, such as Regime=Normal, not {pair!r}")
        kept.setdefault(column.strip(), []).append(value.strip())
    return kept


def _check_choice(name: str, given: str | None, choices: Sequence[str]) -> None:
    if given is not None and given not in choices:
        raise UserError(f"{name} must be one of {', '.join(map(repr, choices))}, not {given!r}")


@dataclass(frozen=True)
class Delivery:
    """Says that the files are a service's whole answer to a query, so that a row which they lack is withdrawn."""

    title: str  # stands for the files' names
    partners: Sequence[str] = ()  # those that were asked for; none means all

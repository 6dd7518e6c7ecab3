"""What a user can say about the files to import."""

import codecs
import re
from collections.abc import Mapping, Sequence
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
)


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

    def __post_init__(self) -> None:
        _check_choice("--absent", self.absent, ("zero", "missing"))
        _check_choice("--flow", self.flow, ("import", "export", "both"))
        _check_choice("--decimal", self.decimal, (".", ","))
        _check_choice("--dates", self.dates, ("dmy", "mdy"))
        for role in self.columns:
            _check_choice("The role in --column", role, COLUMN_ROLES)
        if self.currency is not None and not re.fullmatch("[A-Za-z]{3}", self.currency):
            raise UserError(f"--currency takes a three-letter code such as EUR, not {self.currency!r}")
        if self.panel is not None and not self.panel.strip():
            raise UserError("--panel needs a name")
        if self.encoding is not None:
            try:
                "".encode(codecs.lookup(self.encoding).name)
            except LookupError:
                raise UserError(f"--encoding {self.encoding!r} is not known; try utf-8 or cp1252") from None


def _check_choice(name: str, given: str | None, choices: Sequence[str]) -> None:
    if given is not None and given not in choices:
        raise UserError(f"{name} must be one of {', '.join(map(repr, choices))}, not {given!r}")

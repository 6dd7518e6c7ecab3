"""What the address of a series page asks for. Callbacks pass their input through the same checks."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from tsdash.errors import UserError
from tsdash.figures.wedge import LIMITS
from tsdash.web.links import int_param, url

PATH = "/series"
REPORT_PATH = "/report/series"
REFIT_PARAMETERS = ("A", "B", "G", "coverage")
PARAMETERS = ("run", "id", "shift", *REFIT_PARAMETERS, "at", "white", "black", "market", "own")
LARGEST_LIMIT = 1e6


@dataclass(frozen=True)
class Request:
    query: Mapping[str, str]

    @classmethod
    def from_browser(cls, data: Any) -> Self:
        if not isinstance(data, dict) or not all(isinstance(value, str) for value in data.values()):
            raise UserError("The page sent settings that cannot be read. Reload it.")
        return cls(data)

    def changed(self, **values: object) -> Self:
        """With these parameters set; None takes one away."""
        merged = {**self.query, **values}
        return replace(self, query={name: str(value) for name, value in merged.items() if value is not None})

    def without_refit(self) -> Self:
        return self.changed(**dict.fromkeys((*REFIT_PARAMETERS, "at")))

    @property
    def wants_refit(self) -> bool:
        return any(name in self.query for name in REFIT_PARAMETERS)

    def address(self, path: str = PATH) -> str:
        return url(path, **{name: self.query.get(name) for name in PARAMETERS})

    def whole(self, name: str, default: int = 0) -> int:
        return int_param(self.query, name, default) or 0

    def number(self, name: str, default: float) -> float:
        text = self.query.get(name, default)
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise UserError(f"The value of {name} must be a number, not {str(text)[:40]!r}.")
        return value

    def colour_limits(self) -> tuple[float, float]:
        low, high = self.number("white", LIMITS[0]), self.number("black", LIMITS[1])
        if not 0.01 <= low < high <= LARGEST_LIMIT:
            raise UserError("The wedge's first limit must be below its second, and both between 0.01 and 1,000,000.")
        return low, high

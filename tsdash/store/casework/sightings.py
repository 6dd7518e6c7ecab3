"""A shift, an early warning and a lead in one form, as a run shows them and a verdict remembers them."""

from dataclasses import asdict, dataclass, replace
from typing import Any, Literal, Self

Stage = Literal["warning", "shift", "lead"]

WARNING = -1  # stands for a series' early warning where the rank of a shift is expected


@dataclass(frozen=True)
class Sighting:
    """A finding as one run shows it. A verdict keeps the one that it was given on, so new fields need defaults."""

    stage: Stage
    run_id: int
    until: int  # the run's last period
    measure: str
    direction: int
    period: int
    earliest: int
    latest: int
    size: float  # signed, a period
    flagged: bool = True
    rank: int = 0  # of a shift in its series
    kind: str = ""  # of a lead, as are the gainers: pairs of product and partner
    gainers: tuple[tuple[str, str], ...] = ()
    lead_finding: int | None = None  # the lead's own finding, where the verdict was given on a lead that holds this

    def to_json(self) -> dict[str, Any]:
        """As the store gives it back, so that the two compare equal."""
        return asdict(self) | {"gainers": [list(gainer) for gainer in self.gainers]}

    @classmethod
    def from_json(cls, fields: dict[str, Any] | None) -> Self | None:
        """The inverse of `to_json`."""
        return None if fields is None else replace(cls(**fields), gainers=tuple(map(tuple, fields["gainers"])))

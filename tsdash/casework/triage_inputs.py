"""What a browser may send to triage. Everything is checked again here."""

import re
from dataclasses import dataclass
from typing import TypeGuard

from tsdash.errors import UserError
from tsdash.store.casework.sightings import WARNING

MAX_NOTE = 5000
MAX_ASSIGNEE = 100
MAX_TARGETS = 5000
MAX_REMINDER = 60  # months

_LEAD_KEY = re.compile(r"[\w-]{1,80}", re.ASCII)
# Postgres refuses NUL, a workbook most control characters, and UTF-8 half a surrogate pair.
_UNSTORABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff]")


@dataclass(frozen=True)
class Target:
    """A shift of a run or, with the rank WARNING, an early warning; and the version of it that the user saw."""

    series_id: int
    rank: int = 0
    version: int = 0

    def __post_init__(self) -> None:
        is_rank = is_id(self.rank) or (type(self.rank) is int and self.rank == WARNING)
        _require(is_id(self.series_id) and is_rank and is_id(self.version))

    @property
    def key(self) -> tuple[int, int]:
        return self.series_id, self.rank


@dataclass(frozen=True)
class LeadTarget:
    """A lead of a run, with all its findings. Of those that are not targets too, the user has seen no edit."""

    lead_key: str
    version: int = 0

    def __post_init__(self) -> None:
        _require(isinstance(self.lead_key, str) and bool(_LEAD_KEY.fullmatch(self.lead_key)) and is_id(self.version))

    @property
    def key(self) -> tuple[str, str]:
        return "lead", self.lead_key


@dataclass(frozen=True)
class FindingTarget:
    """A stored finding, whether or not a run still shows it."""

    finding_id: int
    version: int = 0

    def __post_init__(self) -> None:
        _require(is_id(self.finding_id) and is_id(self.version))

    @property
    def key(self) -> tuple[str, int]:
        return "finding", self.finding_id


AnyTarget = Target | LeadTarget | FindingTarget


def _require(sound: bool) -> None:
    if not sound:
        raise UserError("That is not a finding: reload the page")


def is_id(value: object) -> TypeGuard[int]:
    return type(value) is int and 0 <= value < 2**31


def clean_text(text: object, what: str, limit: int) -> str:
    if not isinstance(text, str):
        raise UserError(f"{what} must be text")
    cleaned = _UNSTORABLE.sub("", text).strip()
    if len(cleaned) > limit:
        raise UserError(f"{what} holds at most {limit:,} characters; this one has {len(cleaned):,}")
    return cleaned


def parse_targets(rows: object) -> list[AnyTarget]:
    """From rows of a target's key and its version."""
    if not isinstance(rows, list) or not all(isinstance(row, list) and len(row) == 3 for row in rows):
        raise UserError("That is not a list of findings: reload the page")
    if len(rows) > MAX_TARGETS:
        raise UserError(f"One action takes at most {MAX_TARGETS:,} findings; {len(rows):,} are selected")
    return [
        LeadTarget(*row[1:]) if row[0] == "lead" else FindingTarget(*row[1:]) if row[0] == "finding" else Target(*row)
        for row in rows
    ]

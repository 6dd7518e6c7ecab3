"""What a browser may send to triage. Everything is checked again here."""

import re
from dataclasses import dataclass
from typing import TypeGuard

from tsdash.errors import UserError

MAX_NOTE = 5000
MAX_ASSIGNEE = 100
MAX_TARGETS = 5000

# Postgres refuses NUL, a workbook most control characters, and UTF-8 half a surrogate pair.
_UNSTORABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff]")


@dataclass(frozen=True)
class Target:
    """A shift of a run, and the version of its finding that the user was looking at."""

    series_id: int
    rank: int = 0
    version: int = 0

    def __post_init__(self) -> None:
        if not all(map(is_id, (self.series_id, self.rank, self.version))):
            raise UserError("That is not a finding: reload the page")

    @property
    def key(self) -> tuple[int, int]:
        return self.series_id, self.rank


def is_id(value: object) -> TypeGuard[int]:
    return type(value) is int and 0 <= value < 2**31


def clean_text(text: object, what: str, limit: int) -> str:
    if not isinstance(text, str):
        raise UserError(f"{what} must be text")
    cleaned = _UNSTORABLE.sub("", text).strip()
    if len(cleaned) > limit:
        raise UserError(f"{what} holds at most {limit:,} characters; this one has {len(cleaned):,}")
    return cleaned


def parse_targets(rows: object) -> list[Target]:
    """From rows of series, rank and version."""
    if not isinstance(rows, list) or not all(isinstance(row, list) and len(row) == 3 for row in rows):
        raise UserError("That is not a list of findings: reload the page")
    if len(rows) > MAX_TARGETS:
        raise UserError(f"One action takes at most {MAX_TARGETS:,} findings; {len(rows):,} are selected")
    return [Target(*row) for row in rows]

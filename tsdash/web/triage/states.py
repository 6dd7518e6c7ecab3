"""The states of findings as the screen names them."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, Protocol

from tsdash.casework.triage_words import status_name

_STYLES = {"suspicious": "danger", "explained": "good", "in review": "review", "reopened": "warn"}


class Judged(Protocol):
    """A finding, a lead or a case."""

    @property
    def status(self) -> str: ...
    @property
    def outcome(self) -> str | None: ...
    @property
    def reopened(self) -> bool: ...


class Badge(NamedTuple):
    text: str
    style: str  # its CSS classes


def tally_of(found: Sequence[Judged]) -> list[Badge]:
    """A badge for each state, with the number of findings in it where there are several."""
    counts = Counter("reopened" if one.reopened else one.outcome or status_name(one.status) for one in found)
    return [
        Badge(f"{count} {name}" if len(found) > 1 else name.capitalize(), f"badge {_STYLES.get(name, '')}".strip())
        for name, count in counts.most_common()
    ]

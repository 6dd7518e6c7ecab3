"""The states of findings as the screen names them."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from tsdash.casework.triage_words import status_name
from tsdash.store.casework.findings import Finding

_STYLES = {"suspicious": "danger", "explained": "good", "in review": "review", "reopened": "warn"}


class Badge(NamedTuple):
    text: str
    style: str  # its CSS classes


def tally_of(found: Sequence[Finding]) -> list[Badge]:
    """A badge for each state, with the number of findings in it where there are several."""
    counts = Counter("reopened" if one.reopened else one.outcome or status_name(one.status) for one in found)
    return [
        Badge(f"{count} {name}" if len(found) > 1 else name.capitalize(), f"badge {_STYLES.get(name, '')}".strip())
        for name, count in counts.most_common()
    ]

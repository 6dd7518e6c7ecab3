"""The verdicts that a row's series has had besides the one that the row shows."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from sqlalchemy import Connection

from tsdash.casework.triage_words import finding_name
from tsdash.store.casework import stored
from tsdash.store.casework.stored import StoredFinding


class Earlier(NamedTuple):
    """The gravest of them, and all of them in full."""

    verdict: str
    is_case: bool
    details: str


def earlier_verdicts(connection: Connection, measure: str, shown: Mapping[int, int | None]) -> dict[int, Earlier]:
    """By series id. `shown` has, for each series, the finding whose verdict its row shows already."""
    others = defaultdict(list)
    for one in stored.of_series(connection, shown):
        if one.status != "new" and one.id != shown[one.series_id]:
            others[one.series_id].append(one)
    found = {}
    for series_id, some in others.items():
        some.sort(key=lambda one: (one.outcome == "suspicious", one.status == "in review", one.id), reverse=True)
        details = "\n".join(f"{finding_name(one, measure)}: {_verdict(one)}" for one in some)
        found[series_id] = Earlier(_verdict(some[0]), some[0].is_case, details)
    return found


def _verdict(finding: StoredFinding) -> str:
    return finding.outcome or finding.status

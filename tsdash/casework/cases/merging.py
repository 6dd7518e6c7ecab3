"""One product and partner that moves in several reporters at once is one case, before any lead says so."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from tsdash.casework.cases.case import Case
from tsdash.reference.countries import country_name
from tsdash.store.casework.verdicts import FAR
from tsdash.store.tables.base import SERIES

_TOLD = 3  # parts whose changes are told in full


def merged(cases: Iterable[Case]) -> list[Case]:
    """Each merged case is led by its gravest and largest part."""
    found, alike = [], defaultdict(list)
    for case in cases:
        one = case.finding
        if case.lead or not (one.origin and one.destination) or case.outcome not in (None, "suspicious"):
            found.append(case)
        else:
            alike[one.panel_id, one.flow, one.product, one.partner, one.measure, one.direction, one.unit].append(case)
    for some in alike.values():
        together: list[list[Case]] = []
        for case in sorted(some, key=lambda case: case.period):
            near = (parts for parts in together if case.period - parts[0].period <= FAR)
            # Two findings of one series are two stories.
            if parts := next((parts for parts in near if all(p.series_id != case.series_id for p in parts)), None):
                parts.append(case)
            else:
                together.append([case])
        found += map(_as_one, together)
    return sorted(found, key=lambda case: case.id)


def _as_one(parts: list[Case]) -> Case:
    if len(parts) == 1:
        return parts[0]
    parts = sorted(parts, key=_precedence)
    changed = [part for part in parts if part.changes]
    changes = [f"{_place(part)}: {' '.join(part.changes)}" for part in changed[:_TOLD]]
    if more := len(changed[_TOLD:]):
        changes.append(f"{more} more {'has' if more == 1 else 'have'} changed.")
    return replace(
        parts[0],
        findings=tuple(one for part in parts for one in part.findings),
        history=tuple(sorted((entry for part in parts for entry in part.history), key=lambda entry: entry.action_id)),
        changes=tuple(changes),
        parts=tuple(parts),
    )


def _precedence(case: Case) -> tuple[bool, bool, bool, float]:
    sighting = case.now or case.finding.judged
    size = abs(sighting.size) if sighting else 0.0
    return case.outcome != "suspicious", case.status == "new", case.finding.scope == SERIES, -size


def _place(case: Case) -> str:
    return country_name(case.finding.reporter) if case.finding.scope == SERIES else "The total"

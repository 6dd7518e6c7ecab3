"""Why a row is new: it began lately, it is old and only now clear, or its month or its figures were revised."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Literal

import numpy as np
from sqlalchemy import Connection

from tsdash.leads.lead import SAME_STORY
from tsdash.periods import PER_YEAR
from tsdash.runs.following.lead_findings import sighting_of
from tsdash.runs.leads.stored import load_leads
from tsdash.runs.measures import measure_values
from tsdash.store.casework.findings import ShiftKey
from tsdash.store.casework.sightings import Sighting
from tsdash.store.casework.verdicts import FAR, NEAR
from tsdash.store.runs import leads, sighted
from tsdash.store.runs.result_reading import FlagLimits, Observed, load_observed
from tsdash.store.runs.run_reading import Run, previous_run
from tsdash.store.tables.base import SERIES

Novelty = Literal["lately", "clear", "revised"]

NAMES: dict[Novelty, str] = {"lately": "Began lately", "clear": "Only now clear", "revised": "Revised"}
HINTS: dict[Novelty, str] = {
    "lately": "New in this run, and it began in the last months",
    "clear": "New in this run, but it began long ago",
    "revised": "New in this run because its month has moved, or its figures were revised",
}
LATELY_MONTHS = 9  # before the end of the previous run: five to confirm a shift, and four more for a noisy one
REVISION = 0.5  # of one period's shift: by this much in all must the earlier figures have changed


def of_shifts(
    connection: Connection, run: Run, previous: Run | None, limits: FlagLimits, scope: str = SERIES
) -> dict[ShiftKey, Novelty]:
    """For each shift that is flagged now and was not in the previous run."""
    if previous is None:
        return {}
    new = sighted.new_shifts(connection, run, previous, limits, scope)
    ids = {series_id for series_id, _ in new}
    now, then = (sighted.in_run(connection, one, ids, limits) for one in (run, previous))
    described = {}
    for series_id, rank in new:
        shift = next(one for one in now[series_id] if one.rank == rank)
        left = [one.period for one in _like(shift, then[series_id]) if not _is_among(one, now[series_id])]
        described[series_id, rank] = series_id, shift, left
    why = _reasons(connection, run, previous, list(described.values()))
    return dict(zip(described, why, strict=True))


def of_leads(connection: Connection, run: Run) -> dict[str, Novelty]:
    """By key, for each lead whose story the previous run did not tell."""
    if (previous := previous_run(connection, run)) is None:
        return {}
    told = defaultdict(list)
    for row in leads.lead_rows(connection, previous.id):
        told[row.flow, row.partner, row.topic, row.direction].append(row)
    had_leads = bool(told) or "leads" in previous.summary
    unmatched = [
        row.key
        for row in leads.lead_rows(connection, run.id)
        if not any(
            old.product == row.product and abs(old.period - row.period) <= SAME_STORY
            for old in told[row.flow, row.partner, row.topic, row.direction]
        )
    ]
    described = {}
    for lead in load_leads(connection, run.id, unmatched):
        alike = told[lead.flow, lead.partner, lead.topic, lead.direction]
        if not any(lead.is_story(r.flow, r.product, r.partner, r.topic, r.direction, r.period) for r in alike):
            left = [row.period for row in alike if row.product in (lead.product, *lead.related)]
            described[lead.key] = lead.subject.total_id, sighting_of(run, lead), left
    found = dict(zip(described, _reasons(connection, run, previous, list(described.values())), strict=True))
    # A run from before leads were sought told no story at all.
    return found if had_leads else {key: why for key, why in found.items() if why == "lately"}


def new_warnings(connection: Connection, run: Run, series_ids: Iterable[int]) -> set[int]:
    """Those of the series whose early warning the previous run did not give, in that direction."""
    if (previous := previous_run(connection, run)) is None:
        return set()
    ids = list(series_ids)
    now, then = (sighted.warnings(connection, one, ids) for one in (run, previous))
    return {
        series_id
        for series_id, warning in now.items()
        if not ((old := then.get(series_id)) and old.direction == warning.direction and warning.period <= old.until + 1)
    }


def _like(sighting: Sighting, others: list[Sighting]) -> list[Sighting]:
    return [one for one in others if one.flagged and (one.stage, one.direction) == (sighting.stage, sighting.direction)]


def _is_among(sighting: Sighting, others: list[Sighting]) -> bool:
    return any(abs(one.period - sighting.period) <= NEAR for one in _like(sighting, others))


def _reasons(
    connection: Connection, run: Run, previous: Run, new: list[tuple[int, Sighting, list[int]]]
) -> list[Novelty]:
    """Each comes with its series, and the periods of what the previous run had like it and this one has not."""
    since = min(previous.last_period, run.last_period) - LATELY_MONTHS * PER_YEAR[run.calendar] // 12
    old_ids = {series_id for series_id, sighting, _ in new if sighting.period <= since}
    now, then = (load_observed(connection, one.id, old_ids) for one in (run, previous))

    def reason(series_id: int, sighting: Sighting, left: list[int]) -> Novelty:
        if any(abs(at - sighting.period) <= FAR or sighting.earliest <= at <= sighting.latest for at in left):
            return "revised"
        if sighting.period > since:
            return "lately"
        both = series_id in now and series_id in then
        return "revised" if both and _is_revised(now[series_id], then[series_id], sighting) else "clear"

    return [reason(*one) for one in new]


def _is_revised(now: Observed, then: Observed, sighting: Sighting) -> bool:
    """A figure that was missing and has been published since is no revision."""
    first = max(now.first_period, then.first_period)
    new, old = (
        measure_values(one.mass, one.value, sighting.measure)[first - one.first_period :] for one in (now, then)
    )
    common = min(len(new), len(old))
    change = float(np.nansum(np.abs(new[:common] - old[:common])))
    return change > 0 and change >= REVISION * abs(sighting.size)

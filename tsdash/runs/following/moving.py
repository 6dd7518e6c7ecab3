"""A finding follows its shift: where a new run dates it differently, the finding's months grow to include that."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from sqlalchemy import Connection

from tsdash.reference.formatting import period_name
from tsdash.runs.flags import Limits
from tsdash.runs.following.lead_findings import is_subject, leads_near, sighting_of
from tsdash.store.casework import findings
from tsdash.store.casework.sightings import Sighting, Stage
from tsdash.store.casework.stored import StoredFinding
from tsdash.store.casework.verdicts import FAR, NEAR
from tsdash.store.runs import sighted
from tsdash.store.runs.run_reading import Run

_STAGES: dict[Stage, str] = {"shift": "shift", "lead": "lead", "warning": "early warning"}


def follow_moves(connection: Connection, run: Run, before: Run | None, known: Sequence[StoredFinding]) -> None:
    """`known` holds every finding of its series, so that none is made to overlap another."""
    now, then = _sightings(connection, run, known), _sightings(connection, before, known)
    alike = defaultdict(list)
    for one in known:
        alike[one.series_id, one.measure, one.direction].append(one)
    action_id = None
    for siblings in alike.values():
        for stage, name in _STAGES.items():
            while move := _nearest_move(siblings, stage, now, then):
                finding, sighting = move
                grown = siblings[siblings.index(finding)] = _grown(finding, sighting.period, siblings)
                action_id = action_id or findings.begin_action(connection, findings.AUTOMATIC)
                remark = f"followed it to the {name} of {period_name(sighting.period, run.calendar)}, in run {run.id}"
                months = {"first_period": grown.first_period, "last_period": grown.last_period}
                state = findings.states(connection, [finding.id])[finding.id]
                findings.record(connection, action_id, state, months, remark=remark)


def _sightings(connection: Connection, run: Run | None, known: Sequence[StoredFinding]) -> dict[int, list[Sighting]]:
    """By finding: all that the run flags in its series, measure and direction, at any time."""
    if run is None:
        return defaultdict(list)
    of_series = sighted.in_run(connection, run, [one.series_id for one in known], Limits())
    of_partner = defaultdict(list)
    for lead in leads_near(connection, run, known):
        of_partner[lead.partner].append(lead)
    found = {}
    for one in known:
        leads = [sighting_of(run, lead) for lead in of_partner[one.partner] if is_subject(lead, one)]
        shown = [*of_series[one.series_id], *leads]
        found[one.id] = [s for s in shown if s.flagged and (s.measure, s.direction) == (one.measure, one.direction)]
    return found


def _nearest_move(
    siblings: list[StoredFinding], stage: Stage, now: dict[int, list[Sighting]], then: dict[int, list[Sighting]]
) -> tuple[StoredFinding, Sighting] | None:
    moves = [
        (finding, sighting)
        for finding in siblings
        if not any(seen.stage == stage and finding.covers(seen) for seen in now[finding.id])
        for sighting in now[finding.id]
        if sighting.stage == stage
        and _has_room(finding, sighting.period, siblings)
        and _has_moved_to(finding, sighting, then[finding.id])
    ]
    return min(moves, key=lambda move: abs(move[0].period - move[1].period), default=None)


def _has_moved_to(finding: StoredFinding, sighting: Sighting, then: list[Sighting]) -> bool:
    own = [seen for seen in then if finding.covers(seen)]
    if sighting.stage == "warning":
        # A warning looks at the last few periods only, so one that lasts slides forward with them.
        return any(seen.stage == "warning" and seen.period <= sighting.period <= seen.until + 1 for seen in own)
    # What stood beside the finding in the run before is another shift.
    beside = any(seen.stage == sighting.stage and abs(seen.period - sighting.period) <= NEAR for seen in then)
    if beside and (own or finding.judged):
        return False
    # A verdict says nothing of a shift that began after the figures it was given on.
    if finding.judged and sighting.period > finding.judged.until + NEAR:
        return False
    in_doubt = sighting.earliest <= finding.last_period and finding.first_period <= sighting.latest
    return in_doubt or any(abs(sighting.period - seen) <= FAR for seen in (finding.period, *(s.period for s in own)))


def _has_room(finding: StoredFinding, period: int, siblings: list[StoredFinding]) -> bool:
    first, last = min(period, finding.first_period), max(period, finding.last_period)
    return not any(other.first_period <= last and first <= other.last_period for other in siblings if other != finding)


def _grown(finding: StoredFinding, period: int, siblings: list[StoredFinding]) -> StoredFinding:
    taken_before = [other.last_period + 1 for other in siblings if other.last_period < finding.first_period]
    taken_after = [other.first_period - 1 for other in siblings if other.first_period > finding.last_period]
    first = max([min(finding.first_period, period - NEAR), *taken_before])
    last = min([max(finding.last_period, period + NEAR), *taken_after])
    return replace(finding, first_period=first, last_period=last)

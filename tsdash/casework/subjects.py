"""From the targets of a triage action to the findings that it acts on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from sqlalchemy import Connection

from tsdash.casework.triage_inputs import MAX_TARGETS, AnyTarget, FindingTarget, LeadTarget, Target, is_id
from tsdash.errors import UserError
from tsdash.runs.flags import Limits
from tsdash.runs.following.lead_findings import findings_of
from tsdash.runs.leads.stored import load_leads
from tsdash.store.casework import findings, stored
from tsdash.store.casework.findings import Finding, Key
from tsdash.store.casework.sightings import Sighting
from tsdash.store.casework.stored import StoredFinding
from tsdash.store.runs import sighted
from tsdash.store.runs.run_reading import Run, get_run


@dataclass(frozen=True)
class Subject:
    """One finding of an action."""

    key: Key
    finding: Finding
    seen: int  # the version that the author was looking at
    sighting: Sighting | None = None  # None without a run
    lead: Key | None = None  # the lead that it is acted on with

    @property
    def is_lead(self) -> bool:
        """Whether this is a lead's own finding."""
        return self.key[0] == "lead"


def subjects_of(connection: Connection, run_id: int, targets: Sequence[AnyTarget]) -> tuple[Run | None, list[Subject]]:
    """The run, if it exists, and the findings. A lead comes before those that it holds."""
    if not targets:
        raise UserError("Select a finding first")
    if len(targets) > MAX_TARGETS:
        raise UserError(f"One action takes at most {MAX_TARGETS:,} findings; {len(targets):,} are selected")
    run = get_run(connection, run_id) if is_id(run_id) else None
    seen: dict[Key, int] = {target.key: target.version for target in targets}
    subjects = _of_leads(connection, run, [one.lead_key for one in targets if isinstance(one, LeadTarget)], seen)

    shifts = list(dict.fromkeys(one.key for one in targets if isinstance(one, Target) and one.key not in subjects))
    found = findings.of_shifts(connection, run.id, shifts) if run else {}
    if len(found) < len(shifts):
        raise UserError("Only a shift of a stored run can be triaged: this series has none, or the run was pruned")
    subjects |= {key: Subject(key, found[key], seen[key]) for key in shifts}

    ids = {one.finding_id for one in targets if isinstance(one, FindingTarget) and one.key not in subjects}
    known = {("finding", one.id): one.as_finding() for one in stored.by_id(connection, ids)}
    if len(known) < len(ids):
        raise UserError("There is no such finding: reload the page")
    subjects |= {key: Subject(key, finding, seen[key]) for key, finding in known.items()}
    return run, _sighted(connection, run, list(subjects.values())) if run else list(subjects.values())


def _of_leads(connection: Connection, run: Run | None, keys: list[str], seen: dict[Key, int]) -> dict[Key, Subject]:
    leads = load_leads(connection, run.id, list(dict.fromkeys(keys))) if run else []
    if len(leads) < len(set(keys)):
        raise UserError("This lead is not in the run, or the run was pruned: reload the page")
    if run is None or not leads:
        return {}
    held = findings_of(connection, run, leads)
    subjects = {one.key: Subject(one.key, one.own, seen[one.key], one.sighting) for one in held}
    for one in held:
        for key, member in one.members.items():
            subjects.setdefault(key, Subject(key, member, seen.get(key, 0), lead=one.key))
    return subjects


def _sighted(connection: Connection, run: Run, subjects: list[Subject]) -> list[Subject]:
    shown = sighted.in_run(connection, run, [one.finding.series_id for one in subjects], Limits())
    ids = [int(one.key[1]) for one in subjects if one.key[0] == "finding"]
    known: dict[Key, StoredFinding] = {("finding", one.id): one for one in stored.by_id(connection, ids)}
    now = {key: one.clearest(shown[one.series_id]) for key, one in known.items()}
    in_run = findings.of_shifts(connection, run.id, [(known[key].series_id, s.rank) for key, s in now.items() if s])

    def with_sighting(one: Subject) -> Subject:
        if one.key not in known:
            own = (shift for shift in shown[one.finding.series_id] if shift.rank == one.key[1])
            return replace(one, sighting=one.sighting or next(own))
        sighting, then = now[one.key], known[one.key].judged
        if sighting is None:  # that the run does not show it is also something that a verdict has seen
            unseen = then and replace(then, flagged=False, run_id=run.id, until=run.last_period)
            return replace(one, sighting=unseen if known[one.key].panel_id == run.panel_id else None)
        finding, lead_finding = in_run[one.finding.series_id, sighting.rank], then.lead_finding if then else None
        return replace(one, finding=finding, sighting=replace(sighting, lead_finding=lead_finding))

    return list(map(with_sighting, subjects))

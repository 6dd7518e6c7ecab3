"""From stored findings to cases. The findings of one lead are one case, also after the lead has left the run."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from sqlalchemy import Connection

from tsdash.casework.cases.case import Case
from tsdash.casework.cases.changes import since_verdict
from tsdash.casework.cases.merging import merged
from tsdash.casework.lead_verdicts import LeadState, lead_states
from tsdash.runs.flags import Limits
from tsdash.runs.following.lead_findings import leads_near
from tsdash.store.casework import findings, stored
from tsdash.store.casework.stored import StoredFinding
from tsdash.store.data.labels import product_names
from tsdash.store.runs import sighted
from tsdash.store.runs.run_reading import Run, list_runs
from tsdash.store.tables.base import SERIES

Group = tuple[LeadState | None, list[StoredFinding]]


def all_cases(connection: Connection) -> list[Case]:
    """Everything in review, suspicious or with a reminder, in any panel and measure."""
    return merged(unmerged_cases(connection))


def unmerged_cases(connection: Connection) -> list[Case]:
    """The same, before the reporters of one story without a lead are put together."""
    return _as_they_stand(connection, stored.cases(connection))


def case_of(connection: Connection, finding_id: int) -> Case | None:
    """The case that holds this finding. One that is no case, such as an explained one, is given by itself."""
    found = stored.by_id(connection, [finding_id])
    if found and found[0].is_case:
        found = [one for one in stored.cases(connection) if one.panel_id == found[0].panel_id]
    cases = merged(_as_they_stand(connection, found))
    return next((case for case in cases if any(one.id == finding_id for one in case.findings)), None)


def run_of(finding: StoredFinding, runs: Sequence[Run]) -> Run | None:
    """The current run that would show the finding. Totals in unit price, and leads, are in a run of any measure."""
    of_panel = [run for run in runs if run.panel_id == finding.panel_id and not run.trial]
    in_measure = [run for run in of_panel if run.measure == finding.measure]
    if finding.scope == SERIES:
        return next(iter(in_measure), None)
    return next(iter(of_panel if finding.scope == finding.measure else in_measure or of_panel), None)


def cases_in(connection: Connection, run: Run | None, known: Sequence[StoredFinding]) -> list[Case]:
    """These findings as cases, as that run shows them; without their changes."""
    states = list(lead_states(connection, run, leads_near(connection, run, known)).values()) if run else []
    groups = _grouped(known, states)
    series_ids = [state.held.lead.subject.total_id if state else some[0].series_id for state, some in groups]
    shown = sighted.in_run(connection, run, series_ids, Limits()) if run else defaultdict(list)
    names, past = product_names(connection), defaultdict(list)
    for entry in findings.history_of(connection, [one.id for one in known]):
        if entry.stands and entry.author != findings.AUTOMATIC:
            past[entry.finding_id].append(entry)

    cases = []
    for (state, some), series_id in zip(groups, series_ids, strict=True):
        first = some[0]
        history = sorted((entry for one in some for entry in past[one.id]), key=lambda entry: entry.action_id)
        now = state.held.sighting if state else first.clearest(shown[series_id])
        beside = tuple(one for one in shown[series_id] if one.flagged and not first.covers(one))
        name = names.short(state.held.lead.product if state else first.product)
        cases.append(Case(first, tuple(some), tuple(history), name, run, state, now, beside))
    return cases


def _as_they_stand(connection: Connection, known: Sequence[StoredFinding]) -> list[Case]:
    runs = {run.id: run for run in list_runs(connection)}
    by_run, order = defaultdict(list), list(runs.values())
    by_id = {one.id: one for one in known}
    for one in known:
        run = run_of(_anchor(one, by_id), order)
        by_run[run.id if run else 0].append(one)
    cases = [case for run_id, some in by_run.items() for case in cases_in(connection, runs.get(run_id), some)]
    return [replace(case, changes=since_verdict(case)) for case in cases]


def _grouped(known: Sequence[StoredFinding], states: list[LeadState]) -> list[Group]:
    by_id = {one.id: one for one in known}
    holders = {member.id: state for state in reversed(states) for member in state.held.members.values()}
    holders |= {state.held.own.id: state for state in reversed(states)}
    groups: dict[int | str, Group] = {}
    for one in known:
        anchor = _anchor(one, by_id)
        state = holders.get(anchor.id)
        if state and not _is_part_of(anchor, state, by_id):
            state = None
        groups.setdefault(state.held.lead.key if state else anchor.id, (state, []))[1].append(one)
    for state, some in groups.values():
        own_id = state.held.own.id if state else None
        some.sort(key=lambda one: _precedence(one, own_id, by_id))
    return list(groups.values())


def _anchor(finding: StoredFinding, by_id: dict[int, StoredFinding]) -> StoredFinding:
    """The own finding of the lead that it got its verdict with, while that is a case too."""
    return by_id.get((finding.judged and finding.judged.lead_finding) or 0, finding)


def _is_part_of(finding: StoredFinding, state: LeadState, by_id: dict[int, StoredFinding]) -> bool:
    """A finding that is taken up although its lead was closed is a case of its own."""
    own = state.held.own
    return own.id in by_id or (state.inherited and (finding.status == "in review" or finding.outcome == "suspicious"))


def _precedence(finding: StoredFinding, own_id: int | None, by_id: dict[int, StoredFinding]) -> tuple[bool, ...]:
    speaks_for_lead = finding.id == own_id and finding.status != "new"
    follows_another = _anchor(finding, by_id) is not finding
    return not speaks_for_lead, follows_another, finding.outcome != "suspicious", finding.status == "new"

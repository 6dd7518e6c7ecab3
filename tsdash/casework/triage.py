"""Acting on findings, and undoing it. An edit never replaces one that its author has not seen."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from sqlalchemy import Connection

from tsdash import periods
from tsdash.casework.triage_inputs import MAX_ASSIGNEE, MAX_NOTE, MAX_TARGETS, Target, clean_text, is_id
from tsdash.casework.triage_words import counted, describe, describe_change, subject
from tsdash.errors import UserError
from tsdash.store.casework import findings
from tsdash.store.casework.findings import Entry, Finding, ShiftKey, State
from tsdash.store.casework.verdicts import OUTCOMES
from tsdash.store.database import Store
from tsdash.store.runs import run_reading

if TYPE_CHECKING:
    from tsdash.nlts.result import Fit

__all__ = ["VERDICTS", "Receipt", "Target", "act", "describe", "save_refit", "undo"]

VERDICTS = (*OUTCOMES, "in review", "new")


@dataclass(frozen=True)
class Receipt:
    action_id: int | None  # None where nothing was written
    changed: int
    summary: str
    conflicts: tuple[str, ...] = ()
    versions: Mapping[ShiftKey, int] = field(default_factory=dict)

    @property
    def message(self) -> str:
        if not self.conflicts:
            return self.summary
        refusal = f"Not applied to {counted(len(self.conflicts))}, changed meanwhile. {self.conflicts[0]}."
        return f"{self.summary} {refusal}" if self.action_id else refusal


def act(
    store: Store,
    run_id: int,
    targets: Sequence[Target],
    author: str,
    *,
    verdict: str | None = None,
    assignee: str | None = None,
    note: str | None = None,
) -> Receipt:
    """Give a verdict, an assignee ("" for nobody) or a note to shifts of a run, as one action.

    A verdict or assignee that has changed since the target's version is left as it is. The note is saved even so.
    """
    if verdict is not None and verdict not in VERDICTS:
        raise UserError(f"A verdict is one of: {', '.join(VERDICTS)}")
    if assignee is not None:
        assignee = " ".join(clean_text(assignee, "An assignee", MAX_ASSIGNEE).split())
    if note is not None:
        note = clean_text(note, "A note", MAX_NOTE) or None
    if verdict is None and assignee is None and note is None:
        raise UserError("There is nothing to save: write a note, or choose a verdict or an assignee")

    with store.write() as connection:
        found = _findings_of(connection, run_id, targets)
        stored = findings.states(connection, {finding.id for finding in found.values() if finding.id})
        stale = {found[target.key].id for target in targets if target.version < found[target.key].version}
        past = _by_finding(findings.history_of(connection, stale))
        action_id, changed, conflicts, versions = None, 0, [], {}
        for key, target in {target.key: target for target in targets}.items():
            finding = found[key]
            after = _changes(finding, run_id, verdict, assignee)
            if clash := _clash(past[finding.id], target.version, after):
                conflicts.append(clash)
                after = {}
            versions[key] = finding.version
            if after or note:
                action_id = action_id or findings.begin_action(connection, author)
                state = stored[finding.id] if finding.id else _created(connection, finding)
                findings.record(connection, action_id, state, after, note=note)
                versions[key] = state["version"]
                changed += not clash
    summary = _summary(changed, verdict, assignee, note)
    return Receipt(action_id, changed, summary, tuple(conflicts), versions)


def undo(store: Store, author: str, action_id: int | None = None) -> Receipt:
    """Take back one of the author's actions, by default the latest. Later work on a finding is left standing."""
    with store.write() as connection:
        if action_id is None:
            action_id = findings.latest_action(connection, author)
        entries = findings.entries_of_action(connection, action_id) if is_id(action_id) and action_id else []
        if not entries or entries[0].is_undo:
            raise UserError("There is nothing to undo")
        if entries[0].author != author:
            raise UserError(f"Only {entries[0].author} can undo that")
        if entries[0].undone:
            raise UserError("That has been undone already")
        stored = findings.states(connection, {entry.finding_id for entry in entries})
        past = _by_finding(findings.history_of(connection, stored))
        undo_id, conflicts = findings.begin_action(connection, author, undoes=action_id), []
        for entry in entries:
            standing = [later for later in past[entry.finding_id] if not later.undone and not later.is_undo]
            if clash := _clash(standing, entry.version, entry.before):
                conflicts.append(clash)
            findings.record(connection, undo_id, stored[entry.finding_id], {} if clash else entry.before)
    changed = len(entries) - len(conflicts)
    where = subject(entries[0]) if len(entries) == 1 else counted(changed)
    summary = f"Undone for {where}: {describe(entries[0])}." if changed else "No verdict was put back."
    return Receipt(undo_id, changed, summary, tuple(conflicts))


def save_refit(store: Store, run_id: int, target: Target, author: str, settings: dict[str, Any], fit: "Fit") -> Receipt:
    """Keep a refit with the finding: its settings, its shift, and the fit itself, which outlives the run."""
    from tsdash.nlts.codec import pack

    with store.write() as connection:
        state = _created(connection, _findings_of(connection, run_id, [target])[target.key])
        run, series = (
            run_reading.get_run(connection, run_id),
            run_reading.load_series(connection, run_id, target.series_id),
        )
        if run is None or series is None:
            raise UserError("The run has been pruned")
        start = {"first_period": series.first_period, "calendar": run.calendar}
        refit: dict[str, Any] = {"settings": settings, "run": run_id, "rank": target.rank, "shift": None, **start}
        if fit.shift is not None:
            refit["shift"] = {name: _finite(getattr(fit.shift, name)) for name in ("height", "t", "p_value")}
            refit["shift"]["period"] = periods.label(series.first_period + int(fit.shift.position) - 1, run.calendar)
        action_id = findings.begin_action(connection, author)
        findings.record(connection, action_id, state, {}, refit=refit, fit=pack(fit))
    return Receipt(action_id, 1, "The refit is saved to the finding.", versions={target.key: state["version"]})


def _findings_of(connection: Connection, run_id: int, targets: Sequence[Target]) -> dict[ShiftKey, Finding]:
    if not targets:
        raise UserError("Select a finding first")
    if len(targets) > MAX_TARGETS:
        raise UserError(f"One action takes at most {MAX_TARGETS:,} findings; {len(targets):,} are selected")
    keys = {target.key for target in targets}
    found = findings.of_shifts(connection, run_id, keys) if is_id(run_id) else {}
    if len(found) < len(keys):
        raise UserError("Only a shift of a stored run can be triaged: this series has none, or the run was pruned")
    return found


def _created(connection: Connection, finding: Finding) -> State:
    finding_id = findings.create(connection, finding)
    return findings.states(connection, [finding_id])[finding_id]


def _changes(finding: Finding, run_id: int, verdict: str | None, assignee: str | None) -> State:
    after: State = {}
    if verdict is not None and (verdict != (finding.outcome or finding.status) or finding.reopened):
        if verdict in OUTCOMES:
            after = {"status": "closed", "outcome": verdict, "closed_height": abs(finding.height), "closed_run": run_id}
        else:
            after = {"status": verdict, "outcome": None, "closed_height": None, "closed_run": None}
    if assignee is not None and (assignee or None) != finding.assignee:
        after["assignee"] = assignee or None
    return after


def _clash(entries: Sequence[Entry], seen: int, after: State) -> str | None:
    """The latest edit since version `seen` that `after` would overwrite, in words."""
    unseen = [entry for entry in entries if entry.version > seen and entry.after.keys() & after.keys()]
    # An edit that was put back leaves the finding as the author saw it.
    for name in after:
        edits = [entry for entry in unseen if name in entry.after]
        if edits and edits[0].before[name] != edits[-1].after[name]:
            last = edits[-1]
            return f"{subject(last)}: {last.author} {describe_change(last.after)} at {last.at:%H:%M} UTC"
    return None


def _by_finding(entries: Iterable[Entry]) -> dict[int | None, list[Entry]]:
    grouped: dict[int | None, list[Entry]] = defaultdict(list)
    for entry in entries:
        grouped[entry.finding_id].append(entry)
    return grouped


def _summary(changed: int, verdict: str | None, assignee: str | None, note: str | None) -> str:
    if not changed:
        return "The note is saved." if note else "Nothing to change."
    done = []
    if verdict == "new":
        done.append("reset to not reviewed")
    elif verdict is not None:
        done.append(f"closed as {verdict}" if verdict in OUTCOMES else f"marked {verdict}")
    if assignee is not None:
        done.append(f"assigned to {assignee}" if assignee else "unassigned")
    if note:
        done.append("given a note")
    return f"{counted(changed)} {' and '.join(done)}."


def _finite(number: float) -> float | None:
    return float(number) if abs(number) < float("inf") else None  # JSON has neither NaN nor infinity

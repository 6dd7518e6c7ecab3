"""Acting on findings, and undoing it. An edit never replaces one that its author has not seen."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from sqlalchemy import Connection

from tsdash import periods
from tsdash.casework.subjects import Subject, subjects_of
from tsdash.casework.triage_inputs import AnyTarget, Target, is_id
from tsdash.casework.triage_words import counted, describe, describe_change, subject
from tsdash.casework.wishes import VERDICTS, Wish
from tsdash.errors import UserError
from tsdash.runs.following import carry_over
from tsdash.store.casework import findings
from tsdash.store.casework.findings import Entry, Key, State
from tsdash.store.database import Store
from tsdash.store.runs import result_reading, run_reading

if TYPE_CHECKING:
    from tsdash.nlts.result import Fit

__all__ = ["VERDICTS", "Receipt", "Target", "act", "describe", "save_refit", "undo"]

_BOOKKEEPING = {"judged", "closed_height", "closed_run"}  # they go with a verdict, and are no edit of their own


@dataclass(frozen=True)
class Receipt:
    action_id: int | None  # None where nothing was written
    changed: int
    summary: str
    conflicts: tuple[str, ...] = ()
    versions: Mapping[Key, int] = field(default_factory=dict)

    @property
    def message(self) -> str:
        if not self.conflicts:
            return self.summary
        refusal = f"Not applied to {counted(len(self.conflicts))}, changed meanwhile. {self.conflicts[0]}."
        return f"{self.summary} {refusal}" if self.action_id else refusal


def act(
    store: Store,
    run_id: int,
    targets: Sequence[AnyTarget],
    author: str,
    *,
    verdict: str | None = None,
    assignee: str | None = None,
    note: str | None = None,
    remind: int | None = None,
) -> Receipt:
    """Give a verdict, an assignee ("" for nobody), a note or a reminder in so many months (0 for none), as one action.

    A verdict or assignee that has changed since the target's version is left as it is. The note is saved even so.
    """
    wish = Wish.checked(verdict, assignee, note, remind)
    with store.write() as connection:
        run, subjects = subjects_of(connection, run_id, targets)
        stored = findings.states(connection, {one.finding.id for one in subjects if one.finding.id})
        stale = {one.finding.id for one in subjects if one.seen < one.finding.version}
        past = _by_finding(findings.history_of(connection, stale))
        action_id, conflicts, versions = None, [], {}
        changed: list[Subject] = []
        done: dict[int | None, int] = {}  # versions by finding, since two targets can be one finding
        ids: dict[Key, int | None] = {}
        for one in subjects:
            finding = one.finding
            ids[one.key], versions[one.key] = finding.id, done.get(finding.id, finding.version)
            if finding.id in done:
                continue
            sighting = replace(one.sighting, lead_finding=ids[one.lead]) if one.sighting and one.lead else one.sighting
            after = wish.changes(one, stored.get(finding.id or 0, {}), sighting, run_id)
            if clash := _clash(past[finding.id], one.seen, after):
                conflicts.append(clash)
                after = {}
            if after or wish.note:
                action_id = action_id or findings.begin_action(connection, author)
                state = stored[finding.id] if finding.id else findings.created(connection, finding, sighting)
                if state["id"] not in done:
                    findings.record(connection, action_id, state, after, note=wish.note)
                    changed += [] if clash else [one]
                ids[one.key] = state["id"]
                versions[one.key] = done[state["id"]] = state["version"]
        if action_id and run:
            _follow_into_current_run(connection, run)
    return Receipt(action_id, len(changed), wish.summary(changed), tuple(conflicts), versions)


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
            standing = [later for later in past[entry.finding_id] if later.stands]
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
        _, [saved] = subjects_of(connection, run_id, [target])
        state = findings.created(connection, saved.finding, saved.sighting)
        run, series = (
            run_reading.get_run(connection, run_id),
            result_reading.load_series(connection, run_id, target.series_id),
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


def _follow_into_current_run(connection: Connection, run: run_reading.Run) -> None:
    """A verdict may be given on a run that has been replaced, such as on a row that is gone."""
    current = run_reading.current_run(connection, run.panel_id, run.measure)
    if current and current.id != run.id:
        carry_over(connection, current, before=run)


def _clash(entries: Sequence[Entry], seen: int, after: State) -> str | None:
    """The latest edit since version `seen` that `after` would overwrite, in words."""
    unseen = [entry for entry in entries if entry.version > seen and entry.after.keys() & after.keys()]
    # An edit that was put back leaves the finding as the author saw it.
    for name in sorted(after.keys() - _BOOKKEEPING):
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


def _finite(number: float) -> float | None:
    return float(number) if abs(number) < float("inf") else None  # JSON has neither NaN nor infinity

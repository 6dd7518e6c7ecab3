"""A verdict on a lead also covers the findings that join the lead in a later run."""

from dataclasses import replace

from sqlalchemy import Connection

from tsdash.runs.flags import Limits
from tsdash.runs.following.lead_findings import LeadFindings, findings_of, leads_near
from tsdash.store.casework import findings, stored
from tsdash.store.runs import sighted
from tsdash.store.runs.run_reading import Run


def cover_newcomers(connection: Connection, run: Run) -> None:
    """Give each lead's verdict to those of its findings that nobody has acted on."""
    known = stored.of_panel(connection, run.panel_id)
    judged = [one for one in known if one.status != "new" and one.judged and one.judged.stage == "lead"]
    for held in findings_of(connection, run, leads_near(connection, run, judged)):
        if held.own.status != "new" and held.judged and held.judged.stage == "lead":
            _cover(connection, run, held)


def _cover(connection: Connection, run: Run, held: LeadFindings) -> None:
    own, newcomers = held.own, {key: one for key, one in held.members.items() if one.id is None}
    if not newcomers:
        return
    standing = [entry for entry in findings.history_of(connection, [own.id]) if entry.stands]
    # Under the actions that gave them, so that an undo of those reaches the newcomers too.
    given = {name: entry.action_id for entry in standing for name in entry.after}
    if "status" not in given:
        return
    shown = sighted.in_run(connection, run, [one.series_id for one in newcomers.values()], Limits())
    for (_, rank), finding in newcomers.items():
        sighting = replace(next(s for s in shown[finding.series_id] if s.rank == rank), lead_finding=own.id)
        state = findings.created(connection, finding, sighting)
        if state["version"]:  # a better lead holds it too
            continue
        verdict = findings.verdict_columns(own.outcome or own.status, finding, run.id)
        remark = f"gave its lead the verdict {own.outcome or own.status}, which covers it since run {run.id}"
        changes = {given["status"]: verdict}
        if own.assignee and "assignee" in given:
            changes.setdefault(given["assignee"], {})["assignee"] = own.assignee
        for action_id, after in sorted(changes.items()):
            findings.record(connection, action_id, state, after, remark=remark if "status" in after else None)

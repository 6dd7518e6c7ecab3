"""The verdict of a lead. It is given once, covers the lead's findings, and carries over to later runs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from sqlalchemy import Connection

from tsdash.leads.lead import Lead
from tsdash.runs.following.lead_findings import LeadFindings, findings_of, leads_near
from tsdash.store.casework import stored
from tsdash.store.casework.findings import Finding
from tsdash.store.runs.run_reading import Run


@dataclass(frozen=True)
class LeadState:
    """A lead's state, with the names that a `Finding` has for it."""

    status: str
    outcome: str | None
    assignee: str | None
    reopened: bool
    inherited: bool  # the lead has no verdict yet, and this is that of a finding which became part of it
    held: LeadFindings

    @classmethod
    def of(cls, held: LeadFindings) -> Self:
        """Only a case is inherited: one small series that was closed must not close the lead."""
        own = held.own
        if own.status == "new" and not own.reopened:
            members = held.members.values()
            suspicious = [one for one in members if "suspicious" in (one.outcome, one.earlier)]
            if taken_up := suspicious or [one for one in members if one.status == "in review"]:
                assignee = next((one.assignee for one in (own, *taken_up) if one.assignee), None)
                status, outcome = ("closed", "suspicious") if suspicious else ("in review", None)
                return cls(status, outcome, assignee, False, True, held)
        return cls(own.status, own.outcome, own.assignee, own.reopened, False, held)

    @property
    def findings(self) -> list[Finding]:
        """The lead's own, and then those that it holds."""
        return [self.held.own, *self.held.members.values()]

    @property
    def targets(self) -> list[tuple[int | str, int | str, int]]:
        """The key and version of each, for a triage action."""
        members = ((*key, one.version) for key, one in self.held.members.items())
        return [(*self.held.key, self.held.own.version), *members]


def lead_states(connection: Connection, run: Run, leads: Sequence[Lead]) -> dict[str, LeadState]:
    """By the leads' keys."""
    return {held.lead.key: LeadState.of(held) for held in findings_of(connection, run, leads)}


def touched_states(connection: Connection, run: Run) -> dict[str, LeadState]:
    """The same for each lead of the run that anyone has acted on, or on a finding of. Any other is not reviewed."""
    near = leads_near(connection, run, stored.of_panel(connection, run.panel_id))
    states = lead_states(connection, run, near)
    return {key: state for key, state in states.items() if any(finding.id for finding in state.findings)}

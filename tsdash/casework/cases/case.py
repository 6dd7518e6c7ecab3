"""A case: one story, with every finding that belongs to it."""

from dataclasses import dataclass
from datetime import datetime

from tsdash.casework.lead_verdicts import LeadState
from tsdash.casework.triage_words import finding_name, status_name
from tsdash.casework.wishes import is_due
from tsdash.leads.lead import Lead
from tsdash.leads.wording import headline
from tsdash.reference.countries import country_name
from tsdash.store.casework.findings import Entry
from tsdash.store.casework.sightings import Sighting
from tsdash.store.casework.stored import StoredFinding
from tsdash.store.runs.run_reading import Run
from tsdash.store.tables.base import SERIES


@dataclass(frozen=True)
class Case:
    """`finding` leads the case: a lead's own finding, or else the gravest and oldest."""

    finding: StoredFinding
    findings: tuple[StoredFinding, ...]  # all of them, `finding` first
    history: tuple[Entry, ...]  # what people did to them that still stands, oldest first
    product_name: str
    run: Run | None  # the current one of its panel and measure
    state: LeadState | None  # of the lead that it is in that run
    now: Sighting | None  # how that run shows it
    beside: tuple[Sighting, ...]  # what else that run flags in its series
    changes: tuple[str, ...] = ()
    parts: tuple["Case", ...] = ()  # a case for each reporter, where it is merged from several

    reopened = False  # a case keeps its verdict however much it grows, and `changes` tells of that

    @property
    def id(self) -> int:
        """That of any of its findings would name it as well."""
        return self.finding.id

    @property
    def lead(self) -> Lead | None:
        """None where the current run does not tell it as a lead."""
        return self.state.held.lead if self.state else None

    @property
    def held(self) -> int:
        """The number of its findings, without the one that stands for its lead."""
        own = self.state.held.own.id if self.state else None
        return sum(one.id != own for one in self.findings)

    @property
    def series_id(self) -> int:
        """The series or total that shows it best."""
        return self.lead.subject.total_id if self.lead else self.finding.series_id

    @property
    def measure(self) -> str:
        """That of its size."""
        return self.now.measure if self.now else self.finding.measure

    @property
    def size(self) -> float | None:
        """In the current run: the sum of its parts, unless they are prices or one of them is their total."""
        shown = [(part.finding.scope, part.now.size) for part in self.parts or (self,) if part.now]
        if totals := [size for scope, size in shown if scope != SERIES]:
            return totals[0]
        if not shown:
            return None
        return shown[0][1] if self.measure == "price" else sum(size for _, size in shown)

    @property
    def period(self) -> int:
        """In which it began, as last seen."""
        return self.now.period if self.now else self.finding.period

    @property
    def direction(self) -> int:
        """A lead's is that of its subject, though the finding may be a gainer's."""
        return self.now.direction if self.now else self.finding.direction

    @property
    def story(self) -> str:
        """What follows the product's name."""
        if self.lead:
            return headline(self.lead)
        one, what = self.finding, finding_name(self.finding)
        if one.scope == SERIES and not self.parts:
            route = " → ".join(country_name(code) for code in (one.origin, one.destination) if code)
        else:
            route = f"{'Exports to' if one.flow == 'export' else 'Imports from'} {country_name(one.partner)}"
        return f"{route}, {what[0].lower()}{what[1:]}" if route else what

    @property
    def product(self) -> str:
        """The code."""
        return self.lead.product if self.lead else self.finding.product

    @property
    def title(self) -> str:
        """The case in a line."""
        return f"{self.product_name}: {self.story}"

    @property
    def status(self) -> str:
        """As for a finding."""
        return self.finding.status

    @property
    def outcome(self) -> str | None:
        """As for a finding."""
        return self.finding.outcome

    @property
    def verdict(self) -> str:
        """Status and outcome in one phrase."""
        return self.outcome or status_name(self.status)

    @property
    def assignee(self) -> str | None:
        """That of the first finding that has one."""
        return next((one.assignee for one in self.findings if one.assignee), None)

    @property
    def remind_on(self) -> str | None:
        """The earliest reminder."""
        return min((one.remind_on for one in self.findings if one.remind_on), default=None)

    @property
    def is_due(self) -> bool:
        """Whether a reminder's day has come."""
        return is_due(self.remind_on)

    @property
    def opened_at(self) -> datetime | None:
        """When someone first acted on any part of it."""
        return self.history[0].at if self.history else None

    @property
    def given(self) -> Entry | None:
        """The entry of its verdict."""
        return next((e for e in reversed(self.history) if e.finding_id == self.id and "status" in e.after), None)

    @property
    def targets(self) -> list[tuple[int | str, int | str, int]]:
        """The key and version of all that a triage action on the case is for."""
        held = self.state.targets if self.state else []
        in_lead = {one.id for one in self.state.findings} if self.state else set()
        return [*held, *(("finding", one.id, one.version) for one in self.findings if one.id not in in_lead)]

    def belongs_to(self, user: str) -> bool:
        """Assigned to the user, or to nobody and taken up by them, or with a reminder that they set."""
        assignees = {one.assignee for one in self.findings if one.assignee}
        reminders = {entry.finding_id: entry for entry in self.history if "remind_on" in entry.after}
        reminded = {entry.author for entry in reminders.values() if entry.after["remind_on"]}
        return user in assignees | reminded or (not assignees and self.given is not None and self.given.author == user)

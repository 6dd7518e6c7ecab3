"""What a triage action asks for, and what that changes in each finding."""

from calendar import monthrange
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Self

from tsdash.casework.subjects import Subject
from tsdash.casework.triage_inputs import MAX_ASSIGNEE, MAX_NOTE, MAX_REMINDER, clean_text
from tsdash.casework.triage_words import counted
from tsdash.errors import UserError
from tsdash.store.casework.findings import State, verdict_columns
from tsdash.store.casework.sightings import WARNING, Sighting
from tsdash.store.casework.verdicts import OUTCOMES
from tsdash.store.common import now

VERDICTS = (*OUTCOMES, "in review", "new")


def months_after(day: date, months: int) -> date:
    """The same day of a later month, or the last day of a shorter one."""
    year, index = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, index + 1, min(day.day, monthrange(year, index + 1)[1]))


def is_due(remind_on: str | None) -> bool:
    """Whether a reminder's day has come."""
    return remind_on is not None and remind_on <= now().date().isoformat()


@dataclass(frozen=True)
class Wish:
    """None leaves a thing as it is, and "" takes an assignee or a reminder away."""

    verdict: str | None
    assignee: str | None
    note: str | None
    remind_on: str | None

    @classmethod
    def checked(cls, verdict: str | None, assignee: str | None, note: str | None, remind: int | None) -> Self:
        """From what a browser sent."""
        if verdict is not None and verdict not in VERDICTS:
            raise UserError(f"A verdict is one of: {', '.join(VERDICTS)}")
        if assignee is not None:
            assignee = " ".join(clean_text(assignee, "An assignee", MAX_ASSIGNEE).split())
        if note is not None:
            note = clean_text(note, "A note", MAX_NOTE) or None
        if remind is not None and (type(remind) is not int or not 0 <= remind <= MAX_REMINDER):
            raise UserError(f"A reminder takes a whole number of months from 1 to {MAX_REMINDER}, or 0 to take it off")
        if verdict is None and assignee is None and note is None and remind is None:
            raise UserError("There is nothing to save: write a note, or choose a verdict or an assignee")
        day = None if remind is None else months_after(now().date(), remind).isoformat() if remind else ""
        return cls(verdict, assignee, note, day)

    def changes(self, subject: Subject, stored: State, sighting: Sighting | None, run_id: int) -> State:
        """The columns to set. `stored` is empty for a finding that nobody has acted on."""
        finding, after = subject.finding, {}
        if self.verdict is not None:
            differs = self.verdict != (finding.outcome or finding.status) or finding.reopened
            if differs or (self.verdict != "new" and _is_fresh_look(stored, sighting)):
                after = verdict_columns(self.verdict, finding, run_id)
                if sighting:
                    after["judged"] = sighting.to_json()
            if is_due(finding.remind_on):  # the reminder has done its work
                after["remind_on"] = None
        if self.assignee is not None and (self.assignee or None) != finding.assignee:
            after["assignee"] = self.assignee or None
        # One reminder is enough for a lead.
        reminds = self.remind_on is not None and not (subject.lead and self.remind_on)
        if reminds and (self.remind_on or None) != finding.remind_on:
            after["remind_on"] = self.remind_on or None
        return after

    def summary(self, changed: Sequence[Subject]) -> str:
        """What was done, in a sentence."""
        if not changed:
            return "The note is saved." if self.note else "Nothing to change."
        done = []
        if self.verdict == "new":
            done.append("reset to not reviewed")
        elif self.verdict is not None:
            done.append(f"closed as {self.verdict}" if self.verdict in OUTCOMES else f"marked {self.verdict}")
        if self.assignee is not None:
            done.append(f"assigned to {self.assignee}" if self.assignee else "unassigned")
        if self.note:
            done.append("given a note")
        if self.remind_on is not None:
            done.append(f"given a reminder for {self.remind_on}" if self.remind_on else "left without a reminder")
        return f"{_counted(changed)} {' and '.join(done)}."


def _is_fresh_look(stored: State, sighting: Sighting | None) -> bool:
    """A verdict that is repeated in a later run, or on the lead, is from then on the one that changes count from."""
    if sighting is None:
        return False
    then = Sighting.from_json(stored["judged"])
    if then is None:
        return bool(sighting.run_id != stored["closed_run"])
    joins_lead = sighting.lead_finding not in (None, then.lead_finding) or sighting.stage == "lead" != then.stage
    return sighting.run_id > then.run_id or joins_lead


def _counted(changed: Sequence[Subject]) -> str:
    leads = sum(one.is_lead for one in changed)
    if leads:
        others = len(changed) - leads
        return counted(leads, "lead") + (f" with {counted(others)}" if others else "")
    return counted(len(changed), "early warning" if all(one.key[1] == WARNING for one in changed) else "finding")

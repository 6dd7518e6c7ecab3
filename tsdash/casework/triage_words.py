"""The history of a finding, in words."""

from collections.abc import Sequence
from typing import Any

from tsdash.periods import Calendar
from tsdash.reference.formatting import period_name
from tsdash.store.casework.findings import Entry, State
from tsdash.store.casework.sightings import Sighting
from tsdash.store.casework.stored import StoredFinding


def counted(number: int, noun: str = "finding") -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def status_name(status: str) -> str:
    """The store, addresses and exports say "new". On screen that word is kept for what is newly flagged."""
    return "not reviewed" if status == "new" else status


def occurrence(sighting: Sighting, calendar: Calendar) -> str:
    """Such as "fall of Apr 2022" or "early warning of Nov 2022"."""
    what = "early warning" if sighting.stage == "warning" else _way(sighting.direction)
    return f"{what} of {period_name(sighting.period, calendar)}"


def finding_name(finding: StoredFinding, usual_measure: str = "mass") -> str:
    """What its verdict was given on, such as "Fall of Apr 2022, in value"."""
    plain = f"{_way(finding.direction)} of {period_name(finding.period, finding.calendar)}"
    name = occurrence(finding.judged, finding.calendar) if finding.judged else plain
    return name[0].upper() + name[1:] + (f", in {finding.measure}" if finding.measure != usual_measure else "")


def _way(direction: int) -> str:
    return "rise" if direction > 0 else "fall"


def subject(entry: Entry) -> str:
    return f"{entry.product} {' → '.join(filter(None, (entry.origin, entry.destination)))}".strip()


def touched(entries: Sequence[Entry], lead_id: int | None = None) -> str:
    """What one action was on. `lead_id` is a lead's own finding, which is not one of those that the lead holds."""
    ids = {entry.finding_id for entry in entries}
    if lead_id in ids:
        return f"the lead and {counted(len(ids) - 1)}" if len(ids) > 1 else "the lead"
    return counted(len(ids)) if len(ids) > 1 else subject(entries[0])


def describe(entry: Entry) -> str:
    """What its author did, as a phrase that follows the name. The text of a note is not part of it."""
    if entry.is_undo:
        return f"undid an action, and so {describe_change(entry.after)}" if entry.after else "undid an action"
    if entry.remark:
        return entry.remark
    done = [describe_change(entry.after)] if entry.after else []
    if entry.note:
        done.append("wrote a note")
    if entry.refit:
        done.append(f"saved a refit ({_describe_refit(entry.refit)})")
    return " and ".join(done)


def describe_change(after: State) -> str:
    done = []
    if "status" in after:
        marked = "reset it to not reviewed" if after["status"] == "new" else f"marked it {after['status']}"
        done.append(f"closed it as {after['outcome']}" if after["outcome"] else marked)
    if "assignee" in after:
        done.append(f"assigned it to {after['assignee']}" if after["assignee"] else "unassigned it")
    if "remind_on" in after:
        done.append(f"set a reminder for {after['remind_on']}" if after["remind_on"] else "took the reminder off")
    return " and ".join(done)


def _describe_refit(refit: dict[str, Any]) -> str:
    settings = ", ".join(f"{name} = {value}" for name, value in refit["settings"].items())
    shift = refit["shift"]
    if shift is None:
        return f"{settings}: no shift"
    return f"{settings}: shift in {shift['period']}" + ("" if shift["t"] is None else f", t = {shift['t']:.1f}")

"""What every report ends with: the verdict, notes, history, data source and settings."""

import shlex
from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component
from sqlalchemy import Connection

from tsdash import periods
from tsdash.casework.lead_verdicts import LeadState
from tsdash.casework.triage_words import describe, touched
from tsdash.store.casework import findings
from tsdash.store.casework.findings import Entry, Finding, ShiftKey
from tsdash.store.casework.notes import DatedNote
from tsdash.store.data.sources import imports_behind
from tsdash.store.runs.run_reading import Run
from tsdash.web.components import formatting as fmt
from tsdash.web.components.parts import section, table
from tsdash.web.triage.panel import lead_findings, tally


def verdict(connection: Connection, run: Run, keys: Sequence[ShiftKey]) -> Component:
    return verdict_on(connection, list(findings.of_shifts(connection, run.id, keys).values()))


def verdict_on(connection: Connection, found: Sequence[Finding], lead: LeadState | None = None) -> Component:
    if not found:
        return section("Verdict and history", html.P("Without a shift there is no finding.", className="muted"))
    assignees = ", ".join(sorted({finding.assignee for finding in found if finding.assignee}))
    state = html.P([*tally([lead] if lead else found), f" Assigned to {assignees}." if assignees else " Unassigned."])
    # One line for an action that did the same to many findings.
    deeds: dict[tuple[int, str, str, str, str], list[Entry]] = {}
    for entry in findings.history_of(connection, [finding.id for finding in found]):
        what = describe(entry) + (" (undone)" if entry.undone else "")
        deed = (entry.action_id, f"{entry.at:%Y-%m-%d %H:%M}", entry.author, what, entry.note or "")
        deeds.setdefault(deed, []).append(entry)

    def about(entries: list[Entry]) -> str:
        return touched(entries, lead.held.own.id) if lead else ", ".join(entry.destination for entry in entries)

    rows = [
        (at, author, f"{what} ({about(entries)})" if len(found) > 1 else what, html.Div(note, className="note"))
        for (_, at, author, what, note), entries in deeds.items()
    ]
    history = table(("When (UTC)", "Who", "What", "Note"), rows, words=4)
    covers = lead_findings(lead) if lead else []
    return section("Verdict and history", state, *covers, history if rows else html.P("Nobody has acted on it yet."))


def dated_notes(notes: Sequence[DatedNote]) -> list[Component]:
    rows = [(fmt.period_name(note.month), html.Div(note.text, className="note"), note.author) for note in notes]
    return [section("Dated notes", table(("Month", "Note", "By"), rows, words=3))] if rows else []


def sources(connection: Connection, run: Run, series_ids: Sequence[int]) -> Component:
    rows = [
        (f"{source.at:%Y-%m-%d %H:%M}", ", ".join(source.files), source.source, source.author or fmt.MISSING)
        for source in imports_behind(connection, run.id, series_ids)
    ]
    listing = table(("Imported (UTC)", "Files", "Format", "By"), rows, words=4)
    undone = html.P("The import behind these figures has since been undone; the run keeps what it was fitted on.")
    return section("Data source", listing if rows else undone)


def settings(run: Run, address: str, *more: Component) -> Component:
    used = run.settings
    options = {"--panel": run.panel_name, "--measure": run.measure}
    options |= {"-A": used["trend"], "-B": used["harmonics"], "-G": used["amplitude"], "--coverage": used["coverage"]}
    options |= {"--max-shifts": used["max_shifts"], "--window": used["window"]}
    if run.calendar != "undated":
        options["--until"] = periods.label(run.last_period, run.calendar)
    command = shlex.join(["tsdash", "fit", *(str(part) for pair in options.items() for part in pair)])
    about = (
        f"Run {run.id} of {fmt.plural(run.summary['series'], 'series')}, completed {run.completed_at:%Y-%m-%d %H:%M} "
        f"UTC by tsdash {used['version']}. On the same data, this command gives the same results:"
    )
    where = html.P(["In the dashboard: ", html.Code(address)])
    return section("Settings", html.P(about), html.Pre(command, id="report-command"), *more, where)

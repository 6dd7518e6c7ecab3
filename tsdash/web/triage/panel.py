"""The triage panel, for a finding, a lead or an event. Its browser half is assets/triage/panel.js."""

from collections.abc import Sequence
from typing import Any

from dash import Dash, Input, Output, State, dcc, html
from dash.development.base_component import Component
from sqlalchemy import Connection

from tsdash.casework import triage
from tsdash.casework.lead_verdicts import LeadState, lead_states
from tsdash.casework.subjects import subjects_of
from tsdash.casework.triage_inputs import MAX_ASSIGNEE, MAX_NOTE, AnyTarget, LeadTarget, is_id, parse_targets
from tsdash.casework.triage_words import counted
from tsdash.casework.wishes import is_due
from tsdash.errors import UserError
from tsdash.runs.leads.stored import load_leads
from tsdash.store.access import users
from tsdash.store.casework import findings
from tsdash.store.casework.findings import Finding, Key
from tsdash.store.casework.verdicts import GROWTH
from tsdash.store.database import Store
from tsdash.store.runs.run_reading import Run
from tsdash.web import access
from tsdash.web.triage.actions import seen
from tsdash.web.triage.history import history_list
from tsdash.web.triage.states import Judged, tally_of

_KEYS = {"suspicious": "s", "explained": "e", "data error": "d", "false alarm": "f", "in review": "r"}
_NOTE_HINT = "Note (n). It is saved with the verdict, or by Ctrl+Enter."


def lead_panel(store: Store, run_id: int, lead_key: str) -> Component:
    """One verdict for a lead and all its findings."""
    return panel_for(store, run_id, [("lead", lead_key)])


def panel_for(
    store: Store, run_id: int, keys: Sequence[Key], title: str = "Verdict", about: Sequence[Component | str] = ()
) -> Component:
    """`triage-refresh` gets new data after each action, and whoever sets it has the panel drawn again."""
    head, named = html.H2(title, className="card-title"), [[*key, 0] for key in keys]
    state, past = _contents(store, run_id, parse_targets(named))
    if state is None:
        return html.Section([head, html.P("Without a shift there is no finding.", className="hint")], className="card")
    writer = [
        html.Textarea(id="triage-note", rows=2, maxLength=MAX_NOTE, placeholder=_NOTE_HINT, **_aria(label="Note")),
        html.Div(
            [
                html.Button("Save note", id="triage-save", className="button small"),
                _button("Remind me", "l", id="triage-remind", className="button small push"),
            ],
            className="row",
        ),
    ]
    undo = _button("Undo", "u", id="triage-undo", className="button quiet small push", title="Undo your latest action")
    return html.Section(
        [
            html.Div([head, undo] if access.can_write() else [head], className="row"),
            html.P(list(about), id="triage-about", className="hint") if about else None,
            html.Div(state, id="triage-state"),
            html.Div(writer if access.can_write() else None, className="triage-writer"),
            html.Div(past, id="triage-history"),
            dcc.Store(id="triage-subject", data={"run": run_id, "targets": named}),
            dcc.Store(id="triage-refresh"),
        ],
        id="triage",
        className="card",
    )


def status_badge(finding: Finding) -> Component:
    return tally([finding])[0]


def tally(found: Sequence[Judged]) -> list[Component]:
    """A badge for each state, with the number of findings in it."""
    return [html.Span(badge.text, className=badge.style) for badge in tally_of(found)]


def register(app: Dash, store: Store) -> None:
    @app.callback(
        Output("triage-state", "children"),
        Output("triage-history", "children"),
        Input("triage-refresh", "data"),
        State("triage-subject", "data"),
        prevent_initial_call=True,
    )
    def show(_refresh: Any, subject: Any) -> tuple[Component | None, Component | None]:
        if not isinstance(subject, dict) or not is_id(subject.get("run")):
            raise UserError("That is not a finding: reload the page")
        return _contents(store, subject["run"], parse_targets(subject.get("targets")))


def _contents(store: Store, run_id: int, targets: Sequence[AnyTarget]) -> tuple[Component | None, Component | None]:
    with store.read() as connection:
        try:
            run, subjects = subjects_of(connection, run_id, targets)
        except UserError:
            return None, None
        found = [one.finding for one in subjects]
        lead = _lead_state(connection, run, targets)
        past = history_list(connection, found, lead.held.own.id if lead else None)
        analysts = [user.name for user in users.list_users(connection) if user.role == "analyst"]
        colleagues = sorted({*analysts, *findings.assignees(connection)})
    assigned = sorted({finding.assignee for finding in found if finding.assignee})
    held_by = html.Span(f"with {', '.join(assigned)}" if assigned else "unassigned", className="muted")
    parts: list[Component] = [
        html.Div([*tally([lead] if lead else found), held_by], id="triage-status", className="row")
    ]
    if lead:
        parts += lead_findings(lead)
        found = found[:1]
    if day := min((one.finding.remind_on for one in subjects if one.finding.remind_on), default=None):
        due = is_due(day)
        reminder = f"The reminder for {day} is due." if due else f"Reminder on {day}."
        parts.append(html.P(reminder, id="triage-reminder", className="notice warn" if due else "hint"))
    if any(finding.reopened for finding in found):
        grown = f"Back in the queue: the shift has grown by {GROWTH - 1:.0%} or more since it was closed."
        parts.append(html.P(grown, className="notice warn"))
    if access.can_write():
        parts += [_verdict_buttons(found), _assignment(found, colleagues)]
    else:
        parts.append(html.P("A viewer can read verdicts and notes, but not change them.", className="hint"))
    attributes: dict[str, Any] = {"data-seen": seen(run_id, [(*one.key, one.finding.version) for one in subjects])}
    return html.Div(parts, className="triage-state", **attributes), past


def _lead_state(connection: Connection, run: Run | None, targets: Sequence[AnyTarget]) -> LeadState | None:
    keys = [target.lead_key for target in targets[:1] if isinstance(target, LeadTarget)]
    return lead_states(connection, run, load_leads(connection, run.id, keys))[keys[0]] if run and keys else None


def lead_findings(lead: LeadState) -> list[Component]:
    """What a lead's verdict covers, and where it came from if it is not the lead's own."""
    parts: list[Component] = []
    if lead.inherited:
        parts.append(html.P("Taken over from a finding that is now part of this lead.", className="hint"))
    if members := lead.findings[1:]:
        covers = html.Span(f"It covers {counted(len(members))}:", className="hint")
        parts.append(html.Div([covers, *tally(members)], id="triage-covers", className="row"))
    return parts


def _verdict_buttons(found: Sequence[Finding]) -> Component:
    current = {finding.outcome or finding.status for finding in found}
    buttons = [
        _button(
            "Reset" if verdict == "new" else verdict.capitalize(),
            _KEYS.get(verdict),
            className="button",
            **{"data-verdict": verdict},
            **_aria(pressed=str(current == {verdict} and verdict != "new").lower()),
        )
        for verdict in triage.VERDICTS
    ]
    return html.Div(buttons, className="triage-verdicts")


def _assignment(found: Sequence[Finding], colleagues: list[str]) -> Component:
    names = {finding.assignee for finding in found}
    value = (names.pop() or "") if len(names) == 1 else ""
    field = dcc.Input(value, id="triage-assignee", placeholder="Assignee", list="triage-names", maxLength=MAX_ASSIGNEE)
    return html.Div(
        [
            html.Label([html.Span("Assignee", className="unseen"), field]),
            html.Datalist([html.Option(value=name) for name in colleagues], id="triage-names"),
            html.Button("Assign", id="triage-assign", className="button", title="An empty name unassigns"),
            _button("To me", "m", id="triage-me", className="button"),
        ],
        className="triage-assignment",
    )


def _button(text: str, key: str | None, **attributes: Any) -> Component:
    return html.Button([text, html.Kbd(key, **_aria(hidden="true"))] if key else text, **attributes)


def _aria(**values: str) -> dict[str, Any]:
    return {f"aria-{name}": value for name, value in values.items()}

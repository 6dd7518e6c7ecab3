"""The triage panel, for one finding or for all those of an event. Its browser half is assets/triage/panel.js."""

from collections.abc import Sequence
from typing import Any

from dash import Dash, Input, Output, State, dcc, html
from dash.development.base_component import Component

from tsdash.casework import triage
from tsdash.casework.triage_inputs import MAX_ASSIGNEE, MAX_NOTE, is_id, parse_targets
from tsdash.errors import UserError
from tsdash.store.access import users
from tsdash.store.casework import findings
from tsdash.store.casework.findings import Finding, ShiftKey
from tsdash.store.casework.verdicts import GROWTH
from tsdash.store.database import Store
from tsdash.web import access
from tsdash.web.triage.actions import seen
from tsdash.web.triage.history import history_list
from tsdash.web.triage.states import tally_of

_KEYS = {"suspicious": "s", "explained": "e", "data error": "d", "false alarm": "f", "in review": "r"}


def panel(store: Store, run_id: int, series_id: int, rank: int = 0) -> Component:
    return panel_for(store, run_id, [(series_id, rank)])


def panel_for(store: Store, run_id: int, keys: Sequence[ShiftKey], title: str = "Verdict") -> Component:
    """`triage-refresh` gets new data after each action, and whoever sets it has the panel drawn again."""
    head = html.H2(title, className="card-title")
    state, past = _contents(store, run_id, keys)
    if state is None:
        return html.Section([head, html.P("Without a shift there is no finding.", className="hint")], className="card")
    writer = [
        html.Textarea(id="triage-note", rows=2, maxLength=MAX_NOTE, placeholder="Note (n)", **_aria(label="Note")),
        html.Div(
            [
                html.Button("Save note", id="triage-save", className="button small"),
                html.Span("Ctrl+Enter, or with the verdict", className="hint"),
            ],
            className="row",
        ),
    ]
    undo = _button("Undo", "u", id="triage-undo", className="button quiet small push", title="Undo your latest action")
    return html.Section(
        [
            html.Div([head, undo] if access.can_write() else [head], className="row"),
            html.Div(state, id="triage-state"),
            html.Div(writer if access.can_write() else None, className="triage-writer"),
            html.Div(past, id="triage-history"),
            dcc.Store(id="triage-subject", data={"run": run_id, "targets": [[*key, 0] for key in keys]}),
            dcc.Store(id="triage-refresh"),
        ],
        id="triage",
        className="card",
    )


def status_badge(finding: Finding) -> Component:
    return tally([finding])[0]


def tally(found: Sequence[Finding]) -> list[Component]:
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
        return _contents(store, subject["run"], [target.key for target in parse_targets(subject.get("targets"))])


def _contents(store: Store, run_id: int, keys: Sequence[ShiftKey]) -> tuple[Component | None, Component | None]:
    with store.read() as connection:
        by_key = findings.of_shifts(connection, run_id, keys)
        found = list(by_key.values())
        if not found:
            return None, None
        past = history_list(connection, found)
        analysts = [user.name for user in users.list_users(connection) if user.role == "analyst"]
        colleagues = sorted({*analysts, *findings.assignees(connection)})
    assigned = sorted({finding.assignee for finding in found if finding.assignee})
    summary = [*tally(found), html.Span(f"with {', '.join(assigned)}" if assigned else "unassigned", className="muted")]
    parts: list[Component] = [html.Div(summary, id="triage-status", className="row")]
    if any(finding.reopened for finding in found):
        grown = f"Back in the queue: the shift has grown by {GROWTH - 1:.0%} or more since it was closed."
        parts.append(html.P(grown, className="notice warn"))
    if access.can_write():
        parts += [_verdict_buttons(found), _assignment(found, colleagues)]
    else:
        parts.append(html.P("A viewer can read verdicts and notes, but not change them.", className="hint"))
    attributes: dict[str, Any] = {"data-seen": seen(run_id, [(*key, one.version) for key, one in by_key.items()])}
    return html.Div(parts, className="triage-state", **attributes), past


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

"""One event: its members, where the volume went, and a verdict for all of it."""

from typing import Any

from dash import Dash, Input, Output, State, dcc, html
from dash.development.base_component import Component
from sqlalchemy import Connection

from tsdash.casework.counterparts import event_counterparts
from tsdash.casework.events import Event
from tsdash.casework.reporting_changes import reporting_changes
from tsdash.figures.style import Spec, unit_name
from tsdash.store.database import Store
from tsdash.store.runs.run_reading import Run
from tsdash.web.components import dated_notes
from tsdash.web.components.parts import chart, section
from tsdash.web.links import parse_address, url
from tsdash.web.pages.event import figures, tables, words
from tsdash.web.pages.event.loading import requested_event
from tsdash.web.triage import panel

PATH = "/event"
SECTION = "/events"


def layout(store: Store, query: dict[str, str]) -> Component:
    with store.read() as connection:
        run, event = requested_event(connection, query)
        groups = event_counterparts(connection, run, event)
        over_time = figures.overlay_figure(connection, run, event, groups)
        members = tables.members_table(connection, run, event)
        notices = reporting_notices(connection, run, event)
    main = figures.main_group(groups)
    balance = figures.flow_figure(event, groups, f"{unit_name(event.unit)} {words.each_period(run.calendar)}")
    charts = [
        _chart(
            "Where the volume went" if event.direction < 0 else "Where the volume came from",
            f"{main.title}. {words.accounted_for(event, main)}" if main else "Set against opposite shifts nearby.",
            "event-flow",
            balance,
        ),
        _chart(
            "Over time",
            "The members' total, against the flows that shifted the other way.",
            "event-overlay",
            over_time,
        ),
    ]
    content = [
        html.Div(charts, className="event-charts"),
        section("Members", html.Div(members, id="event-members")),
        section(
            "Counterparts",
            html.P("The closest in time and size come first. A match is a lead, not proof.", className="hint"),
            *(tables.counterparts_section(run, event, group) for group in groups),
        ),
    ]
    keys = [(member.series_id, member.rank) for member in event.members]
    verdict = f"Verdict on all {len(keys)}" if len(keys) > 1 else "Verdict"
    side = [panel.panel_for(store, run.id, keys, verdict), dated_notes.form(store, event.product, event.origin)]
    return html.Div(
        [
            _head(run, event),
            *notices,
            html.Div([html.Div(content, className="stack"), html.Aside(side, className="stack")], className="event"),
            dcc.Store(id="event-address", data=words.event_url(run, event)),
        ],
        className="page",
    )


def register(app: Dash, store: Store) -> None:
    @app.callback(
        Output("event-members", "children"),
        Input("triage-refresh", "data"),
        State("event-address", "data"),
        prevent_initial_call=True,
    )
    def show_members(_refresh: Any, address: Any) -> Component:
        with store.read() as connection:
            return tables.members_table(connection, *requested_event(connection, parse_address(address)[1]))

    @app.callback(
        Output("event-overlay", "figure"),
        Input("dated-notes-changed", "data"),
        State("event-address", "data"),
        prevent_initial_call=True,
    )
    def show_notes(_changed: Any, address: Any) -> Spec:
        with store.read() as connection:
            run, event = requested_event(connection, parse_address(address)[1])
            return figures.overlay_figure(connection, run, event, event_counterparts(connection, run, event))


def _head(run: Run, event: Event) -> Component:
    report = "/report" + words.event_url(run, event)
    return html.Div(
        [
            html.Div(
                [
                    html.A("← Events", href=url("/events", run=run.id), className="button quiet small"),
                    html.H1(words.title(event)),
                    html.A("Case report", href=report, download="", id="event-report", className="button push"),
                ],
                className="row",
            ),
            html.P(event.label, className="muted") if event.label else None,
            html.P(words.headline(run, event), id="event-headline"),
        ],
        className="event-head",
    )


def reporting_notices(connection: Connection, run: Run, event: Event) -> list[Component]:
    places = {(member.destination, member.period) for member in event.members}
    changes = [change for change in reporting_changes(connection, run) if (change.destination, change.period) in places]
    return [html.P(change.sentence, className="notice warn") for change in changes]


def _chart(title: str, hint: str, name: str, figure: Spec) -> Component:
    alt = f"{title}, as a chart. The tables below give the size and month of each shift in it."
    return section(title, html.P(hint, className="hint"), chart(figure, alt, name))

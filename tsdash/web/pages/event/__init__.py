"""One event: its members, its market, and a verdict for all of it. Where a lead holds the shift, that is opened."""

from typing import Any

import numpy as np
from dash import Dash, Input, Output, State, dcc, html
from dash.development.base_component import Component
from sqlalchemy import Connection

from tsdash.casework.events import Event
from tsdash.casework.reporting_changes import reporting_changes
from tsdash.figures.lines import Line, overlay
from tsdash.figures.style import Spec
from tsdash.figures.timeline import Timeline
from tsdash.runs.measures import measure_values
from tsdash.store.database import Store
from tsdash.store.runs import leads
from tsdash.store.runs.result_reading import load_observed
from tsdash.store.runs.run_reading import Run
from tsdash.web.components import dated_notes
from tsdash.web.components.chart_marks import chart_marks
from tsdash.web.components.parts import chart, forward, section
from tsdash.web.links import int_param, lead_url, market_url, parse_address
from tsdash.web.pages.event import tables, words
from tsdash.web.pages.event.loading import requested_event, requested_run
from tsdash.web.pages.market import before_and_after
from tsdash.web.triage import panel

PATH = "/event"
SECTION = "/events"


def layout(store: Store, query: dict[str, str]) -> Component:
    """Any member's series and rank name the event."""
    with store.read() as connection:
        if address := _lead_address(connection, query):
            return forward(address)
        run, event = requested_event(connection, query)
        notices, content = reporting_notices(connection, run, event), cards(connection, run, event)
    keys = [(member.series_id, member.rank) for member in event.members]
    verdict = f"Verdict on all {len(keys)}" if len(keys) > 1 else "Verdict"
    side = [panel.panel_for(store, run.id, keys, verdict), dated_notes.form(store, event.product, event.origin)]
    body = [html.Div(content, className="stack"), html.Aside(side, className="stack")]
    return html.Div(
        [
            _head(run, event),
            html.P(words.headline(run, event), id="event-headline", className="sentence"),
            *notices,
            html.Div(body, className="story-body"),
            dcc.Store(id="event-address", data=words.event_url(run, event)),
        ],
        className="page",
    )


def register(app: Dash, store: Store) -> None:
    """Verdicts and dated notes show at once."""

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
            return _figure(connection, *requested_event(connection, parse_address(address)[1]))


def cards(connection: Connection, run: Run, event: Event) -> list[Component]:
    """What the page and the case report share."""
    over_time = chart(_figure(connection, run, event), words.headline(run, event), "event-overlay")
    return [
        section("The members together", over_time),
        *before_and_after(connection, run, event.product, event.flow, event.period),
        section("Members", html.Div(tables.members_table(connection, run, event), id="event-members")),
    ]


def reporting_notices(connection: Connection, run: Run, event: Event) -> list[Component]:
    """Of the suspected changes in reporting that a member is part of."""
    places = {(member.destination, member.period) for member in event.members}
    changes = [change for change in reporting_changes(connection, run) if (change.destination, change.period) in places]
    return [html.P(change.sentence, className="notice warn") for change in changes]


def _lead_address(connection: Connection, query: dict[str, str]) -> str | None:
    run, shift = requested_run(connection, query), (int_param(query, "id") or 0, int_param(query, "shift") or 0)
    holder = leads.holder_of_shifts(connection, run.id, [shift]).get(shift) if run else None
    return lead_url(run.id, holder.key) if run and holder else None


def _head(run: Run, event: Event) -> Component:
    title = [html.H1(words.title(event)), html.P(event.label, className="muted about")]
    report = "/report" + words.event_url(run, event)
    tools = [
        html.A("Market", href=market_url(run, event.product, event.flow, event.period), className="button small"),
        html.A("Case report", href=report, download="", id="event-report", className="button small"),
    ]
    return html.Div([html.Div(title), html.Div(tools, className="row")], className="story-head")


def _figure(connection: Connection, run: Run, event: Event) -> Spec:
    """A period that is missing in any member is missing in their sum: a partial sum would look like a fall."""
    parts = load_observed(connection, run.id, {member.series_id for member in event.members}).values()
    table = np.full((len(parts), 2, run.last_period - run.first_period + 1), np.nan)
    for row, part in zip(table, parts, strict=True):
        start = part.first_period - run.first_period
        row[:, start : start + len(part.mass)] = part.mass, part.value
    mass, value = table.sum(axis=0)
    line, timeline = (
        Line(words.title(event), measure_values(mass, value, run.measure)),
        Timeline(run.first_period, run.calendar),
    )
    marks = chart_marks(connection, timeline, event.flow, event.product, event.origin)
    unit = f"{event.unit}/t" if run.measure == "price" else event.unit
    shift = timeline.position(event.period)
    return overlay([line], timeline, unit=unit, marks=marks, shift=shift, direction=event.direction, height=260)

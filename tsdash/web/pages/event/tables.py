"""The members of an event."""

from collections.abc import Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component
from sqlalchemy import Connection

from tsdash.casework.events import Event
from tsdash.reference.countries import country_name
from tsdash.store.casework import findings
from tsdash.store.runs.run_reading import Run
from tsdash.web.components.formatting import percent, period_name
from tsdash.web.links import series_url
from tsdash.web.pages.event import words
from tsdash.web.triage.panel import status_badge

ROW_LINK: dict[str, Any] = {"data-row": ""}  # the keyboard moves along such links


def head(*names: str, numeric: Sequence[int] = ()) -> Component:
    cells = [html.Th(name, scope="col", className="num" if i in numeric else None) for i, name in enumerate(names)]
    return html.Thead(html.Tr(cells))


def size_bar(fraction: float, direction: int) -> Component:
    bar = html.Span(className="up" if direction > 0 else "down", style={"width": f"{100 * fraction:.1f}%"})
    return html.Td(bar, className="size-bar")


def members_table(connection: Connection, run: Run, event: Event) -> Component:
    found = findings.of_shifts(connection, run.id, [(member.series_id, member.rank) for member in event.members])
    largest = abs(event.members[0].volume) or 1.0
    rows = []
    for member in event.members:
        finding = found[member.series_id, member.rank]
        address = series_url(run.id, member.series_id, member.rank)
        cells = [
            html.Td(html.A(country_name(member.destination) or member.product, href=address, **ROW_LINK)),
            html.Td(period_name(member.period, run.calendar)),
            html.Td(words.volume(run, event, member.volume), className="num"),
            size_bar(abs(member.volume) / largest, member.direction),
            html.Td(percent(member.percent, sign=True), className="num"),
            html.Td(f"{abs(member.t):.1f}", className="num"),
            html.Td([status_badge(finding), " ", html.Span(finding.assignee, className="muted")]),
        ]
        rows.append(html.Tr(cells))
    total = [html.Th("Total", colSpan=2), html.Th(words.volume(run, event, event.volume), className="num")]
    size = f"Shift {words.each_period(run.calendar)}"
    return html.Table(
        [
            head("Destination", "From", size, "", "Change", "|t|", "Verdict", numeric=(2, 4, 5)),
            html.Tbody(rows),
            html.Tfoot(html.Tr([*total, html.Th(colSpan=4)])),
        ],
        className="table",
    )

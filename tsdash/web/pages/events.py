"""The events of a run, by volume."""

from collections.abc import Mapping, Sequence
from typing import Any

from dash import Dash, Input, State, dcc, html
from dash.development.base_component import Component
from sqlalchemy import Connection

from tsdash.casework.events import Event, flagged_shifts, group
from tsdash.casework.reporting_changes import ReportingChange, crowded_periods
from tsdash.errors import UserError
from tsdash.reference.countries import country_name
from tsdash.store.casework import findings
from tsdash.store.database import Store
from tsdash.store.runs import run_reading
from tsdash.store.runs.run_reading import Run
from tsdash.web import shell
from tsdash.web.components.formatting import MEASURE_NAMES, period_name, plural
from tsdash.web.links import int_param, parse_address, url
from tsdash.web.pages.event import words
from tsdash.web.pages.event.loading import requested_run
from tsdash.web.pages.event.tables import ROW_LINK, head, size_bar
from tsdash.web.triage.panel import tally

PATH = "/events"
PAGE_SIZE = 50
NOTICES_SHOWN = 2

_DIRECTIONS = {"": "All", "down": "Falls", "up": "Rises"}
_SPREADS = {"": "Any spread", "several": "Several destinations"}


def layout(store: Store, query: dict[str, str]) -> Component:
    with store.read() as connection:
        run = requested_run(connection, query)
        if run is None:
            link = html.A("Import data", href="/data", className="button primary")
            return _empty("No events yet", "Events appear once data has been imported and fitted.", link)
        flagged = flagged_shifts(connection, run)
        events = _filtered(group(flagged), query)
        pages = max(1, -(-len(events) // PAGE_SIZE))
        page = min(max(int_param(query, "page") or 1, 1), pages)
        table = _table(connection, run, events, (page - 1) * PAGE_SIZE) if events else None
        others = _other_runs(connection, run)
    filters = {"run": str(run.id)} | {name: query.get(name, "") for name in ("q", "direction", "spread")}
    span = f"{period_name(run.first_period, run.calendar)} to {period_name(run.last_period, run.calendar)}"
    why = "No event matches these filters." if flagged else "This run flagged no shift in a trade flow."
    search = dcc.Input(filters["q"], id="events-search", type="search", placeholder="Product or origin", maxLength=200)
    return html.Div(
        [
            html.Div(
                [
                    html.H1("Events"),
                    html.Span(f"{plural(len(events), 'event')} · {span}", id="events-count", className="muted"),
                    others,
                    html.Label([html.Span("Search", className="unseen"), search], className="push"),
                    _choice(filters, "direction", _DIRECTIONS),
                    _choice(filters, "spread", _SPREADS),
                ],
                className="page-head events-head",
            ),
            *_notices(crowded_periods(flagged, run.last_period - run.first_period + 1, run.calendar)),
            html.Div(table or _empty("No events", why), className="card events"),
            _pager(filters, page, pages),
            dcc.Store(id="events-address", data=url(PATH, **filters)),
        ],
        className="page",
    )


def register(app: Dash, store: Store) -> None:
    @app.callback(
        Input("events-search", "n_submit"),
        State("events-search", "value"),
        State("events-address", "data"),
        prevent_initial_call=True,
    )
    def search(_enter: Any, text: Any, address: Any) -> None:
        shell.navigate(url(PATH, **parse_address(address)[1] | {"q": str(text or "").strip()[:200]}))


def _filtered(events: list[Event], query: Mapping[str, str]) -> list[Event]:
    for name, choices in (("direction", _DIRECTIONS), ("spread", _SPREADS)):
        if query.get(name, "") not in choices:
            raise UserError(f"The value of {name} must be {' or '.join(filter(None, choices))}.")
    if direction := query.get("direction"):
        events = [event for event in events if (event.direction > 0) == (direction == "up")]
    if query.get("spread"):
        events = [event for event in events if len(event.destinations) > 1]
    for word in query.get("q", "").casefold().split():
        events = [event for event in events if _mentions(event, word)]
    return events


def _mentions(event: Event, word: str) -> bool:
    if word == event.origin.casefold() or event.product.casefold().startswith(word):
        return True
    # Two letters are a country's code, and part of too many names.
    return len(word) > 2 and word in f"{country_name(event.origin)} {event.label or ''}".casefold()


def _table(connection: Connection, run: Run, events: Sequence[Event], start: int) -> Component:
    shown = events[start : start + PAGE_SIZE]
    found = findings.of_shifts(connection, run.id, [(m.series_id, m.rank) for event in shown for m in event.members])
    largest = abs(events[0].volume) or 1.0
    rows = []
    for event in shown:
        name: list[Component | str] = [html.B(event.product), " ", html.Span(event.label, className="muted")]
        first, *rest = map(country_name, event.destinations)
        cells = [
            html.Td(html.A(name, href=words.event_url(run, event), title=event.label, **ROW_LINK), className="name"),
            html.Td(country_name(event.origin) + (" (exports)" if event.flow == "export" else "")),
            html.Td(plural(len(rest) + 1, "destination") if rest else first, title=", ".join([first, *rest])),
            html.Td(period_name(event.period, run.calendar)),
            html.Td(words.volume(run, event, event.volume), className="num"),
            size_bar(abs(event.volume) / largest, event.direction),
            html.Td(tally([found[member.series_id, member.rank] for member in event.members]), className="tally"),
        ]
        rows.append(html.Tr(cells))
    size = f"Shift {words.each_period(run.calendar)}"
    columns = head("Product", "Origin", "Into", "Around", size, "", "Verdicts", numeric=(4,))
    return html.Table([columns, html.Tbody(rows)], id="events-table", className="table")


def _other_runs(connection: Connection, run: Run) -> Component | None:
    """The current run of each panel and measure, where there is a choice."""
    current = {(one.panel_name, one.measure): one for one in reversed(run_reading.list_runs(connection))}
    current[run.panel_name, run.measure] = run
    if len(current) == 1:
        return None
    one_panel = len({panel for panel, _ in current}) == 1
    names = {str(one.id): MEASURE_NAMES[m] if one_panel else f"{p}, {m}" for (p, m), one in sorted(current.items())}
    return _choice({"run": str(run.id)}, "run", names)


def _choice(filters: Mapping[str, str], name: str, choices: Mapping[str, str]) -> Component:
    links = []
    for value, text in choices.items():
        chosen: dict[str, Any] = {"aria-current": "true"} if filters[name] == value else {}
        links.append(html.A(text, href=url(PATH, **{**filters, name: value}), **chosen))
    return html.Div(links, className="choice")


def _notices(changes: Sequence[ReportingChange]) -> list[Component]:
    if not changes:
        return []
    lines: list[Component] = [html.Div(change.sentence) for change in changes]
    if rest := lines[NOTICES_SHOWN:]:
        lines[NOTICES_SHOWN:] = [html.Details([html.Summary(f"{len(rest)} more"), *rest])]
    return [html.Div(lines, id="events-reporting", className="notice warn")]


def _pager(filters: Mapping[str, str], page: int, pages: int) -> Component | None:
    def link(text: str, to: int) -> Component | None:
        return html.A(text, href=url(PATH, **filters, page=to), className="button small") if 1 <= to <= pages else None

    position = html.Span(f"Page {page:,} of {pages:,}", className="muted")
    parts = [link("Previous", page - 1), position, link("Next", page + 1)]
    return html.Div(parts, className="row events-pager") if pages > 1 else None


def _empty(title: str, text: str, *more: Component) -> Component:
    return html.Div([html.H2(title), html.P(text), *more], className="empty")

"""One case: what its verdict was given on, how it stands now, and its history. It needs no run."""

from dash import Dash, html
from dash.development.base_component import Component
from sqlalchemy import Connection

from tsdash.casework.cases.case import Case
from tsdash.casework.cases.changes import size_text
from tsdash.casework.cases.gathering import case_of
from tsdash.casework.triage_words import finding_name
from tsdash.errors import UserError
from tsdash.figures.lines import Line, overlay
from tsdash.figures.timeline import Timeline
from tsdash.reference.countries import country_name
from tsdash.runs.measures import measure_values
from tsdash.store.casework.sightings import Sighting
from tsdash.store.casework.stored import StoredFinding
from tsdash.store.database import Store
from tsdash.store.runs.result_reading import Observed, load_observed
from tsdash.store.tables.base import SERIES
from tsdash.web import shell
from tsdash.web.components import formatting as fmt
from tsdash.web.components.case_words import age
from tsdash.web.components.parts import chart, section, table
from tsdash.web.links import int_param, lead_url, series_url
from tsdash.web.triage import panel

PATH = "/case"
SECTION = "/cases"

_STAGES = {"warning": "Early warning", "shift": "Shift", "lead": "Lead"}


def layout(store: Store, query: dict[str, str]) -> Component:
    """The case that holds the finding `id`."""
    with store.read() as connection:
        case = case_of(connection, int_param(query, "id") or 0)
        if case is None:
            raise UserError("There is no such case. Pick one under Cases.")
        observed = _observed(connection, case)
    main = [_standing(case), *_over_time(case, observed.get(case.series_id)), *_findings(case, set(observed))]
    verdict = panel.panel_for(store, case.run.id if case.run else 0, [target[:2] for target in case.targets])
    body = [html.Div(main, className="stack"), html.Aside(verdict, className="stack")]
    return html.Div([_head(case, case.series_id in observed), html.Div(body, className="case-body")], className="page")


def register(app: Dash, store: Store) -> None:
    """The triage panel has all the callbacks that this page needs."""


def _observed(connection: Connection, case: Case) -> dict[int, Observed]:
    ids = {case.series_id, *(one.series_id for one in case.findings)}
    return load_observed(connection, case.run.id, ids) if case.run else {}


def _head(case: Case, is_in_run: bool) -> Component:
    about = [case.product] if case.product != case.product_name else []
    if case.opened_at:
        about.append(f"taken up by {case.history[0].author} on {case.opened_at:%Y-%m-%d} ({age(case)})")
    links = []
    if case.run and case.lead:
        links.append(("Open the lead", lead_url(case.run.id, case.lead.key)))
    elif case.run and is_in_run:
        links.append(("Open the series", series_url(case.run.id, case.series_id, case.now.rank if case.now else 0)))
    buttons = [html.A(text, href=address, id="case-open", className="button primary small") for text, address in links]
    names = html.Div([html.H1(case.title), html.P(" · ".join(about), className="muted")])
    return html.Div([names, html.Div([*buttons, shell.queue_pager()], className="row")], className="case-head")


def _standing(case: Case) -> Component:
    def row(when: str, trade: str, sighting: Sighting) -> tuple[str, ...]:
        seen_as = _STAGES[sighting.stage] + ("" if sighting.flagged else ", not flagged")
        since, until = (fmt.period_name(at, case.finding.calendar) for at in (sighting.period, sighting.until))
        return when, f"{until} (run {sighting.run_id})", trade, seen_as, since, size_text(case.finding, sighting)

    trade_now = f"{country_name(case.lead.partner)} in total" if case.lead else _trade(case.finding)
    sightings = [("At the verdict", _trade(case.finding), case.finding.judged), ("Now", trade_now, case.now)]
    rows = [row(when, trade, sighting) for when, trade, sighting in sightings if sighting]
    noun = "quarter" if case.finding.calendar == "quarter" else "month"
    said = html.Ul([html.Li(change) for change in case.changes or ["Nothing has changed."]], id="case-changes")
    size = "Size" if case.measure == "price" else f"Size a {noun}"
    header = ("When", "Figures until", "Trade", "Seen as", "From", size)
    compared = [table(header, rows, words=5)] if rows else []
    return section("Since the verdict", said, *([] if case.parts else compared))


def _over_time(case: Case, observed: Observed | None) -> list[Component]:
    if observed is None:
        return []
    finding, values = case.finding, measure_values(observed.mass, observed.value, case.measure)
    timeline = Timeline(observed.first_period, finding.calendar)
    lines = [Line("Observed", values)]
    position = timeline.position(case.period)
    unit = fmt.measure_unit(case.measure, finding.unit, finding.currency)
    shift = position if 1 <= position <= len(values) else None
    figure = overlay(lines, timeline, unit=unit, shift=shift, direction=case.direction, height=260)
    whose = "" if case.lead or not case.parts else f", {_trade(finding)},"
    return [
        section(f"{fmt.MEASURE_NAMES[case.measure]}{whose} in the current run", chart(figure, case.title, "case-line"))
    ]


def _findings(case: Case, in_run: set[int]) -> list[Component]:
    if len(case.findings) == 1 and case.finding.series_id == case.series_id:
        return []
    parts = {part.id: part for part in case.parts}
    ranks: dict[int | None, int] = {part.id: part.now.rank for part in case.parts if part.now}
    if case.state:
        ranks |= {one.id: int(key[1]) for key, one in case.state.held.members.items() if key[0] != "finding"}

    def row(one: StoredFinding) -> list[Component | str]:
        part, name = parts.get(one.id), _trade(one)
        address = case.run and series_url(case.run.id, one.series_id, ranks.get(one.id, 0))
        link = html.A(name, href=address) if address and one.series_id in in_run else name
        since = [" ".join(part.changes) if part else ""] if parts else []
        then = size_text(one, one.judged) if one.judged else fmt.MISSING
        return [one.product, link, finding_name(one), *since, then]

    header = ("Product", "Trade", "Finding", *(["Since then"] if parts else []), "At the verdict")
    listing = table(header, map(row, case.findings), words=len(header) - 1, id="case-findings")
    title = "The lead and " * (case.held < len(case.findings)) + fmt.plural(case.held, "finding")
    return [section(title, listing)]


def _trade(finding: StoredFinding) -> str:
    if finding.scope == SERIES:
        return fmt.route(finding.origin, finding.destination) or finding.product
    return f"{country_name(finding.partner)} in total"

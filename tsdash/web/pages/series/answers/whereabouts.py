"""Where the trade went: the series' lead, its counterparts, and the ways to the wider picture."""

from dash import html
from dash.development.base_component import Component
from sqlalchemy import Connection

from tsdash.leads import wording
from tsdash.leads.lead import KINDS, Lead
from tsdash.runs.leads.stored import load_leads
from tsdash.store.runs import leads, totals
from tsdash.store.tables.base import PRICE, SERIES, TOTAL
from tsdash.web.links import lead_url, market_url, series_url, url
from tsdash.web.pages.series.answers.counterparts import counterparts_part
from tsdash.web.pages.series.case import Case


def whereabouts(connection: Connection, case: Case) -> list[Component]:
    """Nothing for a series that is not trade."""
    if not case.series.is_trade:
        return []
    parts = [_lead_line(case, lead) for lead in _its_leads(connection, case)[:1]]
    parts += [] if case.is_about_warning else counterparts_part(connection, case)
    if not parts:
        parts = [html.P("It is part of no lead.")]
    return [*parts, html.Div(_wider_links(connection, case), className="row wider screen-only")]


def _its_leads(connection: Connection, case: Case) -> list[Lead]:
    """The leads whose story has the shift or warning on show, the best first."""
    period, direction = case.result.period, case.result.direction
    if case.is_about_warning and case.warning:
        period, direction = case.warning.period, 1 if case.warning.observed > case.warning.expected else -1
    if period is None:
        return []
    holders = {row.key: row for row in leads.holders(connection, case.run.id, [case.series.series_id])}

    def tells_it(lead: Lead) -> bool:
        held = holders[lead.key]
        if held.result_rank == case.result.rank and not case.is_about_warning:
            return True
        way = lead.direction if held.role == "subject" else -lead.direction
        return way == direction and lead.is_near(period) and (lead.topic == "price") == (case.measure == "price")

    return list(filter(tells_it, load_leads(connection, case.run.id, list(holders))))


def _lead_line(case: Case, lead: Lead) -> Component:
    name = f"Lead {lead.rank}" + (", set aside" if lead.aside else "")
    product = "" if lead.product == case.series.product else f"{lead.product}, "
    link = html.A(name, href=lead_url(case.run.id, lead.key))
    kind = html.Span(KINDS[lead.kind][0], className="badge")
    reporters = "origins" if lead.flow == "export" else "destinations"
    summed = f", over all {reporters}" * (case.series.scope == SERIES and len(lead.reporters) > 1)
    return html.P([html.B(link), f"{summed}: {product}{wording.headline(lead)}. ", kind], id="series-lead")


def _wider_links(connection: Connection, case: Case) -> list[Component]:
    series, run = case.series, case.run
    partner, reporter = ("destination", "origin") if series.flow == "export" else ("origin", "destination")
    links = {"The whole market": market_url(run, series.product, series.flow, case.result.period)}
    if series.scope != SERIES:
        of_total = {"product": series.product, partner: getattr(series, partner), "flow": series.flow}
        links[f"Each {reporter}"] = url("/", run=run.id, all=1, **of_total)
    names = {TOTAL: f"All {reporter}s together", PRICE: "Their unit price"}
    if series.scope != SERIES:
        names = {TOTAL: f"Its {run.measure}", PRICE: "Its unit price"}
    found = totals.totals_of(connection, run, series)
    links |= {
        names[scope]: series_url(run.id, found[scope]) for scope in names if scope in found.keys() - {series.scope}
    }
    return [html.A(name, href=address) for name, address in links.items()]

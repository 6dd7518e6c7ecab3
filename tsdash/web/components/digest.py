"""A run's news on one page: for the dashboard, and for the file that `tsdash update` writes."""

from collections.abc import Callable, Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component
from sqlalchemy import Connection, Row

from tsdash.casework import news, novelty
from tsdash.casework.cases.case import Case
from tsdash.leads.lead import KINDS, Lead
from tsdash.leads.wording import headline
from tsdash.reference.customs_unions import in_one_union
from tsdash.reference.products import ProductNames
from tsdash.store.casework.sightings import WARNING
from tsdash.store.data.labels import product_names
from tsdash.store.runs.run_reading import Run, previous_run
from tsdash.web.components import formatting as fmt
from tsdash.web.components.parts import section, table
from tsdash.web.links import case_url, lead_url, series_url, url

LISTED = 15  # leads and warnings; every case is listed
Link = Callable[[str, str], Any]  # from words and an address in the dashboard


def title(run: Run) -> str:
    return f"Digest of {fmt.period_name(run.last_period, run.calendar)}"


def digest(connection: Connection, run: Run, link: Link) -> Component:
    """What is closed by now is left out."""
    previous = previous_run(connection, run)
    leads, warnings = news.new_leads(connection, run), news.new_warnings(connection, run)
    cases, findings = news.changed_cases(connection, run), news.morning_count(connection, run)
    recent = [(lead, why) for lead, why in leads if why == "lately"]
    older = [(lead, why) for lead, why in leads if why != "lately"]
    shown = [lead.product for lead, _ in leads] + [row.product for row in warnings]
    names = product_names(connection, shown)

    about = f"Run {run.id} · {run.panel_name} · {fmt.MEASURE_NAMES[run.measure].lower()}"
    head = html.Div([html.H1(title(run)), html.Span(about, className="muted")], className="page-head")
    parts: list[Component] = []
    if previous is None:
        start = [
            "This is the first run, so there is none to compare with. Begin with ",
            link("its leads", url("/leads", run=run.id)),
        ]
        parts.append(html.P([*start, "."], className="notice"))
    else:
        morning = link(f"{fmt.count(findings)} series", url("/", run=run.id, change="lately", status="open"))
        counts = f"{fmt.plural(len(recent), 'lead')} and ", morning, " with a shift that began lately; "
        others = f"{fmt.plural(len(warnings), 'early warning')}; news of {fmt.plural(len(cases), 'case')}."
        since = f"New since run {previous.id} ({fmt.period_name(previous.last_period, run.calendar)}): "
        parts.append(html.P([since, *counts, others], id="digest-counts", className="notice"))
        parts.append(_leads("New leads", recent, run, names, link))
    parts += [_cases(cases, link), _warnings(warnings, run, names, link)]
    if older:
        parts.append(_leads("Older shifts that are new as leads", older, run, names, link))
    if notes := run.summary.get("notes"):
        parts.append(section("About the figures", *(html.P(note, className="hint") for note in notes)))
    return html.Div([head, html.Div(parts, className="stack")], className="page digest")


def _listing(
    name: str, header: Sequence[str], rows: list[Any], words: int, count: int, everything: Any = None
) -> Component:
    if not count:
        return section(name, html.P("None.", className="muted"))
    more = [html.P([f"The first {len(rows)} of {fmt.count(count)}. ", everything], className="hint")]
    return section(name, table(header, rows, words), *more * (count > len(rows)))


def _leads(
    name: str, leads: Sequence[tuple[Lead, novelty.Novelty]], run: Run, names: ProductNames, link: Link
) -> Component:
    rows = [
        (
            html.Div([link(names.title(lead.product), lead_url(run.id, lead.key)), html.Div(headline(lead))]),
            KINDS[lead.kind][0] + ("" if why == "lately" else f"; {novelty.NAMES[why].lower()}"),
            fmt.money(lead.money, lead.currency),
        )
        for lead, why in leads[:LISTED]
    ]
    return _listing(
        name,
        ("Lead", "Kind", f"At stake a {run.calendar}"),
        rows,
        2,
        len(leads),
        link("All leads", url("/leads", run=run.id)),
    )


def _cases(cases: list[Case], link: Link) -> Component:
    rows = [
        (
            html.Div([link(case.title, case_url(case.id)), *(html.Div(change) for change in case.changes)]),
            case.verdict[:1].upper() + case.verdict[1:],
            case.assignee or "",
        )
        for case in cases
    ]
    return _listing("Changes to open cases", ("Case", "Verdict", "With"), rows, 3, len(rows))


def _warnings(warnings: list[Row[Any]], run: Run, names: ProductNames, link: Link) -> Component:
    """One row for a product and partner, since a ban or a diversion shows in many reporters at once."""
    groups: dict[object, list[Row[Any]]] = {}
    for row in warnings:
        partner = row.destination if row.flow == "export" else row.origin
        adds_up = run.measure != "price" and row.origin and row.destination
        key = (row.flow, row.product, partner, row.difference > 0, row.unit, row.currency)
        groups.setdefault(key if adds_up else row.series_id, []).append(row)
    ranked = sorted(groups.values(), key=lambda rows: (_is_duty_free(rows), -sum(abs(row.money or 0) for row in rows)))
    rows = [_warning_row(group, run, names, link) for group in ranked[:LISTED]]
    header = ("Product", "Route", "Since", "Expected", "Observed")
    return _listing(
        "New early warnings", header, rows, 3, len(ranked), link("All warnings", url("/latest", run=run.id))
    )


def _is_duty_free(rows: list[Row[Any]]) -> bool:
    return all(in_one_union(row.origin, row.destination, row.period) for row in rows)


def _warning_row(rows: list[Row[Any]], run: Run, names: ProductNames, link: Link) -> tuple[Any, ...]:
    def amount(figure: float) -> str:
        if run.measure == "value":
            return fmt.money(figure, first.currency)
        return fmt.quantity(figure, fmt.measure_unit(run.measure, first.unit, first.currency))

    first = rows[0]
    address, route = series_url(run.id, first.series_id, WARNING), fmt.route(first.origin, first.destination)
    if len(rows) > 1:
        partner = {"destination": first.destination} if first.flow == "export" else {"origin": first.origin}
        address = url("/latest", run=run.id, product=first.product, **partner, trade="all")
        route += f" and {fmt.plural(len(rows) - 1, 'more route')}"
    return (
        link(names.title(first.product), address),
        route,
        fmt.period_name(min(row.period for row in rows), run.calendar),
        amount(sum(row.expected for row in rows)),
        html.Span(amount(sum(row.observed for row in rows)), className="up" if first.difference > 0 else "down"),
    )

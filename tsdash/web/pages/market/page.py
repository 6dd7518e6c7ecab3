"""The market page put together."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from dash import dcc, html
from dash.development.base_component import Component
from sqlalchemy import Connection

from tsdash import periods
from tsdash.figures.marks import Mark
from tsdash.reference.countries import country_name
from tsdash.reference.products import ProductNames, is_code
from tsdash.runs.leads.stored import load_leads
from tsdash.store.data.duties import product_duties
from tsdash.store.runs import markets
from tsdash.web.components.changes import Volumes, span_name
from tsdash.web.components.chart_marks import duty_marks
from tsdash.web.components.formatting import MEASURE_NAMES, growth, period_name, plural
from tsdash.web.components.lead_links import lead_links
from tsdash.web.components.parts import chart, section
from tsdash.web.links import series_url, url
from tsdash.web.lists.view import View
from tsdash.web.pages.market import choosing, drawing, tables
from tsdash.web.pages.market.comparing import Comparison, Partner

LEADS_SHOWN = 4
CODES_SHOWN = 24


@dataclass(frozen=True)
class Subject:
    """What the address asks for."""

    view: View
    product: str
    flow: str
    flows: list[str]  # in which the product is traded
    codes: list[str]  # that are added up
    below: list[str]  # all codes that begin with the product's

    @property
    def roles(self) -> tuple[str, str]:
        """What the partner and the reporter are."""
        return ("origin", "destination") if self.flow == "import" else ("destination", "origin")

    def partner_url(self, partner: Partner) -> str:
        """Its series or total; where several are added up, the list of them."""
        view, key = self.view, partner.key
        if key.id is not None:
            return series_url(view.run.id, key.id)
        places = dict(zip(self.roles, (key.partner, view.get("reporter")), strict=True))
        return url("/", run=view.run.id, product=self.product, flow=self.flow, **places, all=1)


def market_page(connection: Connection, subject: Subject, comparison: Comparison) -> Component:
    """What changed, then the leads, the lines, the figures and the flows."""
    run, market = comparison.run, comparison.market
    volumes = Volumes(comparison.measure, market.unit, market.currency)
    names, timeline = subject.view.names, drawing.timeline_of(comparison)
    duties = product_duties(connection, subject.product).on(subject.product) if subject.flow == "import" else []
    traded = {"", *(partner.key.partner for partner in comparison.partners)}
    marks = duty_marks((duty for duty in duties if duty.origin in traded), timeline, name_origins=True)
    best = markets.best_leads(connection, run.id, subject.flow, subject.codes, LEADS_SHOWN)
    found = load_leads(connection, run.id, [row.key for row in best])
    all_leads = html.A("All leads of this product", href=url("/leads", run=run.id, product=subject.product))
    drawn, sentence = drawing.layers(comparison), _sentence(subject, comparison, volumes)
    content = [
        _charts(subject, comparison, drawn, volumes, marks, sentence),
        section("Leads in this market", lead_links(run.id, found, names), all_leads) if found else None,
        table_card(subject, comparison, drawn),
        _flows(subject, comparison, drawn, volumes),
        _codes(subject, names),
    ]
    left_out = f"Left out, for another unit or currency: {plural(market.left_out, 'series')}."
    months = {timeline.at(timeline.position(period)): address for period, address in _months(subject).items()}
    return html.Div(
        [
            _head(subject, names),
            _controls(subject, comparison),
            html.P(sentence, id="market-sentence", className="sentence"),
            html.P(left_out, className="notice warn") if market.left_out else None,
            html.Div(content, className="stack"),
            dcc.Store(id="market-months", data=months),
        ],
        className="page market",
    )


def _head(subject: Subject, names: ProductNames) -> Component:
    product, view = subject.product, subject.view
    full = names.full(product)
    about = [
        full if full != names.short(product) else "",
        f"{len(subject.codes)} codes added up" * (len(subject.codes) > 1),
    ]
    title = [html.H1(names.title(product)), html.P(" · ".join(filter(None, about)), className="muted about")]
    duties = html.A("Duties", href=url("/duties", product=product), className="button") if is_code(product) else None
    tools = html.Div([duties if subject.flow == "import" else None, choosing.search_box(view)], className="row")
    return html.Div([html.Div(title, title=names.hover(product)), tools], className="story-head")


def _months(subject: Subject) -> dict[int, str]:
    run = subject.view.run
    later = range(run.first_period + 1, run.last_period + 1)
    return {period: subject.view.link(month=periods.label(period, run.calendar)) for period in later}


def _controls(subject: Subject, comparison: Comparison) -> Component:
    view, run, market = subject.view, comparison.run, comparison.market
    noun, year = drawing.timeline_of(comparison).noun, periods.PER_YEAR[run.calendar]
    link = lambda **changes: view.link(month=periods.label(comparison.period, run.calendar), **changes)  # noqa: E731
    span = int(view.get("span") or 0) or year
    months = [(period_name(at, run.calendar), to, at == comparison.period) for at, to in _months(subject).items()]
    spans = [(plural(n, noun), link(span=n), n == span) for n in sorted({year // 4, year // 2, year, 2 * year, span})]
    reporters = [("All", link(reporter=None), not view.get("reporter"))]
    reporters += sorted(
        (country_name(code), link(reporter=code), code == view.get("reporter")) for code in market.reporters
    )
    controls = [_select("month", "Before and after", months), _select("span", "On each side", spans)]
    if len(market.reporters) > 1:
        controls.append(_select("reporter", "Into" if subject.flow == "import" else "From", reporters))
    flows = [(f"{flow.capitalize()}s", link(flow=flow, reporter=None), flow == subject.flow) for flow in subject.flows]
    measures = [(MEASURE_NAMES[one], link(volume=one), one == comparison.measure) for one in market.measures]
    sides = [
        (f"All {subject.roles[0]}s", link(outside=None), not comparison.outside_only),
        (tables.OUTSIDE, link(outside=1), comparison.outside_only),
    ]
    choices = (flows, measures, sides if comparison.has_both_sides or comparison.outside_only else [])
    return html.Div([*controls, *(_choice(some) for some in choices if len(some) > 1)], className="row market-controls")


def _select(name: str, title: str, options: Sequence[tuple[str, str, bool]]) -> Component:
    listed = [html.Option(text, value=address, selected=chosen) for text, address, chosen in options]
    return html.Label([html.Span(title, className="muted"), html.Select(listed, id=f"market-{name}")], className="row")


def _choice(options: Sequence[tuple[str, str, bool]]) -> Component:
    current: dict[str, Any] = {"aria-current": "true"}
    links = [html.A(text, href=address, **(current if chosen else {})) for text, address, chosen in options]
    return html.Div(links, className="choice")


def _sentence(subject: Subject, comparison: Comparison, volumes: Volumes) -> str:
    whole, reporter = comparison.together(comparison.partners), subject.view.get("reporter")
    into, out_of = ("into", "from") if subject.flow == "import" else ("from", "to")
    what = f"{subject.flow.capitalize()}s" + f" {into} {country_name(reporter)}" * bool(reporter)
    what += f" {out_of} outside the customs union" * comparison.outside_only
    if not whole.size:
        return f"{what}: there is no trade to compare in these periods."
    change = f" ({growth(100 * whole.change / whole.before)})" if whole.before > 0 else ""
    noun = drawing.timeline_of(comparison).noun
    text = f"{what} went from {volumes.text(whole.before)} to {volumes.text(whole.after)} a {noun}{change}."
    known = [partner for partner in comparison.partners if np.isfinite(partner.standing.change)]
    outside = [partner for partner in known if not partner.in_union]
    if 1 < len(outside) < len(known):
        known, text = outside, f"{text} Outside the customs union:"
    if len(known) > 1:
        ordered = sorted(known, key=lambda partner: partner.standing.change)
        for verb, sign, partner in (("fell", -1, ordered[0]), ("rose", 1, ordered[-1])):
            if (size := sign * partner.standing.change) > 0:
                text += f" {country_name(partner.key.partner)} {verb} most, by {volumes.text(size)}."
    return text.removesuffix(" Outside the customs union:")


def _side_names(comparison: Comparison) -> list[str]:
    first, calendar = comparison.run.first_period, comparison.run.calendar
    return [span_name(first + side.start, first + side.stop - 1, calendar) for side in comparison.sides]


def _charts(
    subject: Subject,
    comparison: Comparison,
    drawn: Sequence[drawing.Layer],
    volumes: Volumes,
    marks: Sequence[Mark],
    sentence: str,
) -> Component | None:
    if not drawn:
        return None
    role, noun = subject.roles[0], drawing.timeline_of(comparison).noun
    stack = drawing.stack_figure(comparison, drawn, volumes, marks)
    union = " Click “Customs union” to add its trade." * drawn[-1].in_union
    hint = html.P(f"Click a bar to compare before and after that {noun}.{union}", className="hint")
    cards = [section(f"{role.capitalize()}s over time", hint, chart(stack, sentence, "market-stack"))]
    if prices := drawing.price_figure(comparison, drawn, volumes, marks):
        hint = html.P(f"Of the largest {role}s. The fair price is where the market stands.", className="hint")
        alt = f"The unit prices of the largest {role}s over time. The table below has their means."
        cards.append(section("Prices", hint, chart(prices, alt, "market-prices")))
    return html.Div(cards, className="side-by-side")


def table_card(subject: Subject, comparison: Comparison, drawn: Sequence[drawing.Layer] = ()) -> Component:
    """Each partner before and after, with the colour that it has in the charts."""
    volumes = Volumes(comparison.measure, comparison.market.unit, comparison.market.currency)
    view, role, noun = subject.view, subject.roles[0], drawing.timeline_of(comparison).noun
    colours = {layer.partners[0].row: layer.colour for layer in drawn if layer.alone}
    table = tables.partners_table(
        comparison, role.capitalize(), volumes, colours, subject.partner_url, view.switch("all"), view.link(all=1)
    )
    before, after = _side_names(comparison)
    hint = f"Means in {volumes.name} a {noun}. Before is {before}, and after is {after}."
    if any(partner.standing.size and np.isnan(partner.standing.change) for partner in comparison.partners):
        hint += f" The sums leave out any {role} that has no figures on one side."
    if comparison.is_partly_estimated:
        hint += " Where a reporter has no figures in a period, its usual share is filled in."
    title = f"Before and after {period_name(comparison.period, view.run.calendar)}"
    return section(title, html.P(hint, className="hint"), table)


def _flows(
    subject: Subject, comparison: Comparison, drawn: Sequence[drawing.Layer], volumes: Volumes
) -> Component | None:
    if comparison.market.series is None:
        return section("Flows", html.P("There are too many to draw. Choose one of the codes below.", className="hint"))
    month = periods.label(comparison.period, comparison.run.calendar)
    figures = drawing.flow_figures(
        comparison,
        subject.flow,
        drawn,
        volumes,
        subject.partner_url,
        lambda code: subject.view.link(reporter=code, month=month),
    )
    pictures = []
    for side, span, figure in zip(("before", "after"), _side_names(comparison), figures, strict=True):
        alt = f"The flows from origins to destinations in {span}. The table above has the figures."
        picture = chart(figure, alt, f"market-flows-{side}", tools=False)
        pictures.append(html.Div([html.H3([side.capitalize(), html.Span(f" {span}", className="muted")]), picture]))
    union = " Trade inside the customs union is left out." * any(layer.in_union for layer in drawn)
    text = f"From origins on the left to destinations on the right, at one scale. Click a name to open it.{union}"
    hint = html.P(text, className="hint")
    return section("Flows", hint, html.Div(pictures, className="side-by-side"))


def _codes(subject: Subject, names: ProductNames) -> Component | None:
    """The way up and down the tariff."""
    product, view = subject.product, subject.view
    parents = [product[:digits] for digits in (4, 6) if is_code(product) and digits < len(product)]
    codes = [*parents, *[code for code in subject.below if code != product][:CODES_SHOWN]]
    links = [
        html.Li(html.A([html.Span(code), names.short(code)], href=view.link(product=code), title=names.hover(code)))
        for code in codes
    ]
    if len(subject.below) > CODES_SHOWN:
        links.append(html.Li(html.A("All codes under it", href=view.link(product=None, q=product))))
    return section("Wider and narrower codes", html.Ul(links, className="market-codes")) if links else None

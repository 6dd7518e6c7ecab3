"""One lead: its story, what it is worth, where the trade went, how sure that is, and one verdict."""

from typing import Any

from dash import Dash, Input, Output, State, dcc, html
from dash.development.base_component import Component

from tsdash.figures.style import Spec
from tsdash.leads.lead import Held, Lead
from tsdash.reference.products import is_code
from tsdash.store.database import Store
from tsdash.web import shell
from tsdash.web.components import dated_notes
from tsdash.web.components.formatting import period_name
from tsdash.web.components.parts import section
from tsdash.web.links import lead_url, market_url, parse_address, series_url, shifts_url, url
from tsdash.web.pages.lead import story as parts
from tsdash.web.pages.lead import tables, words
from tsdash.web.pages.lead.story import Story
from tsdash.web.triage import panel

PATH = "/lead"
SECTION = "/leads"


def layout(store: Store, query: dict[str, str]) -> Component:
    """The verdict stands beside the story, in view from the start."""
    with store.read() as connection:
        story = Story.load(connection, query)
    run, lead = story.run, story.lead
    side = [
        panel.lead_panel(store, run.id, lead.key),
        duty_card(lead, editable=True),
        _findings_card(story),
        dated_notes.form(store, lead.product, story.origin),
    ]
    body = [html.Div(cards(story), className="stack"), html.Aside(side, className="stack")]
    address = dcc.Store(id="lead-address", data=lead_url(run.id, lead.key))
    return html.Div(
        [_head(story), parts.summary(story), html.Div(body, className="story-body"), address], className="page lead"
    )


def register(app: Dash, store: Store) -> None:
    """A new dated note shows on the chart at once."""

    @app.callback(
        Output("lead-volumes", "figure"),
        Input("dated-notes-changed", "data"),
        State("lead-address", "data"),
        prevent_initial_call=True,
    )
    def show_notes(_changed: Any, address: Any) -> Spec:
        with store.read() as connection:
            return parts.volume_figure(Story.load(connection, parse_address(address)[1]))


def cards(story: Story) -> list[Component]:
    """In the order of a page. The chart that shows the shift comes first."""
    first, second = (parts.volume_card(story), parts.price_card(story))[:: -1 if story.lead.kind == "price" else 1]
    found = (first, tables.balance_card(story), parts.arguments_card(story), second, tables.reporters_card(story))
    return [card for card in found if card is not None]


def duty_card(lead: Lead, editable: bool = False) -> Component | None:
    """The duty at stake, or why there is no figure for it."""
    if lead.flow != "import" or lead.calendar == "undated":
        return None
    if duty := lead.duty:
        text = [
            html.P([html.B(duty.caption), f", since {period_name(duty.period, lead.calendar)}"]),
            html.P(duty.sentence),
        ]
    else:
        text = [html.P("No duty that was entered bears on this lead, so the duty at stake cannot be worked out.")]
    if editable and is_code(lead.product):
        address = url("/duties", product=lead.product, origin=lead.partner)
        text.append(html.P(html.A("See and enter duties", href=address)))
    return section("Duty", html.Div(text, id="lead-duty"))


def _head(story: Story) -> Component:
    run, lead, names = story.run, story.lead, story.names
    about = " · ".join(filter(None, (f"Lead {lead.rank:,}", names.hover(lead.product))))
    title = [html.H1(words.title(lead, names)), html.P(about, title=about, className="muted about")]
    report = "/report" + lead_url(run.id, lead.key)
    tools = [
        html.A("Market", href=market_url(run, lead.product, lead.flow, lead.period), className="button small"),
        html.A("Case report", href=report, download="", id="lead-report", className="button small"),
        shell.queue_pager(),
    ]
    return html.Div([html.Div(title), html.Div(tools, className="row")], className="story-head")


def _findings_card(story: Story) -> Component:
    run, lead = story.run, story.lead
    shifts = [(held.series_id, held.result_rank or 0) for held in lead.held if _is_finding(held)]
    links = [html.A("The fit and wedge of the total", href=series_url(run.id, lead.subject.total_id))]
    if shifts:
        links.append(html.A("The shifts of its series, in the queue", href=shifts_url(run.id, shifts)))
    items = [html.Li(link) for link in links]
    if lead.related:
        codes = [
            html.A(code, href=market_url(run, code, lead.flow, lead.period), title=story.names.hover(code))
            for code in lead.related
        ]
        items.append(html.Li([html.Span("The same story under", className="muted"), *codes], className="row"))
    return section("Look closer", html.Ul(items, className="plain-list"))


def _is_finding(held: Held) -> bool:
    return not held.is_total and held.result_rank is not None

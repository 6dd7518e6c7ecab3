"""The events of a run that is from before leads, by volume. For any other run the address opens its leads."""

from dash.development.base_component import Component
from sqlalchemy import Connection

from tsdash.casework.events import flagged_shifts, group
from tsdash.casework.reporting_changes import crowded_periods
from tsdash.store.casework import findings
from tsdash.store.database import Store
from tsdash.web.components.parts import forward
from tsdash.web.links import url
from tsdash.web.lists import keys
from tsdash.web.lists.index import KeyIndex
from tsdash.web.lists.page import ListPage
from tsdash.web.lists.rendering import render
from tsdash.web.lists.view import View
from tsdash.web.pages.event import words
from tsdash.web.pages.event.loading import requested_run
from tsdash.web.pages.leads.listing import has_leads
from tsdash.web.triage.states import tally_of

PATH = "/events"
TITLE = "Events"


def layout(store: Store, query: dict[str, str]) -> Component:
    """Leads takes the same filters."""
    with store.read() as connection:
        view = View.read(connection, PATH, query, _LIST.filters)
    if view and has_leads(view.run):
        return forward(url("/leads", **{name: text for name, text in view.query.items() if name != "trade"}))
    return _LIST.layout(store, query)


def _draw(connection: Connection, view: View) -> str:
    run = view.run
    flagged = flagged_shifts(connection, run)
    index = KeyIndex(group(flagged), lambda event: event.members)
    events = index.matching(view)
    if view.choice("spread", ("several",)):
        events = [event for event in events if len(event.destinations) > 1]
    paging = view.paging(len(events))
    shown = events[paging.rows]
    found = findings.of_shifts(connection, run.id, [(m.series_id, m.rank) for event in shown for m in event.members])
    return render(
        "events.html",
        view=view,
        paging=paging,
        facets=index.facets,
        rows=[(event, tally_of([found[m.series_id, m.rank] for m in event.members])) for event in shown],
        largest=max((abs(event.volume) for event in events), default=0) or 1.0,
        reporting_changes=crowded_periods(flagged, run.last_period - run.first_period + 1, run.calendar),
        words=words,
    )


def _draw_without_run(connection: Connection, query: dict[str, str]) -> str:
    requested_run(connection, query)  # a link to a run that is gone says so
    return render("no_events.html")


_LIST = ListPage("events", PATH, (*keys.FILTERS, "spread"), _draw, _draw_without_run)
register = _LIST.register

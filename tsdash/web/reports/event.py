"""The case report of an event."""

from dash import html

from tsdash.store.database import Store
from tsdash.web.components.parts import section
from tsdash.web.pages import event as event_page
from tsdash.web.pages.event import words
from tsdash.web.pages.event.loading import requested_event
from tsdash.web.pages.series import charts, story
from tsdash.web.pages.series.answers.happened import what_happened
from tsdash.web.pages.series.answers.sureness import sureness
from tsdash.web.pages.series.case import load
from tsdash.web.pages.series.request import Request
from tsdash.web.reports import record
from tsdash.web.reports.document import Report


def event_report(store: Store, query: dict[str, str]) -> Report:
    with store.read() as connection:
        run, event = requested_event(connection, query)
    series_id, rank = event.anchor
    largest = load(store, Request({}).changed(run=run.id, id=series_id, shift=rank))
    keys = [(member.series_id, member.rank) for member in event.members]
    with store.read() as connection:
        parts = [
            html.P(event.label, className="muted"),
            html.P(words.headline(run, event), className="sentence"),
            *event_page.reporting_notices(connection, run, event),
            *event_page.cards(connection, run, event),
            section(f"The largest member: {story.title(largest)}", *what_happened(largest), *sureness(largest)),
            *charts.main_card(largest),
            *charts.coefficients_card(largest),
            *record.dated_notes(largest.notes),
            record.verdict(connection, run, keys),
            record.sources(connection, run, [series_id for series_id, _ in keys]),
            record.settings(run, words.event_url(run, event)),
        ]
    return Report(f"{event.product} {event.origin} event", words.title(event), parts)

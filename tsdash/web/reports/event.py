"""The case report of an event."""

from dash import html

from tsdash.casework.counterparts import event_counterparts
from tsdash.store.database import Store
from tsdash.web.components.parts import chart, section
from tsdash.web.pages import event as event_page
from tsdash.web.pages.event import figures, tables, words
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
        groups = event_counterparts(connection, run, event)
        balance = figures.flow_figure(event, groups, f"{event.unit} {words.each_period(run.calendar)}")
        over_time = figures.overlay_figure(connection, run, event, groups)
        main = figures.main_group(groups)
        parts = [
            html.P(event.label, className="muted"),
            html.P(words.headline(run, event), id="series-sentence"),
            *event_page.reporting_notices(connection, run, event),
            charts.card(
                "Where the volume went" if event.direction < 0 else "Where the volume came from",
                f"{main.title}. {words.accounted_for(event, main)}" if main else "No opposite shift was found nearby.",
                chart(balance, "The balance of the event as bars.", "event-flow"),
            ),
            charts.card(
                "Over time",
                "The members together, and their closest counterparts.",
                chart(over_time, "The event and its counterparts over time.", "event-overlay"),
            ),
            section("Members", tables.members_table(connection, run, event)),
            section("Counterparts", *(tables.counterparts_section(run, event, group) for group in groups)),
            section(f"The largest member: {story.title(largest)}", *what_happened(largest), *sureness(largest)),
            *charts.main_card(largest),
            *charts.coefficients_card(largest),
            *record.dated_notes(largest.notes),
            record.verdict(connection, run, keys),
            record.sources(connection, run, [series_id for series_id, _ in keys]),
            record.settings(run, words.event_url(run, event)),
        ]
    return Report(f"{event.product} {event.origin} event", words.title(event), parts)

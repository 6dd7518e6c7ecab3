"""The case report of a lead."""

from dash import html

from tsdash.casework.lead_verdicts import lead_states
from tsdash.store.casework import notes
from tsdash.store.database import Store
from tsdash.web.links import lead_url
from tsdash.web.pages import lead as lead_page
from tsdash.web.pages.lead import words
from tsdash.web.pages.lead.story import Story, summary
from tsdash.web.reports import record
from tsdash.web.reports.document import Report


def lead_report(store: Store, query: dict[str, str]) -> Report:
    """All that the page shows, and then the record."""
    with store.read() as connection:
        story = Story.load(connection, query)
        run, lead = story.run, story.lead
        state = lead_states(connection, run, [lead])[lead.key]
        parts = [
            html.P(story.names.hover(lead.product), className="muted"),
            summary(story),
            *(card for card in [lead_page.duty_card(lead)] if card is not None),
            *lead_page.cards(story),
            *record.dated_notes(notes.for_series(connection, lead.product, story.origin)),
            record.verdict_on(connection, state.findings, state),
            record.sources(connection, run, [move.series_id for move in lead.reporters if move.series_id]),
            record.settings(run, lead_url(run.id, lead.key)),
        ]
    return Report(f"{lead.product} {lead.partner} lead", words.title(lead, story.names), parts)

"""Leads as a short list of sentences, for the pages that lead to them."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from tsdash.leads.lead import KINDS, Lead
from tsdash.leads.wording import headline
from tsdash.reference.products import ProductNames
from tsdash.web.links import lead_url


def lead_links(run_id: int, leads: Sequence[Lead], names: ProductNames) -> Component:
    """Each with its kind."""
    items = []
    for lead in leads:
        link = html.A([html.B(names.short(lead.product)), f": {headline(lead)}"], href=lead_url(run_id, lead.key))
        items.append(html.Li([html.Span(KINDS[lead.kind][0], className="badge"), link]))
    return html.Ul(items, className="lead-links")

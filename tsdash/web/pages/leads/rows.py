"""A lead as a row: a sentence, a small picture and its verdict. The queue shows the first few too."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from markupsafe import Markup
from sqlalchemy import Connection

from tsdash.casework.lead_verdicts import LeadState, lead_states
from tsdash.leads.lead import KINDS, Lead
from tsdash.leads.wording import a_period, headline, sureness
from tsdash.runs.leads.stored import load_leads
from tsdash.store.common import chunks
from tsdash.store.lists import queue
from tsdash.store.runs import leads
from tsdash.store.runs.run_reading import Run
from tsdash.web.links import lead_url, url
from tsdash.web.lists import memo, sparkline
from tsdash.web.lists.view import View
from tsdash.web.pages.leads import listing
from tsdash.web.triage.states import Badge, tally_of

FIRST_FEW = 3
_LOOKED_AT = 120  # for open ones; whoever has closed so many works from the list


class LeadRow(NamedTuple):
    """What a template shows of a lead."""

    lead: Lead
    address: str
    name: str
    code: str
    hover: str
    headline: str
    kind: str
    meaning: str
    sureness: str
    a_period: str
    picture: Markup
    state: LeadState
    badge: Badge


class FirstFew(NamedTuple):
    """The best open leads that match the queue's search, and the way to the rest."""

    rows: list[LeadRow]
    total: int
    address: str


def lead_rows(connection: Connection, view: View, lead_keys: Sequence[str]) -> list[LeadRow]:
    """In the order of the keys."""
    run, names = view.run, view.names
    found = load_leads(connection, run.id, lead_keys)
    states = lead_states(connection, run, found)
    return [
        LeadRow(
            lead,
            lead_url(run.id, lead.key),
            names.short(lead.product),
            names.code(lead.product),
            names.hover(lead.product),
            headline(lead),
            *KINDS[lead.kind],
            sureness(lead),
            a_period(lead),
            _picture(lead),
            states[lead.key],
            tally_of([states[lead.key]])[0],
        )
        for lead in found
    ]


def first_few(connection: Connection, view: View) -> FirstFew | None:
    """For the queue with this view. None in a run without leads."""
    run = view.run
    if not run.summary.get("leads"):
        return None
    search = {name: text for name in listing.SEARCH if name != "outside_eu" and (text := view.get(name))}
    if search:
        ranked = [row.key for row in listing.list_leads(connection, replace(view, query=search)).rows]
    else:  # the home page does not wait for the index of all leads
        ranked = leads.first_keys(connection, run.id, _LOOKED_AT)
    best = tuple(ranked[:_LOOKED_AT])
    question = ("first leads", best, view.names, run.summary.get("leads_revision"), queue.triage_stamp(connection))
    rows = memo.parts.get(connection, run, question, lambda: _first_open(connection, view, best))
    place = {name: view.get(name) for name in ("run", "panel", "measure")}
    return FirstFew(rows, len(ranked) if search else run.summary["leads"], url("/leads", **place, **search))


def _first_open(connection: Connection, view: View, ranked: Sequence[str]) -> list[LeadRow]:
    rows: list[LeadRow] = []
    for some in chunks(ranked, 4 * FIRST_FEW):
        rows += (row for row in lead_rows(connection, view, some) if row.state.status != "closed")
        if len(rows) >= FIRST_FEW:
            break
    return rows[:FIRST_FEW]


def lead_marks(
    connection: Connection, run: Run, shifts: Sequence[tuple[int, int]]
) -> dict[tuple[int, int], tuple[int, str]]:
    """By series and rank, the rank and address of the lead that a shift belongs to. One set aside marks nothing."""
    found = leads.holder_of_shifts(connection, run.id, shifts)
    return {shift: (row.rank, lead_url(run.id, row.key)) for shift, row in found.items() if row.aside is None}


def _picture(lead: Lead) -> Markup:
    own, other = (None if line is None else np.array(line, float) for line in lead.picture)
    assert own is not None
    return sparkline.draw_pair(own, other, lead.period - lead.first_period, from_zero=lead.kind != "price")

"""The parts of a lead's page, which its case report shows too."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from dash import html
from dash.development.base_component import Component
from sqlalchemy import Connection

from tsdash.errors import UserError
from tsdash.figures import style
from tsdash.figures.lines import Line, overlay
from tsdash.figures.marks import Mark
from tsdash.figures.style import Spec
from tsdash.figures.timeline import Timeline
from tsdash.leads.fair_price import unit_prices
from tsdash.leads.lead import ASIDES, KINDS, Lead, Move
from tsdash.leads.wording import a_period, sureness
from tsdash.reference.products import ProductNames
from tsdash.runs.leads.stored import load_lead
from tsdash.store.runs.result_reading import Observed, load_observed, load_series
from tsdash.store.runs.run_reading import Run
from tsdash.web.components.chart_marks import chart_marks
from tsdash.web.components.formatting import money, percent, probability
from tsdash.web.components.parts import chart, section
from tsdash.web.lists.view import View
from tsdash.web.pages.lead import words

DRAWN = 5  # gainers with a line of their own
PRICED = 3


@dataclass(frozen=True)
class Story:
    """A lead with what its page needs beside it."""

    run: Run
    lead: Lead
    names: ProductNames
    marks: list[Mark]
    observed: dict[int, Observed]  # of the largest gainers and, for a price, of the subject's series; by id
    gap_note: str | None  # of the subject

    @classmethod
    def load(cls, connection: Connection, query: Mapping[str, str]) -> Self:
        """Of the lead that an address names."""
        view = View.read(connection, "/lead", query, ["id"])
        lead = load_lead(connection, view.run.id, view.get("id")) if view else None
        if view is None or lead is None:
            raise UserError("There is no such lead in this run. A change of duties may have ended it: see Leads.")
        marks = chart_marks(
            connection, Timeline(lead.first_period, lead.calendar), lead.flow, lead.product, _origin(lead)
        )
        ids = [gainer.total_id for gainer in lead.gainers[:PRICED]]
        ids += [move.series_id for move in lead.reporters if move.series_id and lead.kind == "price"]
        total = load_series(connection, view.run.id, lead.subject.total_id)
        observed = load_observed(connection, view.run.id, ids)
        return cls(view.run, lead, view.names, marks, observed, total.gap_note if total else None)

    @property
    def origin(self) -> str:
        """That of the dated notes which bear on the lead."""
        return _origin(self.lead)

    def name(self, move: Move) -> str:
        """Of the subject or a gainer."""
        return words.mover_name(self.lead, move, self.names)

    def colour(self, move: Move) -> str | None:
        """Of its line; None for a gainer without one."""
        if move == self.lead.subject:
            return style.direction_colour(self.lead.direction)
        return dict(zip(self.lead.gainers[:DRAWN], style.PALETTE, strict=False)).get(move)


def summary(story: Story) -> Component:
    """What happened, and what it is worth."""
    lead = story.lead
    kind, meaning = KINDS[lead.kind]
    text = [
        html.P(f"{words.what_happened(lead)} {words.where_it_went(lead)}", id="lead-sentence", className="sentence"),
        html.P([html.Span(kind, className="badge"), f" {meaning} It is a lead, never proof of fraud."]),
        html.P(words.periods_compared(lead), className="hint"),
        html.P(f"Set aside. {ASIDES[lead.aside]}", className="notice warn") if lead.aside else None,
    ]
    stats = [(money(lead.money, lead.currency), f"at stake {a_period(lead)}")] if lead.money is not None else []
    if lead.duty and lead.duty.high is not None:
        amounts = dict.fromkeys(money(amount, lead.currency) for amount in (lead.duty.low, lead.duty.high))
        stats.append(("–".join(amounts), f"in duty {a_period(lead)}"))
    stats.append((sureness(lead).capitalize(), "evidence"))
    figures = [html.Div([html.B(figure), html.Span(name)], className="stat") for figure, name in stats]
    return html.Div([html.Div(text), html.Div(figures, id="lead-stats", className="stats")], className="lead-summary")


def volume_figure(story: Story) -> Spec:
    """The subject and its gainers, with the subject's means before and after."""
    lead = story.lead
    moves = (lead.subject, *lead.gainers[:DRAWN])
    lines = [Line(_label(story, move), np.array(move.line, float), story.colour(move)) for move in moves]
    if lead.kind == "price":  # its volume has not fallen
        lines = [lines[0]._replace(colour=style.OBSERVED)]
    if len(lead.gainers) > 1:
        together = np.array(lead.picture[1], float)
        lines.insert(1, Line("All gainers", together, style.RISE, strong=True))
    figure = _overlay(story, lines, words.volumes_of(lead).name)
    if lead.kind != "price":
        timeline, look = _timeline(story), {"color": story.colour(lead.subject), "width": 1, "dash": "dot"}
        for (first, last), level in zip((lead.before, lead.after), words.levels(lead, lead.subject), strict=True):
            x0, x1 = timeline.points([timeline.position(first) - 0.5, timeline.position(last) + 0.5])
            figure["layout"]["shapes"].append(
                {"type": "line", "x0": x0, "x1": x1, "y0": level, "y1": level, "line": look}
            )
    return figure


def price_figure(story: Story) -> Spec | None:
    """The subject's price and those of its largest gainers, against the fair price."""
    lead = story.lead
    if lead.prices is None:
        return None
    lines = [
        Line(_label(story, lead.subject), np.array(lead.prices.own, float), story.colour(lead.subject)),
        Line("Fair price", np.array(lead.prices.fair, float), style.INK, strong=True),
    ]
    for gainer in lead.gainers[:PRICED]:
        if seen := story.observed.get(gainer.total_id):
            lines.append(Line(_label(story, gainer), unit_prices(seen.mass, seen.value), story.colour(gainer)))
    figure = _overlay(story, lines, words.volumes_of(lead).price_name)
    figure["layout"]["yaxis"]["rangemode"] = "normal"
    return figure


def volume_card(story: Story) -> Component:
    """The lines over time."""
    lead = story.lead
    alt = (
        "The volume over time." if lead.kind == "price" else f"{words.what_happened(lead)} {words.where_it_went(lead)}"
    )
    gaps = [html.P(story.gap_note, className="hint")] if story.gap_note else []
    title = "Volume" if lead.kind == "price" else "Over time"
    return section(title, *gaps, chart(volume_figure(story), alt, "lead-volumes"))


def price_card(story: Story) -> Component | None:
    """None without a market to compare with."""
    figure, prices = price_figure(story), story.lead.prices
    if figure is None or prices is None:
        return None
    was, now = (percent(100 * ratio) for ratio in (prices.ratio_before, prices.ratio_after))
    text = f"The price of {story.name(story.lead.subject)} was {was} of the fair price before, and {now} after."
    hint = html.P(f"{text} The fair price is where the market stands; no one origin moves it much.", className="hint")
    return section("Prices", hint, chart(figure, text, "lead-prices"))


def arguments_card(story: Story) -> Component:
    """What speaks for the lead, and what against."""
    lead, sides = story.lead, []
    for name, lines in (("for", lead.lines_for), ("against", lead.lines_against)):
        said = html.Ul([html.Li(line) for line in lines]) if lines else html.P("Nothing was found.", className="muted")
        sides.append(html.Div([html.H2(f"Speaks {name}", className="card-title"), said], id=f"lead-{name}"))
    method = (
        f"The evidence is {lead.evidence:.2f} on a scale from 0 to 1. It says how clearly the figures show "
        "this pattern, allowing for matches by chance, and not how likely fraud is. "
        f"The shift taken alone has a p-value of {probability(lead.p_value)}."
    )
    how = html.Details([html.Summary(f"Why the evidence is called {sureness(lead)}"), html.P(method)], className="hint")
    return html.Section([html.Div(sides, className="side-by-side arguments"), how], className="card")


def _origin(lead: Lead) -> str:
    return lead.partner if lead.flow == "import" else ""


def _label(story: Story, move: Move) -> str:
    name = story.name(move)
    return name if len(name) <= 40 else name[:39] + "…"


def _timeline(story: Story) -> Timeline:
    return Timeline(story.lead.first_period, story.lead.calendar)


def _overlay(story: Story, lines: list[Line], unit: str) -> Spec:
    timeline, lead = _timeline(story), story.lead
    shift = timeline.position(lead.period)
    return overlay(lines, timeline, unit=unit, marks=story.marks, shift=shift, direction=lead.direction, height=310)

"""A lead's balance and its reporters."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from tsdash.leads.lead import Move, ReporterMove
from tsdash.leads.wording import a_period
from tsdash.reference.countries import country_name
from tsdash.web.components.changes import bar_scale, from_to, heading_row, scrolling, swatch
from tsdash.web.components.formatting import number, plural
from tsdash.web.components.parts import section
from tsdash.web.links import market_url, series_url
from tsdash.web.pages.lead import words
from tsdash.web.pages.lead.story import Story

REPORTERS_SHOWN = 8


def balance_card(story: Story) -> Component | None:
    """The subject, each gainer and the rest, which add up to the change of the whole market."""
    run, lead, balance = story.run, story.lead, story.lead.balance
    if balance is None:
        return None
    volumes, moves, by_code = words.volumes_of(lead), (lead.subject, *lead.gainers), lead.kind == "code"
    role = "Code" if by_code else "Origin" if lead.flow == "import" else "Destination"
    others = f"All other {role.lower()}s" + " outside it" * bool(balance.union)
    rest = [("Inside the customs union", balance.union)] * bool(balance.union) + [(others, balance.others)]
    scale = bar_scale([*(move.change for move in moves), *(change for _, change in rest), balance.market])
    priced = any(move.before.price or move.after.price for move in moves)

    def of_move(move: Move) -> Component:
        link = html.A(story.name(move), href=series_url(run.id, move.total_id), title=story.names.hover(move.product))
        cells = [*map(volumes.cell, words.levels(lead, move)), *volumes.change_cells(move.change, scale)]
        price = from_to(number(move.before.price), number(move.after.price))
        return html.Tr([html.Th([swatch(story.colour(move)), link], scope="row"), *cells, *[price] * priced])

    def of_sum(name: Any, change: float, look: str) -> Component:
        cells = [html.Th(name, scope="row", colSpan=3), *volumes.change_cells(change, scale), *[html.Td()] * priced]
        return html.Tr(cells, className=look)

    market = html.A("The whole market", href=market_url(run, lead.product, lead.flow, lead.period))
    whole = f"All of the heading {'from' if lead.flow == 'import' else 'to'} {country_name(lead.partner)}"
    rows = [
        *map(of_move, moves),
        *(of_sum([swatch(None), name], change, "muted") for name, change in rest),
        of_sum(whole if by_code else market, balance.market, "sum"),
    ]
    head = heading_row(role, "Before", "After", "Change", "", *[f"Price, {volumes.price_name}"] * priced)
    hint = f"In {volumes.name} {a_period(lead)}. The changes add up to the last row."
    title = "Where the trade went" if lead.direction < 0 else "The rest of the market"
    return section(title, html.P(hint, className="hint"), scrolling(title, [head, html.Tbody(rows)], id="lead-balance"))


def reporters_card(story: Story) -> Component | None:
    """The same story in each country that reports it; None where there is only one."""
    run, lead = story.run, story.lead
    if len(lead.reporters) < 2:
        return None
    volumes, role = words.volumes_of(lead), "destination" if lead.flow == "import" else "origin"
    scale = bar_scale(change for move in lead.reporters for change in (move.after - move.before, move.gained))
    more = ["Gainers", ""] if lead.gainers else [f"Price, {volumes.price_name}"] if lead.kind == "price" else []

    def row(move: ReporterMove) -> Component:
        market = market_url(run, lead.product, lead.flow, lead.period, move.reporter)
        address = series_url(run.id, move.series_id) if move.series_id else market
        cells = [*map(volumes.cell, (move.before, move.after)), *volumes.change_cells(move.after - move.before, scale)]
        if lead.gainers:
            cells += volumes.change_cells(move.gained, scale)
        elif lead.kind == "price":
            cells.append(from_to(*(number(_price(story, move, side)) for side in (lead.before, lead.after))))
        return html.Tr([html.Th(html.A(country_name(move.reporter), href=address), scope="row"), *cells])

    def table(name: str, moves: tuple[ReporterMove, ...]) -> Component:
        head = heading_row(role.capitalize(), "Before", "After", "Change", "", *more)
        return scrolling(name, [head, html.Tbody([row(move) for move in moves])])

    title, rest = f"{role.capitalize()}s", lead.reporters[REPORTERS_SHOWN:]
    beside = ", and beside it the change of the gainers there" * bool(lead.gainers)
    parts = [
        html.P(f"{story.name(lead.subject)} in {volumes.name} {a_period(lead)}{beside}.", className="hint"),
        table(title, lead.reporters[:REPORTERS_SHOWN]),
    ]
    if rest:
        smaller = [html.Summary(plural(len(rest), f"smaller {role}")), table(f"Smaller {role}s", rest)]
        parts.append(html.Details(smaller))
    return section(title, html.Div(parts, id="lead-reporters"))


def _price(story: Story, move: ReporterMove, side: tuple[int, int]) -> float | None:
    if (seen := story.observed.get(move.series_id or 0)) is None:
        return None
    periods = slice(side[0] - seen.first_period, side[1] - seen.first_period + 1)
    mass, value = seen.mass[periods], seen.value[periods]
    traded = (mass > 0) & (value > 0)
    return float(value[traded].sum() / mass[traded].sum()) if traded.any() else None

"""The charts of a market. A partner has the same colour in each, and in the table."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from tsdash.figures import style
from tsdash.figures.lines import Line, overlay
from tsdash.figures.markets import Band, Node, flow_picture, stacked
from tsdash.figures.marks import Mark
from tsdash.figures.style import Spec
from tsdash.figures.timeline import Timeline
from tsdash.leads.fair_price import fair_price, fair_price_apart, unit_prices
from tsdash.reference.countries import country_name
from tsdash.web.components.changes import Volumes
from tsdash.web.pages.market.comparing import Comparison, Partner
from tsdash.web.pages.market.trade import added

NAMED = len(style.PALETTE) - 1  # its last colour is grey
PRICED = 5
REPORTERS_NAMED = 8


class Layer(NamedTuple):
    """One partner, or several that are drawn as one."""

    name: str
    colour: str
    partners: list[Partner]
    alone: bool = True
    in_union: bool = False  # it would dwarf the others, so the charts leave it out at first


def layers(comparison: Comparison) -> list[Layer]:
    """Colours go to the largest partners and to those that changed most. Trade that pays no duty is one layer."""
    inside = [partner for partner in comparison.partners if comparison.has_both_sides and partner.in_union]
    totals = np.nansum(comparison.market.partners.figures(comparison.measure), axis=1)
    apart = [partner for partner in comparison.partners if not (inside and partner.in_union)]
    apart.sort(key=lambda partner: -totals[partner.row])  # over all periods, so that colours stay as the month moves
    movers = sorted(apart, key=lambda partner: -np.nan_to_num(abs(partner.standing.change)))[: NAMED // 2]
    chosen = list(dict.fromkeys(partner.row for partner in (*movers, *apart)))[:NAMED]
    named = zip((partner for partner in apart if partner.row in chosen), style.PALETTE, strict=False)
    found = [
        *(Layer(country_name(partner.key.partner) or "All", colour, [partner]) for partner, colour in named),
        Layer("Others", style.PALETTE[-1], [partner for partner in apart if partner.row not in chosen], alone=False),
        Layer("Customs union", style.FRAME, inside, alone=False, in_union=True),
    ]
    return [layer for layer in found if layer.partners]


def stack_figure(comparison: Comparison, drawn: Sequence[Layer], volumes: Volumes, marks: Sequence[Mark]) -> Spec:
    """The partners' volumes on top of each other."""
    figures, timeline = comparison.market.partners.figures(comparison.measure), timeline_of(comparison)
    bands = [
        Band(one.name, added(figures[[part.row for part in one.partners]]), one.colour, not one.in_union)
        for one in drawn
    ]
    return stacked(bands, timeline, unit=volumes.name, chosen=timeline.position(comparison.period), marks=marks)


def price_figure(
    comparison: Comparison, drawn: Sequence[Layer], volumes: Volumes, marks: Sequence[Mark]
) -> Spec | None:
    """The largest partners' unit prices, and the fair price among those that are shown apart."""
    trade, timeline = comparison.market.partners, timeline_of(comparison)
    prices = unit_prices(trade.mass, trade.value)
    alone = [layer for layer in drawn if layer.alone and np.isfinite(prices[layer.partners[0].row]).any()]
    if not alone:
        return None
    lines = [Line(layer.name, prices[layer.partners[0].row], layer.colour) for layer in alone[:PRICED]]
    outside = [partner.row for partner in comparison.everyone if not partner.in_union]
    fair = fair_price_apart(trade.mass[outside], trade.value[outside], fair_price(trade.mass, trade.value))
    if np.isfinite(fair).any():
        lines.insert(0, Line("Fair price", fair, style.INK))
    shift = timeline.position(comparison.period)
    figure = overlay(lines, timeline, unit=volumes.price_name, marks=marks, shift=shift, height=340)
    figure["layout"]["yaxis"]["rangemode"] = "normal"
    return figure


def flow_figures(
    comparison: Comparison,
    flow: str,
    drawn: Sequence[Layer],
    volumes: Volumes,
    partner_url: Callable[[Partner], str],
    reporter_url: Callable[[str], str],
) -> list[Spec]:
    """Before and after, at one scale. Goods run from left to right."""
    drawn = [layer for layer in drawn if not layer.in_union]
    layer_of = {partner.key.partner: place for place, layer in enumerate(drawn) for partner in layer.partners}
    sides = comparison.flows(layer_of)
    named = _largest_reporters(sides)
    partners = [Node(one.name, one.colour, partner_url(one.partners[0]) if one.alone else "") for one in drawn]
    reporters = [Node(country_name(code), style.MUTED, reporter_url(code)) for code in named]
    reporters.append(Node("Others", style.MUTED))
    imports, figures = flow == "import", []
    for side in sides:
        ribbons: dict[tuple[int, int], float] = defaultdict(float)
        for (partner, reporter), volume in side.items():
            layer, place = layer_of[partner], named.index(reporter) if reporter in named else len(named)
            ribbons[(layer, place) if imports else (place, layer)] += volume
        sources, targets = (partners, reporters) if imports else (reporters, partners)
        largest = max(sum(one.values()) for one in sides)
        figures.append(flow_picture(ribbons, sources, targets, unit=volumes.name, largest=largest, by_source=imports))
    return figures


def _largest_reporters(sides: Sequence[dict[tuple[str, str], float]]) -> list[str]:
    sizes: dict[str, float] = defaultdict(float)
    for side in sides:
        for (_, reporter), volume in side.items():
            sizes[reporter] += volume
    return sorted(sizes, key=sizes.__getitem__, reverse=True)[:REPORTERS_NAMED]


def timeline_of(comparison: Comparison) -> Timeline:
    """The run's window."""
    return Timeline(comparison.run.first_period, comparison.run.calendar)

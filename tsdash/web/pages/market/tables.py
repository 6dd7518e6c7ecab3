"""Volumes, shares and prices before and after."""

from collections.abc import Callable, Mapping

import numpy as np
from dash import html
from dash.development.base_component import Component

from tsdash.reference.countries import country_name
from tsdash.web.components.changes import Volumes, bar_scale, from_to, heading_row, scrolling, swatch
from tsdash.web.components.formatting import number, percent
from tsdash.web.pages.market.comparing import Comparison, Partner, Standing

OUTSIDE, UNION = "Outside the customs union", "Inside the customs union"
LISTED, LISTED_INSIDE = 12, 5


def partners_table(
    comparison: Comparison,
    title: str,
    volumes: Volumes,
    colours: Mapping[int, str],
    address: Callable[[Partner], str],
    everyone: bool,
    everyone_url: str,
) -> Component:
    """The largest partners, those with a colour, and the sum of the rest; or everyone that traded."""
    whole = comparison.together(comparison.partners)
    traded = [partner for partner in comparison.partners if partner.standing.size]
    inside, outside = ([partner for partner in traded if partner.in_union == side] for side in (True, False))
    split = bool(inside and outside)
    groups = [(OUTSIDE, outside, LISTED), (UNION, inside, LISTED_INSIDE)] if split else [("", traded, LISTED)]
    bodies: list[list[tuple[object, Standing, str]]] = []
    for name, partners, count in groups:
        listed = [one for place, one in enumerate(partners) if everyone or place < count or one.row in colours]
        rows: list[tuple[object, Standing, str]] = [(name, comparison.together(partners), "sum")] if name else []
        for one in listed:
            link = html.A(country_name(one.key.partner), href=address(one))
            rows.append(([swatch(colours.get(one.row)), link], one.standing, ""))
        shown = {one.row for one in listed}
        if rest := [one for one in partners if one.row not in shown]:
            rows.append(
                ([swatch(None), html.A(f"{len(rest)} more", href=everyone_url)], comparison.together(rest), "muted")
            )
        bodies.append(rows)
    bodies.append([("Together", whole, "sum")])
    scale = bar_scale(standing.change for rows in bodies for _, standing, _ in rows)
    priced = bool(np.isfinite(np.fmax(whole.price_before, whole.price_after)))

    def line(name: object, one: Standing, look: str) -> Component:
        shares = (
            percent(100 * part / total if total else None)
            for part, total in ((one.before, whole.before), (one.after, whole.after))
        )
        cells = [volumes.cell(one.before), volumes.cell(one.after), *volumes.change_cells(one.change, scale)]
        prices = [from_to(number(one.price_before), number(one.price_after))] if priced else []
        return html.Tr([html.Th(name, scope="row"), *cells, from_to(*shares), *prices], className=look or None)  # type: ignore[arg-type]

    head = heading_row(title, "Before", "After", "Change", "", "Share", *[f"Price, {volumes.price_name}"] * priced)
    parts = [head, *(html.Tbody([line(*row) for row in rows]) for rows in bodies)]
    return scrolling(f"{title}s before and after", parts, id="market-partners")

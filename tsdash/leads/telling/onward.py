"""The other leg of a detour: into the new origin, or on from the new destination."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tsdash.leads.averages import means
from tsdash.leads.lead import Lead
from tsdash.leads.wording import SPOKEN_OF, a_period
from tsdash.reference.countries import country_name
from tsdash.reference.formatting import money, quantity

_RISE = 1.25  # more than a total's usual move from one year to the next


class Onward(NamedTuple):
    """Trade between two other countries, by period: in mass, or in value where there is no unit."""

    product: str
    figures: Mapping[int, float | None]
    unit: str | None
    currency: str | None


def with_onward(lead: Lead, look_up: Callable[[str, str, str], Onward | None]) -> Lead:
    """The lead with a line on each such leg that `look_up(product, origin, destination)` knows."""
    for gainer in lead.gainers[:SPOKEN_OF] if lead.kind != "code" else ():
        route = (gainer.partner, lead.partner) if lead.flow == "export" else (lead.partner, gainer.partner)
        if (onward := look_up(lead.product, *route)) is None:
            continue
        before, after = (
            float(means(np.array([onward.figures.get(period) for period in range(first, last + 1)], float)))
            for first, last in (lead.before, lead.after)
        )
        if not np.isfinite(before + after):
            continue
        old, new = (
            quantity(one, onward.unit) if onward.unit else money(one, onward.currency) for one in (before, after)
        )
        goods = "" if onward.product == lead.product else f" of {onward.product}"
        subject = f"Exports{goods} from {country_name(route[0])} to {country_name(route[1])}"
        change = f"from {old} to {new} {a_period(lead)}"
        if after > _RISE * before:
            lead = replace(lead, lines_for=(*lead.lines_for, f"{subject} rose too: {change}."))
        else:
            lead = replace(lead, lines_against=(*lead.lines_against, f"{subject} did not rise much: {change}."))
    return lead

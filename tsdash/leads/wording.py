"""A lead in a sentence."""

from collections.abc import Sequence

from tsdash.leads.lead import Lead, Move
from tsdash.reference.countries import country_name
from tsdash.reference.formatting import money, percent, period_name, quantity

SPOKEN_OF = 4  # gainers, in the lines for and against
_NAMED = 3  # in a headline


def headline(lead: Lead) -> str:
    """What follows the product's name: "China −14,900 t a month from May 2018; Thailand and Vietnam up"."""
    partner, since = country_name(lead.partner), period_name(lead.period, lead.calendar)
    if lead.kind == "price" and lead.prices:
        fall = percent(100 * (1 - lead.prices.ratio_after / lead.prices.ratio_before))
        return f"{partner}'s price fell {fall} against the market from {since}"
    subject = f"exports to {partner}" if lead.flow == "export" else partner
    sentence = f"{subject} {volume_text(lead, lead.subject.change)} {a_period(lead)} from {since}"
    if not lead.gainers:
        return sentence
    return f"{sentence}; {gainer_names(lead, lead.gainers)} up"


def sureness(lead: Lead) -> str:
    """The evidence in a word: how clear the pattern is in the figures, not how likely fraud is."""
    return "strong" if lead.evidence >= 0.9 else "fair" if lead.evidence >= 0.7 else "weak"


def gainer_name(lead: Lead, gainer: Move) -> str:
    """What sets the gainer apart from the subject."""
    return f"code {gainer.product}" if lead.kind == "code" else country_name(gainer.partner)


def gainer_names(lead: Lead, gainers: Sequence[Move]) -> str:
    """As in "Thailand and Vietnam", or "codes 7604, 7605, 7606 and 2 more"."""
    names = [gainer.product if lead.kind == "code" else country_name(gainer.partner) for gainer in gainers]
    if len(names) > _NAMED + 1:
        names[_NAMED:] = [f"{len(names) - _NAMED} more"]
    return f"code{'s' * (len(names) > 1)} {listed(names)}" if lead.kind == "code" else listed(names)


def volume_text(lead: Lead, change: float) -> str:
    """A change in the lead's volume, with its sign and unit."""
    if lead.measure == "mass":
        return quantity(change, lead.unit, sign=True)
    return money(change, lead.currency, sign=True)


def period_noun(lead: Lead) -> str:
    """Month, quarter or period."""
    return "period" if lead.calendar == "undated" else lead.calendar


def a_period(lead: Lead) -> str:
    """As in "14 t a month"."""
    return f"a {period_noun(lead)}"


def listed(names: Sequence[str]) -> str:
    """A, B and C."""
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))

"""A lead as the pages tell it. `tsdash.leads.wording` has the words that exports share."""

from tsdash.leads.lead import Lead, Move
from tsdash.leads.wording import a_period, gainer_name, listed, period_noun
from tsdash.reference.countries import country_name
from tsdash.reference.products import ProductNames
from tsdash.web.components.changes import Volumes, span_name
from tsdash.web.components.formatting import growth, money, number, percent, period_name

_NAMED = 5


def volumes_of(lead: Lead) -> Volumes:
    """In the lead's unit."""
    return Volumes(lead.measure, lead.unit, lead.currency)


def title(lead: Lead, names: ProductNames) -> str:
    """Tyres for buses or lorries from China."""
    if not lead.partner:
        return names.short(lead.product)
    way = ", exported to" if lead.flow == "export" else " from"
    return f"{names.short(lead.product)}{way} {country_name(lead.partner)}"


def mover_name(lead: Lead, move: Move, names: ProductNames) -> str:
    """What tells the subject and the gainers apart."""
    if lead.kind != "code":
        return country_name(move.partner) or names.short(move.product)
    return " ".join(dict.fromkeys(filter(None, (names.code(move.product), names.short(move.product)))))


def what_happened(lead: Lead) -> str:
    """The subject's shift, in observed figures."""
    since, subject, volumes = period_name(lead.period, lead.calendar), lead.subject, volumes_of(lead)
    if lead.kind == "price" and lead.prices:
        old, new = (number(side.price) for side in (subject.before, subject.after))
        was, now = (percent(100 * ratio) for ratio in (lead.prices.ratio_before, lead.prices.ratio_after))
        return (
            f"From {since}, the price went from {old} to {new} {volumes.price_name}: "
            f"from {was} of the fair price to {now}."
        )
    before, after = levels(lead, subject)
    change = f" ({growth(100 * subject.change / before)})" if before > 0 else ""
    return (
        f"From {since}, {lead.flow}s {'fell' if lead.direction < 0 else 'rose'} from {volumes.text(before)} "
        f"to {volumes.text(after)} {a_period(lead)}{change}."
    )


def where_it_went(lead: Lead) -> str:
    """What took up the fall, or what is missing."""
    if lead.kind == "price":
        return f"At the old ratio, the value would be {money(lead.money, lead.currency)} {a_period(lead)} higher."
    if not lead.gainers or not lead.balance:
        return "No rise elsewhere matches it." if lead.direction < 0 else "No fall elsewhere matches it."
    names = [gainer_name(lead, gainer) for gainer in lead.gainers]
    if len(names) > _NAMED + 1:
        names[_NAMED:] = [f"{len(names) - _NAMED} more"]
    gained, lost = lead.balance.gainers, -lead.balance.subject
    share = "more than the fall" if gained > 1.005 * lost else f"{percent(100 * lead.balance.taken_up)} of the fall"
    who = listed(names) if lead.flow == "import" else f"Exports to {listed(names)}"
    together = " together" * (len(names) > 1)
    return f"{who[:1].upper()}{who[1:]} rose by {volumes_of(lead).text(gained)}{together}, which is {share}."


def periods_compared(lead: Lead) -> str:
    """Names the periods behind every figure, and any doubt about the start."""
    before, after = (span_name(*side, lead.calendar) for side in (lead.before, lead.after))
    text = f"The figures are means of the observed {period_noun(lead)}s: {before} before, and {after} after."
    if lead.earliest == lead.latest:
        return text
    first, last = (period_name(period, lead.calendar) for period in (lead.earliest, lead.latest))
    when = f"in {first} or {last}" if lead.latest - lead.earliest == 1 else f"at any time from {first} to {last}"
    return f"{text} It may have begun {when}."


def levels(lead: Lead, move: Move) -> tuple[float, float]:
    """The volume before and after."""
    before, after = (getattr(side, lead.measure) or 0.0 for side in (move.before, move.after))
    return before, after

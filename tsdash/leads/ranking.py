"""What only a whole panel can say of its leads: which repeat another, which may be chance, and their order."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from tsdash.leads.finding import Found
from tsdash.leads.heading import HEADING_DIGITS, is_code
from tsdash.leads.lead import Lead
from tsdash.reference.aggregates import ALL_PRODUCTS

Kept = TypeVar("Kept")

_FALSE_SHARE = 0.05  # of the leads, as in the queue


def rank(batches: Iterable[Found], keep: Callable[[Lead], Kept]) -> list[Kept]:
    """What `keep` makes of each lead, the best first. So a caller need not hold them all in memory."""
    tested = 0

    def leads() -> Iterator[tuple[Lead, float]]:
        nonlocal tested
        for batch in batches:
            tested += batch.tested
            yield from batch.leads

    found = [(_order(lead), p_value, keep(lead)) for lead, p_value in _without_repeats(leads())]
    # Benjamini-Hochberg: the more totals were tested in vain, the clearer a lead must be.
    p_values = enumerate(sorted(p_value for _, p_value, _ in found), start=1)
    limit = max((p_value for count, p_value in p_values if p_value <= _FALSE_SHARE * count / tested), default=-1)
    return [kept for _, p_value, kept in sorted(found, key=lambda one: one[0]) if p_value <= limit]


def _without_repeats(leads: Iterable[tuple[Lead, float]]) -> Iterator[tuple[Lead, float]]:
    """A whole panel's leads, without those of a chapter or of all products that a heading tells already."""
    chapters = []
    told: dict[tuple[str, str, str, int], list[tuple[str, int]]] = defaultdict(list)
    for lead, p_value in leads:
        if lead.product == ALL_PRODUCTS or (is_code(lead.product) and len(lead.product) < HEADING_DIGITS):
            chapters.append((lead, p_value))
        else:
            told[lead.flow, lead.partner, lead.topic, lead.direction].append((lead.product, lead.period))
            yield lead, p_value
    for lead, p_value in sorted(chapters, key=lambda one: (one[0].product == ALL_PRODUCTS, _order(one[0]))):
        prefix = "" if lead.product == ALL_PRODUCTS else lead.product
        others = told[lead.flow, lead.partner, lead.topic, lead.direction]
        if not any(code.startswith(prefix) and lead.is_near(period) for code, period in others):
            others.append((lead.product, lead.period))
            yield lead, p_value


def _order(lead: Lead) -> tuple[bool, float, str, str, str, int, str, int]:
    """Sorts leads by rank. Ties go by name, so that the order depends on nothing but the trade."""
    name = lead.flow, lead.product, lead.partner, lead.period, lead.kind, lead.subject.total_id
    return lead.aside is not None, -lead.score, *name

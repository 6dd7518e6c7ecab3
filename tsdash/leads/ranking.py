"""What only a whole panel can say of its leads: which repeat another, which may be chance, and their order."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from tsdash.leads.finding import Found
from tsdash.leads.heading import HEADING_DIGITS, is_code
from tsdash.leads.lead import Lead
from tsdash.leads.steps import EVEN_ODDS
from tsdash.reference.aggregates import ALL_PRODUCTS

Kept = TypeVar("Kept")

_FALSE_SHARE = 0.05  # of the leads, as in the queue


def rank(batches: Iterable[Found], keep: Callable[[Lead], Kept]) -> list[Kept]:
    """What `keep` makes of each lead, the best first. So a caller need not hold them all in memory."""
    tested = 0

    def leads() -> Iterator[Lead]:
        nonlocal tested
        for batch in batches:
            tested += batch.tested
            yield from batch.leads

    found = [(_order(lead), _chance(lead), keep(lead)) for lead in _without_repeats(leads())]
    # Benjamini-Hochberg: the more totals were tested in vain, the clearer a lead must be.
    chances = enumerate(sorted(chance for _, chance, _ in found), start=1)
    limit = max((chance for count, chance in chances if chance <= _FALSE_SHARE * count / tested), default=-1)
    return [kept for _, chance, kept in sorted(found, key=lambda one: one[0]) if chance <= limit]


def _chance(lead: Lead) -> float:
    """The p-value of its shift, or the lower one that the shift and its gainers are worth together."""
    return min(lead.p_value, EVEN_ODDS * (1 / lead.evidence - 1))


def _without_repeats(leads: Iterable[Lead]) -> Iterator[Lead]:
    """A whole panel's leads, without those of a chapter or of all products that a heading tells already."""
    chapters: list[Lead] = []
    told: dict[tuple[str, str, str, int], list[tuple[str, int]]] = defaultdict(list)
    for lead in leads:
        if lead.product == ALL_PRODUCTS or (is_code(lead.product) and len(lead.product) < HEADING_DIGITS):
            chapters.append(lead)
        else:
            told[lead.flow, lead.partner, lead.topic, lead.direction].append((lead.product, lead.period))
            yield lead
    for lead in sorted(chapters, key=lambda lead: (lead.product == ALL_PRODUCTS, _order(lead))):
        prefix = "" if lead.product == ALL_PRODUCTS else lead.product
        others = told[lead.flow, lead.partner, lead.topic, lead.direction]
        if not any(code.startswith(prefix) and lead.is_near(period) for code, period in others):
            others.append((lead.product, lead.period))
            yield lead


def _order(lead: Lead) -> tuple[bool, float, str, str, str, int, str, int]:
    """Sorts leads by rank. Ties go by name, so that the order depends on nothing but the trade."""
    name = lead.flow, lead.product, lead.partner, lead.period, lead.kind, lead.subject.total_id
    return lead.aside is not None, -lead.score, *name

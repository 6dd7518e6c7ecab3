"""The leads of a panel, heading by heading. Each story is told once."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from tsdash.leads.heading import HEADING_DIGITS, Heading, Knowledge, is_code, means, nested
from tsdash.leads.lead import Lead
from tsdash.leads.stories import Story, find_stories
from tsdash.leads.telling.asides import explained_by_code_change
from tsdash.leads.telling.figures import tell
from tsdash.reference.aggregates import ALL_PRODUCTS

_MOST_OF_PARENT = 2 / 3  # a child that makes this much of its parent's change is the story


def find_leads(headings: Sequence[Heading], knowledge: Knowledge) -> list[Lead]:
    """The leads of headings that share a window. It touches no database, so any machine can do it."""
    leads = []
    for heading, found in zip(headings, find_stories(headings, knowledge), strict=True):
        stories = [story for story in found if not explained_by_code_change(heading, story, knowledge)]
        told = _told_once(heading, _without_gainers(heading, stories))
        leads += [tell(heading, story, folded, knowledge) for story, folded in told]
    return leads


def without_repeats(leads: Iterable[Lead]) -> Iterator[Lead]:
    """A whole panel's leads, without those of a chapter or of all products that a heading tells already."""
    chapters: list[Lead] = []
    told: dict[tuple[str, str, str, int], list[tuple[str, int]]] = defaultdict(list)
    for lead in leads:
        if lead.product == ALL_PRODUCTS or (is_code(lead.product) and len(lead.product) < HEADING_DIGITS):
            chapters.append(lead)
        else:
            told[lead.flow, lead.partner, lead.topic, lead.direction].append((lead.product, lead.period))
            yield lead
    for lead in sorted(chapters, key=lambda lead: (lead.product == ALL_PRODUCTS, order(lead))):
        prefix = "" if lead.product == ALL_PRODUCTS else lead.product
        others = told[lead.flow, lead.partner, lead.topic, lead.direction]
        if not any(code.startswith(prefix) and lead.is_near(period) for code, period in others):
            others.append((lead.product, lead.period))
            yield lead


def order(lead: Lead) -> tuple[bool, float, str, str, str, int, str, int]:
    """Sorts leads by rank. Ties go by name, so that the order depends on nothing but the trade."""
    name = lead.flow, lead.product, lead.partner, lead.period, lead.kind, lead.subject.total_id
    return lead.aside is not None, -lead.score, *name


def _without_gainers(heading: Heading, stories: Sequence[Story]) -> list[Story]:
    """A rise that is a gainer in one story is no second one, nor is the same rise in its parent or child."""
    totals = heading.totals
    gains = defaultdict(list)
    for story in stories:
        for row in story.match.gainers:
            gains[totals.partners[row]].append((totals.products[row], story))

    def is_gain(rise: Story) -> bool:
        return any(
            nested(product, totals.products[rise.row])
            and fall.step.index - heading.year // 2 <= rise.step.index < fall.after.stop
            for product, fall in gains[totals.partners[rise.row]]
        )

    return [story for story in stories if story.step.direction < 0 or not is_gain(story)]


def _told_once(heading: Heading, stories: Sequence[Story]) -> list[tuple[Story, list[Story]]]:
    """Each story with those of its parent and child codes that it stands for. The longest codes are settled first."""
    products, partners = heading.totals.products, heading.totals.partners
    kept: dict[tuple[str, bool, int], list[tuple[Story, list[Story]]]] = defaultdict(list)
    for parent in sorted(stories, key=lambda story: -len(products[story.row])):
        alike = kept[partners[parent.row], parent.kind == "price", parent.step.direction]
        children = [
            (child, folded)
            for child, folded in alike
            if child.row != parent.row
            and products[child.row].startswith(products[parent.row])
            and abs(child.step.index - parent.step.index) <= heading.year // 2
        ]
        if not children:
            alike.append((parent, []))
            continue
        main, with_main = max(children, key=lambda pair: _size(heading, pair[0]))
        says_less = parent.kind == "shift" and any(child.match.gainers for child, _ in children)
        if says_less or _size(heading, main) >= _MOST_OF_PARENT * _size(heading, parent):
            with_main.append(parent)
            continue
        # A move between two children is not seen in their parent.
        within = {id(child): [child, *folded] for child, folded in children if child.kind != "code"}
        alike[:] = [pair for pair in alike if id(pair[0]) not in within]
        alike.append((parent, [story for group in within.values() for story in group]))
    return [pair for alike in kept.values() for pair in alike]


def _size(heading: Heading, story: Story) -> float:
    if story.kind == "price":
        return float(means(heading.totals.value[story.row, story.after]))
    volume = heading.volume[story.row]
    return float(abs(means(volume[story.after]) - means(volume[story.before])))

"""The leads of a panel, heading by heading. Each story is told once."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from tsdash.leads.averages import means
from tsdash.leads.heading import Heading, Knowledge, nested
from tsdash.leads.lead import Lead
from tsdash.leads.steps import EVEN_ODDS
from tsdash.leads.stories import Story, find_stories, worth_testing
from tsdash.leads.telling.asides import explained_by_code_change
from tsdash.leads.telling.figures import tell

_MOST_OF_PARENT = 2 / 3  # a child that makes this much of its parent's change is the story
_UNDONE = 2 / 3  # of a shift, for a later one to be its end; and the reverse, or the later one is more than that


class Found(NamedTuple):
    """Leads with the p-values of their stories, and the number of totals that were tested for them."""

    leads: list[tuple[Lead, float]]
    tested: int


def find_leads(headings: Sequence[Heading], knowledge: Knowledge) -> Found:
    """The leads of some headings, unranked. It touches no database, so any machine can do it."""
    leads, tested = [], 0
    for heading in headings:
        rows = worth_testing(heading, knowledge)
        tested += len(rows)
        found = find_stories(heading, rows, knowledge)
        stories = [story for story in found if not explained_by_code_change(heading, story, knowledge)]
        told = _told_once(heading, _without_gainers(heading, _with_turns(heading, stories)))
        leads += [(tell(heading, story, folded, knowledge), story.p_value) for story, folded in told]
    return Found(leads, tested)


def _with_turns(heading: Heading, stories: Sequence[Story]) -> list[Story]:
    """A surge and its end are one story, as are a fall and its recovery. An end tells it only if it has gainers."""
    kept = [story for story in stories if story.kind == "price"]
    for story in sorted((one for one in stories if one.kind != "price"), key=lambda one: (one.row, one.step.index)):
        if not kept or not _ends(heading, kept[-1], story):
            kept.append(story)
            continue
        first = kept.pop()
        told, other = (story, first) if story.match.gainers else (first, story)
        kept.append(replace(told, turn=other.step, p_value=min(told.p_value, other.p_value)))
    return kept


def _ends(heading: Heading, first: Story, second: Story) -> bool:
    """Whether the second takes the total back towards where the first found it, and not far beyond."""
    if first.kind == "price" or first.turn or first.row != second.row or first.step.direction == second.step.direction:
        return False
    if heading.in_union(first.row, first.step.index) != heading.in_union(first.row, second.step.index):
        return False  # one of them is set aside, and must not take the other along
    if second.match.gainers and second.step.p_value > EVEN_ODDS:
        return False  # a doubtful fall must not stand for a clear surge
    volume = heading.volume[first.row]
    start, peak, end = (float(means(volume[side])) for side in (first.before, second.before, second.after))
    least = _UNDONE if second.match.gainers else 0  # a part that moves on is news, and one that just ebbs is not
    return peak != start and least <= (peak - end) / (peak - start) <= 1 / _UNDONE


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

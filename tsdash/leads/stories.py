"""The stories under a heading: totals that shifted, each with the rises that match it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tsdash.leads.fair_price import fair_prices, unit_prices
from tsdash.leads.heading import Floats, Heading, Knowledge, Rows, is_code, means
from tsdash.leads.lead import Kind
from tsdash.leads.matching import NO_MATCH, Match, match, source
from tsdash.leads.steps import EVEN_ODDS, Episode, Step, episodes, find_steps, least_periods, step_near
from tsdash.reference.customs_unions import is_undisclosed

# A shift matters from the larger sum a month on, and from the smaller where it is a fair part of its market.
LARGE_MONEY, LEAST_MONEY, LEAST_MARKET_SHARE = 100_000, 10_000, 0.01
LEAST_FALL, LEAST_PRICE_FALL = 0.2, 0.12  # a rise must be as large the other way round
_MOST_SUPPORT = 30  # the Bayes factor that gainers can add: they never make a lead of a total that did not fall


@dataclass(frozen=True)
class Story:
    """A shift of the total in `row`, with the periods that it is measured over."""

    kind: Kind
    row: int
    step: Step
    before: slice
    after: slice
    real: float  # the chance that the total shifted
    match: Match = NO_MATCH
    fair: Floats | None = None  # the price of its market

    @property
    def evidence(self) -> float:
        """The chance that it shifted, and that any gainers are no coincidence."""
        factor = self.match.bayes_factor
        return self.real * (factor / (1 + factor) if self.match.gainers else 1)


def find_stories(headings: Sequence[Heading], knowledge: Knowledge) -> Iterator[list[Story]]:
    """Each heading's stories. The headings share a window, and all their totals are tested in one go."""
    volumes: dict[tuple[int, int], Floats] = {}
    ratios: dict[tuple[int, int], Floats] = {}
    fair = [fair_prices(heading) for heading in headings]
    for place, heading in enumerate(headings):
        rows = _worth_testing(heading)
        volumes |= {(place, row): heading.volume[row] for row in rows.tolist()}
        if heading.flow == "import":
            relative = unit_prices(heading.totals.mass[rows], heading.totals.value[rows]) / fair[place][rows]
            priced = 2 * np.isfinite(relative).sum(axis=1) > relative.shape[1]
            ratios |= {(place, row): line for row, line in zip(rows[priced].tolist(), relative[priced], strict=True)}
    stories: list[list[Story]] = [[] for _ in headings]
    for (place, row), steps in zip(volumes, find_steps([*volumes.values()], headings[0].year), strict=True):
        heading = headings[place]
        for episode in episodes(steps, heading.volume[row], heading.year, LEAST_FALL, EVEN_ODDS * _MOST_SUPPORT):
            stories[place] += _volume_story(heading, row, episode, knowledge)
    for (place, row), steps in zip(ratios, find_steps([*ratios.values()], headings[0].year), strict=True):
        stories[place] += _price_stories(headings[place], row, steps, ratios[place, row])
    for heading, found, prices in zip(headings, stories, fair, strict=True):
        found = _with_sources(heading, [story for story in found if story.real >= 0.5], knowledge)
        yield [replace(story, fair=prices[story.row]) for story in found]


def _worth_testing(heading: Heading) -> Rows:
    """Most totals are too small for any shift to matter, or trade too seldom to have a level."""
    least = least_periods(heading.year)
    largest = -np.sort(-heading.totals.value, axis=1)[:, :least]
    large = ~(means(largest) < LEAST_MONEY * 12 / heading.year)
    return np.flatnonzero(large & ((heading.volume > 0).sum(axis=1) >= least))


def _real(step: Step, support: float = 1) -> float:
    """Gainers that match make a doubtful fall likelier."""
    return 1 / (1 + step.p_value / EVEN_ODDS / min(max(support, 1), _MOST_SUPPORT))


def _volume_story(heading: Heading, row: int, episode: Episode, knowledge: Knowledge) -> Iterator[Story]:
    step, before, after = episode
    old, new = means(heading.volume[row, before]), means(heading.volume[row, after])
    if not _matters(heading, row, float(abs(new - old) / max(old, new)), before if step.direction < 0 else after):
        return
    options = _candidates(heading, row, episode, knowledge) if step.direction < 0 else {}
    matches = {kind: match(heading, row, rows, before, after) for kind, rows in options.items()}
    kind = max(matches, key=lambda kind: matches[kind].bayes_factor, default=None)
    if kind and matches[kind].bayes_factor >= 1:
        yield Story(kind, row, *episode, _real(step, matches[kind].bayes_factor), matches[kind])
    else:
        yield Story("shift", row, *episode, _real(step))


def _with_sources(heading: Heading, stories: list[Story], knowledge: Knowledge) -> list[Story]:
    """A small flow that surges is far plainer than the fall of the large one that it came from. So each clear rise
    that no fall has claimed looks for its own."""
    rises = [story for story in stories if story.step.direction > 0]
    for rise in sorted(rises, key=lambda story: story.step.p_value):
        falls = [
            story
            for story in stories
            if story.kind != "price" and story.step.direction < 0
            if abs(story.step.index - rise.step.index) < heading.year
        ]
        if any(rise.row in fall.match.gainers for fall in falls):
            continue
        options = _candidates(heading, rise.row, (rise.step, rise.before, rise.after), knowledge)
        found = source(heading, rise.row, [row for rows in options.values() for row in rows], rise.before, rise.after)
        if not found or rise.real * found.chance < 0.5 or any(fall.row == found.row for fall in falls):
            continue
        volume = heading.volume[found.row]
        step = step_near(volume, rise.step.index, heading.year, found.p_value)
        for episode in episodes([step], volume, heading.year, LEAST_FALL, 1):
            for story in _volume_story(heading, found.row, episode, knowledge):
                if rise.row in story.match.gainers:
                    stories.append(replace(story, real=rise.real * found.chance))
    return stories


def _candidates(heading: Heading, row: int, episode: Episode, knowledge: Knowledge) -> dict[Kind, list[int]]:
    """The totals that the trade may have gone to or come from, by the kind of lead that this would make."""
    step, before, after = episode
    totals, month = heading.totals, heading.month(step.index)
    partners = [other for other in heading.market(row) if not is_undisclosed(totals.partners[other])]
    if not heading.in_union(row, step.index):  # trade that moves into the union has gone home, not round
        ends = before.start, after.stop - 1
        partners = [other for other in partners if not any(heading.in_union(other, index) for index in ends)]
    codes = [
        other
        for other in (heading.neighbours(row) if is_code(totals.products[row]) else ())
        if not knowledge.code_changes.explains(totals.products[other], month, -step.direction)
    ]
    return {"destination" if heading.flow == "export" else "origin": partners, "code": codes}


def _price_stories(heading: Heading, row: int, steps: Sequence[Step], ratio: Floats) -> Iterator[Story]:
    for step, before, after in episodes(steps, ratio, heading.year, LEAST_PRICE_FALL, EVEN_ODDS):
        missing = float(means(ratio[before]) / means(ratio[after]) - 1)
        if step.direction < 0 and _matters(heading, row, missing, after):
            yield Story("price", row, step, before, after, _real(step))


def _matters(heading: Heading, row: int, part: float, side: slice) -> bool:
    """Whether this part of the total's trade in those periods is worth an analyst's time."""
    money = part * float(means(heading.totals.value[row, side])) * heading.year / 12
    if money >= LARGE_MONEY or 0 < money < LEAST_MONEY:
        return money >= LARGE_MONEY
    market = np.nansum(means(heading.volume[heading.market(row), side]))
    return bool(part * means(heading.volume[row, side]) >= LEAST_MARKET_SHARE * market)

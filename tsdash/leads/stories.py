"""The stories under a heading: totals that shifted, each with the rises that match it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import chain

import numpy as np

from tsdash.leads.averages import means
from tsdash.leads.fair_price import unit_prices
from tsdash.leads.heading import Heading, Knowledge, Rows, is_code
from tsdash.leads.lead import SAME_STORY, Kind
from tsdash.leads.matching import NO_MATCH, Match, match, source
from tsdash.leads.steps import EVEN_ODDS, Episode, Step, episodes, find_steps, least_periods, step_near
from tsdash.nlts.evidence.significance import SLOPE
from tsdash.reference.customs_unions import is_undisclosed

# A shift matters from the larger sum a month on, and from the smaller where it is a fair part of its market.
LARGE_MONEY, LEAST_MONEY, LEAST_SHARE = 100_000, 10_000, 0.01
LEAST_FALL, LEAST_PRICE_FALL = 0.2, 0.12  # a rise must be as large the other way round
_LIKELY_SOURCE = 0.25  # a surge is a lead anyway, and one that names its likeliest source is the more useful
_MOST_SUPPORT = 30  # the Bayes factor that gainers can add: they never make a lead of a total that did not fall
_FAINTEST_RISE = 0.05  # the p-value up to which a rise has a month to speak of
_SHARP_FALL, _FAR_BETTER = 1e-5, 3  # a p-value, and a ratio of Bayes factors
_WEAKEST_FALL = EVEN_ODDS * _MOST_SUPPORT**SLOPE


@dataclass(frozen=True)
class Story:
    """A shift of the total in `row`, with the periods that it is measured over."""

    kind: Kind
    row: int
    step: Step
    before: slice
    after: slice
    real: float  # the chance that the total shifted
    p_value: float  # of the whole story: lower than the step's where gainers bear it out
    match: Match = NO_MATCH
    turn: Step | None = None  # the shift the other way that ended this one, or that this one ended

    @property
    def evidence(self) -> float:
        """The chance that it shifted, and that any gainers are no coincidence."""
        factor = self.match.bayes_factor
        return self.real * (factor / (1 + factor) if self.match.gainers else 1)


def find_stories(heading: Heading, rows: Rows, knowledge: Knowledge) -> list[Story]:
    """The stories of these totals that are more likely real than not."""
    swings = None if heading.swings is None else heading.swings[rows]
    found = zip(rows.tolist(), find_steps(heading.volume[rows], heading.year, swings), strict=True)
    steps = {row: [_as_flagged(heading, row, step) for step in some] for row, some in found}
    search = _Search(heading, knowledge, steps)
    stories = [
        story
        for row, some in steps.items()
        for episode in episodes(some, heading.volume[row], heading.year, LEAST_FALL, _WEAKEST_FALL)
        if episode[0].direction < 0 or episode[0].p_value <= EVEN_ODDS
        if (story := search.story(row, episode)) and story.real >= 0.5
    ]
    prices = _price_stories(heading, rows, knowledge) if heading.flow == "import" else ()
    return [*search.with_sources(stories), *prices]


class _Search:
    """Matching the falls and rises under one heading."""

    def __init__(self, heading: Heading, knowledge: Knowledge, steps: Mapping[int, Sequence[Step]]) -> None:
        self._heading, self._knowledge = heading, knowledge
        self._rises = {
            row: [step for step in some if step.direction > 0 and step.p_value <= _FAINTEST_RISE]
            for row, some in steps.items()
        }

    def story(self, row: int, episode: Episode, gainer: int | None = None) -> Story | None:
        """A shift in volume, of the kind that matches it best or has that gainer. None where it is too small."""
        heading, (step, before, after) = self._heading, episode
        old, new = means(heading.volume[row, before]), means(heading.volume[row, after])
        part = float(abs(new - old) / max(old, new))
        if not _matters(heading, self._knowledge, row, part, before if step.direction < 0 else after):
            return None
        options = self._candidates(row, episode) if step.direction < 0 else {}
        options = {kind: rows for kind, rows in options.items() if gainer is None or gainer in rows}
        matches = {kind: match(heading, row, rows, before, after, self._rises) for kind, rows in options.items()}
        likely = [kind for kind, found in matches.items() if found.bayes_factor >= 1]
        if kind := max(likely, key=lambda kind: matches[kind].merit, default=None):
            return _story(kind, row, episode, matches[kind])
        return _story("shift", row, episode)

    def with_sources(self, stories: Sequence[Story]) -> list[Story]:
        """A small flow that surges is far plainer than the fall of the large one that it came from. So each clear
        rise looks for its own."""
        heading = self._heading
        rises = [story for story in stories if story.step.direction > 0]
        falls = [story for story in stories if story.step.direction < 0]
        for rise in sorted(rises, key=lambda story: story.step.p_value):
            began = rise.step.index
            options = self._candidates(rise.row, (rise.step, rise.before, rise.after))
            found = source(heading, rise.row, [*chain(*options.values())], rise.before, rise.after)
            if not found or (real := rise.real * found.chance) < _LIKELY_SOURCE:
                continue
            volume = heading.volume[found.row]
            step = _as_flagged(heading, found.row, step_near(volume, began, heading.year, found.p_value))
            near = [fall for fall in falls if fall.row == found.row and abs(fall.step.index - began) < heading.year]
            if any(abs(fall.step.index - step.index) <= SAME_STORY for fall in near):
                continue
            for episode in episodes([step], volume, heading.year, LEAST_FALL, 1):
                story = self.story(found.row, episode, rise.row)
                if story and rise.row in story.match.gainers and all(_dates_better(story, fall) for fall in near):
                    falls = [fall for fall in falls if fall not in near]
                    story = replace(story, real=max(real, story.real), p_value=rise.step.p_value)
                    falls.append(reduce(_in_place_of, near, story))
        return falls + rises

    def _candidates(self, row: int, episode: Episode) -> dict[Kind, list[int]]:
        """The totals that the trade may have gone to or come from, by the kind of lead that this would make."""
        heading, (step, before, after) = self._heading, episode
        totals, month = heading.totals, heading.month(step.index)
        partners = [other for other in heading.market(row) if not is_undisclosed(totals.partners[other])]
        # Trade that moves into the union has gone home, and a fall inside it must not hide a surge from outside.
        inside, ends = heading.in_union(row, step.index), (before.start, after.stop - 1)
        partners = [other for other in partners if all(heading.in_union(other, index) == inside for index in ends)]
        codes = [
            other
            for other in (heading.neighbours(row) if is_code(totals.products[row]) else ())
            if not self._knowledge.code_changes.explains(totals.products[other], month, -step.direction)
        ]
        return {"destination" if heading.flow == "export" else "origin": partners, "code": codes}


def worth_testing(heading: Heading, knowledge: Knowledge) -> Rows:
    """Most totals are too small for any shift to matter, or trade too seldom to have a level."""
    least = least_periods(heading.year)
    largest = -np.sort(-heading.totals.value, axis=1)[:, :least]
    large = ~(means(largest) < _least_money(heading, knowledge))
    return np.flatnonzero(large & ((heading.volume > 0).sum(axis=1) >= least))


def _story(kind: Kind, row: int, episode: Episode, found: Match = NO_MATCH) -> Story:
    """Gainers that match make a doubtful fall likelier. A p-value goes as a Bayes factor to the power of -SLOPE."""
    p_value = episode[0].p_value / min(max(found.bayes_factor, 1), _MOST_SUPPORT) ** SLOPE
    return Story(kind, row, *episode, 1 / (1 + (p_value / EVEN_ODDS) ** (1 / SLOPE)), p_value, found)


def _as_flagged(heading: Heading, row: int, step: Step, of_price: bool = False) -> Step:
    """The step in the month that its total's page gives. The fit also has the paper's search, and earlier runs."""
    total: int | None = heading.totals.ids[row]
    if of_price != (heading.fitted == "price"):
        total = heading.price_ids.get(heading.totals.ids[row]) if of_price else None
    shifts = () if total is None else heading.flagged.get(total, ())
    indices = [shift.period - heading.first_period for shift in shifts if shift.direction == step.direction]
    near = [index for index in indices if step.earliest - 1 <= index <= step.latest + 1]
    index = min(near, key=lambda index: abs(index - step.index), default=step.index)
    return replace(step, index=index, earliest=min(step.earliest, index), latest=max(step.latest, index))


def _dates_better(story: Story, fall: Story) -> bool:
    """A long slide has no one month. Its gainers' month is then the story's, if they match it far better there."""
    return fall.step.p_value > _SHARP_FALL and story.match.bayes_factor > _FAR_BETTER * fall.match.bayes_factor


def _in_place_of(story: Story, fall: Story) -> Story:
    """It keeps the fall's evidence, and spans its months too, so that the total's own finding belongs to it."""
    steps = story.step, fall.step
    step = replace(story.step, earliest=min(one.earliest for one in steps), latest=max(one.latest for one in steps))
    return replace(story, step=step, real=max(story.real, fall.real), p_value=min(story.p_value, fall.p_value))


def _price_stories(heading: Heading, rows: Rows, knowledge: Knowledge) -> Iterator[Story]:
    ratios = unit_prices(heading.totals.mass[rows], heading.totals.value[rows]) / heading.fair[rows]
    priced = 2 * np.isfinite(ratios).sum(axis=1) > ratios.shape[1]
    rows, ratios = rows[priced], ratios[priced]
    for row, ratio, steps in zip(rows.tolist(), ratios, find_steps(ratios, heading.year), strict=True):
        dated = [_as_flagged(heading, row, step, of_price=True) for step in steps]
        for step, before, after in episodes(dated, ratio, heading.year, LEAST_PRICE_FALL, EVEN_ODDS):
            missing = float(means(ratio[before]) / means(ratio[after]) - 1)
            if step.direction < 0 and _matters(heading, knowledge, row, missing, after):
                yield _story("price", row, (step, before, after))


def _least_money(heading: Heading, knowledge: Knowledge) -> float:
    """For each period. A panel of small sums, or of sums in thousands, has leads too."""
    return min(LEAST_MONEY * 12 / heading.year, LEAST_SHARE * knowledge.largest_shift)


def _matters(heading: Heading, knowledge: Knowledge, row: int, part: float, side: slice) -> bool:
    """Whether this part of the total's trade in those periods is worth an analyst's time."""
    money = part * float(means(heading.totals.value[row, side]))
    if money * heading.year / 12 >= LARGE_MONEY:
        return True
    if 0 < money < _least_money(heading, knowledge):
        return False
    market = np.nansum(means(heading.volume[heading.market(row), side]))
    return bool(part * means(heading.volume[row, side]) >= LEAST_SHARE * market)

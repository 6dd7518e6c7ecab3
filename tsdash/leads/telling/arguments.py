"""What speaks for a lead and what against, in plain lines. None of it is proof."""

from collections.abc import Iterator

import numpy as np

from tsdash.leads.averages import means
from tsdash.leads.heading import Heading, Knowledge
from tsdash.leads.lead import Lead, Move
from tsdash.leads.matching import overlap, price_ratio
from tsdash.leads.steps import EVEN_ODDS
from tsdash.leads.stories import Story
from tsdash.leads.wording import SPOKEN_OF, a_period, gainer_name, gainer_names, listed, period_noun, volume_text
from tsdash.reference.formatting import money, percent, period_name, quantity

Argument = tuple[bool, str]  # True speaks for the lead

_NEW = 0.15  # of its level after: a gainer that sold less before is new to the trade
_CLOSE_PRICE = 1.2


def arguments(
    heading: Heading, story: Story, lead: Lead, knowledge: Knowledge
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The lines for, and the lines against."""
    found = list(_timing(lead, knowledge))
    if lead.gainers:
        found += [*_match(story, lead), *_history(lead), *_gainers_prices(heading, story, lead)]
        found += _places(heading, story, lead)
    elif lead.kind == "price":
        found += _price(lead)
    else:
        found += _unmatched(lead)
    found += _firmness(heading, story, lead)
    return tuple(line for good, line in found if good), tuple(line for good, line in found if not good)


def _timing(lead: Lead, knowledge: Knowledge) -> Iterator[Argument]:
    if duty := lead.duty:
        since, gap = period_name(duty.period, lead.calendar), lead.period - duty.period
        if not duty.follows:
            yield True, f"A duty has been due since {since}: {duty.caption}."
        elif gap == 0:
            yield True, f"It began in the same {period_noun(lead)} as a duty: {duty.caption}."
        else:
            when = f"{abs(gap)} {period_noun(lead)}{'s' * (abs(gap) > 1)} {'after' if gap > 0 else 'before'}"
            yield True, f"It began {when} a duty of {since}: {duty.caption}."
    elif lead.flow == "import" and lead.direction < 0 and len(knowledge.duties):
        yield False, "None of the duties entered gives a reason for it."


def _match(story: Story, lead: Lead) -> Iterator[Argument]:
    assert lead.balance
    gained, lost = lead.balance.gainers, -lead.balance.subject
    if gained > 1.5 * lost:
        yield False, f"The gain is {gained / lost:.1f} times the fall, so part of it has another cause."
    elif gained >= 0.995 * lost:
        yield True, "The gain makes up for all of the fall."
    else:
        enough = gained >= lost / 3
        yield enough, f"The gain makes up for {'' if enough else 'only '}{percent(100 * gained / lost)} of the fall."
    if story.match.bayes_factor < 3:
        others = "codes" if lead.kind == "code" else "destinations" if lead.flow == "export" else "origins"
        among = f"among {story.match.candidates} {others} " if story.match.candidates > 2 else ""
        yield False, f"The match may be chance: {among}a rise of this size is not rare."


def _history(lead: Lead) -> Iterator[Argument]:
    def is_new(gainer: Move) -> bool:
        before = getattr(gainer.before, lead.measure)
        return bool(before <= _NEW * (before + gainer.change))

    new = [gainer for gainer in lead.gainers[:SPOKEN_OF] if is_new(gainer)]
    if new:
        yield True, f"{_names(lead, new)} had little or none of this trade before."
    if old := [gainer for gainer in lead.gainers[:SPOKEN_OF] if gainer not in new]:
        yield False, f"{_names(lead, old)} had this trade before, and may simply have won more of it."


def _gainers_prices(heading: Heading, story: Story, lead: Lead) -> Iterator[Argument]:
    found = (price_ratio(heading, story.row, row, story.before, story.after) for row in story.match.gainers)
    ratios = {gainer: ratio for gainer, ratio in zip(lead.gainers[:SPOKEN_OF], found, strict=False) if ratio > 0}
    close = [gainer for gainer, ratio in ratios.items() if 1 / _CLOSE_PRICE <= ratio <= _CLOSE_PRICE]
    if not (old := lead.subject.before.price) or not ratios:
        return
    today = next((gainer.after.price or 0) / ratio for gainer, ratio in ratios.items())
    lost = f"that of the lost trade ({money(old, lead.currency)}/{lead.unit}"
    lost += f", or {money(today, lead.currency)} as the market has moved)" if abs(today / old - 1) > 0.05 else ")"
    for group, verdict in ((close, "close to"), ([gainer for gainer in ratios if gainer not in close], "unlike")):
        if group:
            prices = listed([f"{gainer_name(lead, one)} ({money(one.after.price, lead.currency)})" for one in group])
            yield group is close, f"The price of {prices} is {verdict} {lost}."


def _places(heading: Heading, story: Story, lead: Lead) -> Iterator[Argument]:
    if len(lead.reporters) < 2:
        return
    shared = overlap(heading, story.row, story.match.gainers, story.before, story.after)
    places = "exporting countries" if lead.flow == "export" else "destinations"
    if shared >= 0.5:
        yield True, f"Gain and fall are in the same {places}: {percent(100 * shared)} overlap."
    else:
        yield False, f"Gain and fall are mostly in different {places}: {percent(100 * shared)} overlap."


def _price(lead: Lead) -> Iterator[Argument]:
    assert lead.prices
    old, new, after = lead.subject.before, lead.subject.after, lead.prices.ratio_after
    if after < 1:
        yield True, f"It is now {percent(100 * (1 - after))} below the fair price."
    else:
        yield False, f"It is still {percent(100 * (after - 1))} above the fair price."
    if old.price and new.price:
        change = f"from {money(old.price, lead.currency)} to {money(new.price, lead.currency)}/{lead.unit}"
        if new.price < 0.95 * old.price:
            yield True, f"Its own price fell {change}, and the market's did not follow."
        else:
            yield False, f"Its own price went {change}: it is the market that rose."
    if old.mass and new.mass and not 2 / 3 < new.mass / old.mass < 1.5:
        change = f"from {quantity(old.mass, lead.unit)} to {quantity(new.mass, lead.unit)} {a_period(lead)}"
        yield False, f"The volume went {change}, so these may be other goods under the same code."


def _unmatched(lead: Lead) -> Iterator[Argument]:
    assert lead.balance
    rest = lead.balance.market - lead.balance.subject
    if lead.direction < 0:
        yield False, "No rise elsewhere matches the fall, so the trade may simply be lost."
    elif lead.prices and lead.prices.ratio_after < 1 / _CLOSE_PRICE:
        yield True, f"The surge comes at {percent(100 * (1 - lead.prices.ratio_after))} below the fair price."
    else:
        yield False, "No fall elsewhere matches the rise, so it may be new trade."
    if rest / lead.subject.change >= 1:
        yield False, f"The rest of the market moved the same way: {volume_text(lead, rest)} {a_period(lead)}."


def _firmness(heading: Heading, story: Story, lead: Lead) -> Iterator[Argument]:
    if lead.p_value > EVEN_ODDS:
        yield False, "On its own, the fall could be noise."
    if lead.kind == "price" and lead.prices:
        figures = np.array(lead.prices.own, float) / np.array(lead.prices.fair, float)
    else:
        figures = heading.volume[story.row]
    before, after = means(figures[story.before]), means(figures[story.after])

    def way_along(side: slice) -> float:
        """0 at the level before and 1 at the level after; NaN for less than a third of a year."""
        enough = 3 * np.isfinite(figures[side]).sum() >= heading.year
        return float((means(figures[side]) - before) / (after - before)) if enough else np.nan

    turn = heading.first_period + story.turn.index if story.turn else lead.period
    if turn < lead.period:
        yield False, f"It is the end of a surge that began in {period_name(turn, lead.calendar)}."
    elif way_along(slice(max(0, story.before.start - heading.year), story.before.start)) > 0.7:
        yield False, "It is a return to an earlier level."
    if turn > lead.period:
        since, index = period_name(turn, lead.calendar), turn - heading.first_period
        if way_along(slice(index, index + heading.year)) > 1 / 3:
            yield False, f"From {since} the trade went part of the way back to its old level."
        else:
            yield False, f"It ended in {since}, when the trade went back to about its old level."
    elif way_along(slice(max(story.after.stop, len(figures) - heading.year // 2), None)) < 0.3:
        yield False, "It has since gone back to about its old level."
    elif story.after.stop == len(figures) and (count := story.after.stop - story.after.start) < 0.7 * heading.year:
        yield False, f"It has lasted only {count} {period_noun(lead)}s so far."


def _names(lead: Lead, gainers: list[Move]) -> str:
    text = gainer_names(lead, gainers)
    return text[0].upper() + text[1:]

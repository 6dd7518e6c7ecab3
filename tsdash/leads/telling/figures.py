"""A story's observed figures, and the lead that they make."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tsdash.leads.averages import Floats, means
from tsdash.leads.fair_price import unit_prices
from tsdash.leads.heading import Heading, Knowledge
from tsdash.leads.lead import SAME_STORY, Balance, Held, Lead, Level, Line, Move, Prices, ReporterMove, Role
from tsdash.leads.matching import changes_by_reporter
from tsdash.leads.stories import Story
from tsdash.leads.telling.arguments import arguments
from tsdash.leads.telling.asides import set_aside
from tsdash.leads.telling.stakes import duty_of, money_at_stake, score


def tell(heading: Heading, story: Story, folded: Sequence[Story], knowledge: Knowledge) -> Lead:
    """The lead of a story. `folded` are the same story in parent and child codes."""
    first, step = heading.first_period, story.step
    subject = _move(heading, story, story.row)
    if story.kind == "price":
        subject = replace(subject, total_id=heading.price_ids.get(subject.total_id, subject.total_id))
    lead = Lead(
        kind=story.kind,
        flow=heading.flow,
        direction=step.direction,
        measure=heading.measure,
        unit=heading.unit,
        currency=heading.currency,
        calendar=heading.calendar,
        first_period=first,
        period=first + step.index,
        earliest=first + step.earliest,
        latest=first + step.latest,
        before=(first + story.before.start, first + story.before.stop - 1),
        after=(first + story.after.start, first + story.after.stop - 1),
        subject=subject,
        p_value=step.p_value,
        evidence=story.evidence,
        money=None,
        gainers=tuple(_move(heading, story, row) for row in story.match.gainers),
        balance=None if story.kind == "price" else _balance(heading, story),
        reporters=_reporters(heading, story),
        prices=_prices(heading, story),
        related=tuple(sorted({heading.totals.products[other.row] for other in folded})),
        held=tuple({held.series_id: held for one in (*folded, story) for held in _held(heading, one)}.values()),
    )
    lead = replace(lead, money=money_at_stake(lead))
    lead = replace(lead, duty=duty_of(lead, heading.month(step.index), knowledge.duties))
    aside, why = set_aside(heading, story, lead, knowledge)
    lines_for, lines_against = arguments(heading, story, lead, knowledge)
    return replace(lead, score=score(lead), aside=aside, lines_for=lines_for, lines_against=(*why, *lines_against))


def _move(heading: Heading, story: Story, row: int) -> Move:
    totals, volume = heading.totals, heading.volume[row]
    before, after = (
        Level(_figure(means(totals.mass[row, side])), _figure(means(totals.value[row, side])))
        for side in (story.before, story.after)
    )
    change = float(means(volume[story.after]) - means(volume[story.before]))
    return Move(totals.ids[row], totals.products[row], totals.partners[row], before, after, change, _line(volume))


def _balance(heading: Heading, story: Story) -> Balance:
    rows = heading.neighbours(story.row) if story.kind == "code" else heading.market(story.row)
    volume = heading.volume[rows]
    changes = np.nan_to_num(means(volume[:, story.after]) - means(volume[:, story.before]))
    parts = dict.fromkeys(("subject", "gainers", "union", "others"), 0.0)
    for row, change in zip(rows, changes.tolist(), strict=True):
        inside = story.kind != "code" and heading.in_union(row, story.step.index)
        rest = "gainers" if row in story.match.gainers else "union" if inside else "others"
        parts["subject" if row == story.row else rest] += change
    return Balance(**parts, market=sum(parts.values()))


def _reporters(heading: Heading, story: Story) -> tuple[ReporterMove, ...]:
    gained = changes_by_reporter(heading, story.match.gainers, story.before, story.after)
    parts = heading.series_of(story.row)
    volume = heading.series_volume[parts]
    moves = []
    for part, before, after in zip(parts, means(volume[:, story.before]), means(volume[:, story.after]), strict=True):
        reporter = heading.series.reporters[part]
        if np.isfinite(before + after):  # one that did not report on a side has no change
            moves.append(ReporterMove(reporter, heading.series.ids[part], before, after, gained.pop(reporter, 0.0)))
    moves += [ReporterMove(reporter, None, 0.0, 0.0, gain) for reporter, gain in gained.items()]
    moves = [replace(move, before=float(move.before), after=float(move.after)) for move in moves]
    traded = (move for move in moves if move.before or move.after or move.gained)
    return tuple(sorted(traded, key=lambda move: (-max(move.before, move.after, abs(move.gained)), move.reporter)))


def _prices(heading: Heading, story: Story) -> Prices | None:
    fair = heading.fair[story.row]
    mass, value = heading.totals.mass[story.row], heading.totals.value[story.row]
    own = unit_prices(mass, value)
    priced = np.isfinite(own / fair)
    at_fair, declared = np.where(priced, mass * fair, 0), np.where(priced, value, 0)
    if not (priced[story.before].any() and priced[story.after].any()):
        return None
    before, after = (float(declared[side].sum() / at_fair[side].sum()) for side in (story.before, story.after))
    missing = float(means(value[story.after])) * (before / after - 1)
    return Prices(_line(own), _line(fair), before, after, missing)


def _held(heading: Heading, story: Story) -> Iterator[Held]:
    """Its totals and their series, each with its flagged shift the same way at about that time, if it has one."""
    step, first, of_price = story.step, heading.first_period, story.kind == "price"
    lag = heading.year // 3  # one destination may follow months after the others
    parts: list[tuple[int, Role, int, int]] = [(story.row, "subject", step.direction, step.latest + lag)]
    parts += [(row, "gainer", 1, story.after.stop - 1) for row in story.match.gainers]
    for row, role, direction, last in parts:
        total = heading.totals.ids[row]
        total = heading.price_ids.get(total, total) if of_price else total
        same_measure = of_price == (heading.fitted == "price")
        series = [heading.series.ids[part] for part in heading.series_of(row)] if same_measure else []
        for series_id in (total, *series):
            ranks = [
                shift.rank
                for shift in (heading.flagged.get(series_id, ()) if same_measure or of_price else ())
                if shift.direction == direction and step.earliest - SAME_STORY <= shift.period - first <= last
            ]
            yield Held(series_id, role, series_id == total, min(ranks, default=None))


def _figure(number: Floats) -> float | None:
    return float(number) if np.isfinite(number) else None


def _line(figures: Floats) -> Line:
    """To six digits: more would double a stored lead, and show in no picture."""
    return tuple(float(f"{figure:.6g}") if figure - figure == 0 else None for figure in figures.tolist())

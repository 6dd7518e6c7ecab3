"""Stories that are no business of a fraud analyst, or may not be trade at all."""

import re

import numpy as np

from tsdash.leads.averages import means
from tsdash.leads.heading import Heading, Knowledge, is_code
from tsdash.leads.lead import ASIDES, Aside, Lead
from tsdash.leads.stories import Story
from tsdash.reference.countries import country_name
from tsdash.reference.customs_unions import is_undisclosed

_NOTHING = 0.01  # of the level on the other side
_MOST = 0.6


def explained_by_code_change(heading: Heading, story: Story, knowledge: Knowledge) -> bool:
    """Whether the table of code changes accounts for the shift, which is then no lead."""
    product, month = heading.totals.products[story.row], heading.month(story.step.index)
    if heading.calendar == "undated":
        return False
    if story.kind == "price":  # goods that came or went change the mix
        return any(knowledge.code_changes.explains(product, month, direction) for direction in (-1, 1))
    complete = _starts_or_ends(heading, story.row, story)
    return bool(knowledge.code_changes.explains(product, month, story.step.direction, complete))


def set_aside(heading: Heading, story: Story, lead: Lead, knowledge: Knowledge) -> tuple[Aside | None, list[str]]:
    """Why the lead stays out of the default list, and a sentence on it; or None and no sentence."""
    step, name = story.step, country_name(lead.partner)
    if is_undisclosed(lead.partner) or (is_code(lead.product) and re.search("[A-Z]", lead.product)):
        return "confidential", [ASIDES["confidential"]]
    ends = max(step.earliest - 2, 0), step.latest + 2
    if len(inside := {heading.in_union(story.row, index) for index in ends}) > 1:
        return "reporting", [f"{name} joined or left the customs union then, which changes how its trade is recorded."]
    if inside == {True}:
        return "union", [ASIDES["union"]]
    if _looks_like_code_change(heading, story, knowledge):
        return "code change", ["A code began or ended for all partners at the turn of the year, as when codes change."]
    if lead.kind == "price":
        return None, []
    # Eurostat has codes of its own for what is hidden inside the union, and those cannot stand for this partner.
    undisclosed = (row for row in heading.market(story.row) if is_undisclosed(heading.totals.partners[row]))
    hidden = heading.volume[[row for row in undisclosed if not heading.in_union(row, step.index)]]
    offset = np.nansum(means(hidden[:, story.before]) - means(hidden[:, story.after])) / lead.subject.change
    if not lead.gainers and _MOST <= offset <= 1 / _MOST:
        return "reporting", ["Confidential trade moved as much the other way, so the partner may only be hidden."]
    changes = knowledge.reporting_changes.get(lead.direction, ())
    suspect = {change.destination: change for change in changes if abs(change.period - lead.period) <= 1}
    moves = [move for move in lead.reporters if move.reporter in suspect and lead.flow == "import"]
    if sum(move.after - move.before for move in moves) / lead.subject.change >= _MOST:
        return "reporting", [suspect[moves[0].reporter].sentence]
    return None, []


def _looks_like_code_change(heading: Heading, story: Story, knowledge: Knowledge) -> bool:
    """Only where the table does not know that January. A product with one partner ends when its partner does."""
    year, offset = divmod(heading.month(story.step.index) + 1, 12)
    if offset > 2 or heading.calendar == "undated" or knowledge.code_changes.covers(year):
        return False
    rows = [story.row, *(story.match.gainers[:1] if story.kind == "code" else ())]
    return any(len(heading.market(row)) > 1 and _starts_or_ends(heading, row, story) for row in rows)


def _starts_or_ends(heading: Heading, row: int, story: Story) -> bool:
    """Whether the row's product has no trade at all on one side. The periods next to the shift may be of either."""
    market = np.nansum(heading.volume[heading.market(row)], axis=0)
    levels = market[story.before][:-1].mean(), market[story.after][1:].mean()
    return bool(min(levels) <= _NOTHING * max(levels))

"""Which of a run's leads a list holds, and in what order. The stories are read only for the rows shown."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from sqlalchemy import Connection, Row

from tsdash.casework import novelty
from tsdash.casework.lead_verdicts import LeadState, touched_states
from tsdash.leads.lead import ASIDES, KINDS
from tsdash.store.casework.verdicts import OUTCOMES
from tsdash.store.lists import queue
from tsdash.store.lists.key_filters import Facets
from tsdash.store.runs import leads
from tsdash.store.runs.run_reading import Run, previous_run
from tsdash.web.lists import keys, memo
from tsdash.web.lists.index import KeyIndex
from tsdash.web.lists.view import View

SEARCH = tuple(name for name in keys.FILTERS if name != "trade")  # the groups set aside do its work
FILTERS = (*SEARCH, "kind", "aside", "status", "assignee", "change", "spread")
STATUSES = ("open", "new", "in review", "closed", *OUTCOMES)
_SORTS = {"t": "score", "money": "money", "month": "period", "evidence": "evidence"}

_indices = memo.Memo(4)


class _Member(NamedTuple):
    product: str
    origin: str
    destination: str
    flow: str
    period: int
    direction: int


@dataclass(frozen=True)
class Listing:
    """The rows that an address asks for."""

    rows: list[Row[Any]]
    groups: Counter[str]  # the number that pass the other filters, by why they are set aside; "" is the default list
    facets: Facets


def has_leads(run: Run) -> bool:
    """False for a run from before tsdash looked for leads."""
    return "leads" in run.summary


def index_of(connection: Connection, run: Run) -> KeyIndex[Row[Any]]:
    """The run's leads, ready to be searched."""
    question = ("leads", run.summary.get("leads_revision"))
    return _indices.get(connection, run, question, lambda: KeyIndex(leads.lead_rows(connection, run.id), _members))


def list_leads(connection: Connection, view: View) -> Listing:
    """By rank, unless the address names another order."""
    index = index_of(connection, view.run)
    rows = index.matching(view)
    if kind := view.choice("kind", KINDS):
        rows = [row for row in rows if row.kind == kind]
    if view.choice("spread", ("several",)):
        rows = [row for row in rows if len(row.reporters) > 1]
    if change := view.choice("change", ("new", *novelty.NAMES)):
        news = news_of(connection, view.run)
        rows = [row for row in rows if row.key in news and change in ("new", news[row.key])]
    if view.get("status") or view.get("assignee"):
        states, status = states_of(connection, view.run), view.choice("status", STATUSES)
        rows = [row for row in rows if _is_in(states.get(row.key), status, view.get("assignee"))]
    groups, aside = Counter(row.aside or "" for row in rows), view.choice("aside", ("all", *ASIDES))
    rows = [row for row in rows if aside in ("all", row.aside or "")]
    return Listing(_sorted(rows, view), groups, index.facets)


def states_of(connection: Connection, run: Run) -> dict[str, LeadState]:
    """Of the leads that anyone has acted on."""
    question = ("lead states", run.summary.get("leads_revision"), queue.triage_stamp(connection))
    return memo.parts.get(connection, run, question, lambda: touched_states(connection, run))


def news_of(connection: Connection, run: Run) -> dict[str, novelty.Novelty]:
    """How each lead that the previous run lacked is new."""
    previous = previous_run(connection, run)
    question = ("new leads", run.summary.get("leads_revision"), previous and previous.id)
    return memo.parts.get(connection, run, question, lambda: novelty.of_leads(connection, run))


def _members(row: Row[Any]) -> Iterator[_Member]:
    """The subject in each reporter, and the gainers, so that a search for a gainer finds the lead too."""
    reporters, flow, when = row.reporters or [""], row.flow, (row.period, row.direction)
    places = [(row.product, row.partner, reporter) for reporter in reporters]
    places += [(product, partner, reporters[0]) for product, partner in row.gainers]
    if flow == "export":
        return (_Member(product, reporter, partner, flow, *when) for product, partner, reporter in places)
    return (_Member(*place, flow, *when) for place in places)


def _is_in(state: LeadState | None, status: str, assignee: str) -> bool:
    if state is None:
        return status in ("", "open", "new") and not assignee
    names = ("", state.status, state.outcome, "open" if state.status != "closed" else "")
    return status in names and assignee in ("", state.assignee)


def _sorted(rows: Sequence[Row[Any]], view: View) -> list[Row[Any]]:
    column, sign = _SORTS[view.choice("sort", _SORTS, "t")], -1 if view.descending else 1
    if column == "score":
        return list(rows[::-sign])
    return sorted(rows, key=lambda row: (getattr(row, column) is None, sign * (getattr(row, column) or 0)))

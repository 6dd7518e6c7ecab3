"""Cases: everything that is in review, suspicious or waiting for a reminder, whatever the current run flags."""

from collections.abc import Callable
from typing import Any

from markupsafe import Markup
from sqlalchemy import Connection

from tsdash.casework.cases.case import Case
from tsdash.casework.cases.gathering import all_cases
from tsdash.runs.measures import measure_values
from tsdash.store.common import now
from tsdash.store.runs.result_reading import load_observed
from tsdash.web.access import current_user
from tsdash.web.components.case_words import age, size_now
from tsdash.web.links import case_url
from tsdash.web.lists import sparkline
from tsdash.web.lists.index import KeyIndex
from tsdash.web.lists.page import ListPage
from tsdash.web.lists.rendering import render
from tsdash.web.lists.view import View
from tsdash.web.triage.states import tally_of

PATH = "/cases"
FILTERS = ("q", "product", "origin", "destination", "flow", "direction", "show", "mine")

SHOWN: dict[str, Callable[[Case], bool]] = {
    "due": lambda case: case.is_due,
    "changed": lambda case: bool(case.changes),
    "suspicious": lambda case: case.outcome == "suspicious",
    "in review": lambda case: case.status == "in review",
}
_SORTS: dict[str, Callable[[Case], Any]] = {
    "attention": lambda case: (case.is_due, bool(case.changes), case.lead is not None, _days(case), -case.id),
    "age": lambda case: (_days(case), -case.id),
    "product": lambda case: (case.product, case.story),
    "status": lambda case: case.verdict,
}


def _draw(connection: Connection, view: View) -> str:
    index = KeyIndex(everything := all_cases(connection), lambda case: case.findings)
    cases = index.matching(view)
    if view.switch("mine"):
        cases = [case for case in cases if case.belongs_to(current_user())]
    counts = {"": len(cases)} | {name: sum(map(test, cases)) for name, test in SHOWN.items()}
    if show := view.choice("show", SHOWN):
        cases = list(filter(SHOWN[show], cases))
    cases.sort(key=_SORTS[view.choice("sort", _SORTS, "attention")], reverse=view.descending)
    paging = view.paging(len(cases))
    return render(
        "cases.html",
        view=view,
        paging=paging,
        facets=index.facets,
        rows=[(case, tally_of([case])[0], _sparkline(connection, case)) for case in cases[paging.rows]],
        counts=counts,
        has_cases=bool(everything),
        case_url=case_url,
        age=age,
        size_now=size_now,
    )


def _draw_without_run(connection: Connection, query: dict[str, str]) -> str:
    return _draw(connection, View.without_run(connection, PATH, query, FILTERS))


def _days(case: Case) -> int:
    return (now() - case.opened_at).days if case.opened_at else 0


def _sparkline(connection: Connection, case: Case) -> Markup:
    observed = load_observed(connection, case.run.id, [case.series_id]).get(case.series_id) if case.run else None
    if observed is None:
        return Markup()
    values = measure_values(observed.mass, observed.value, case.measure)
    position = case.period - observed.first_period
    return sparkline.draw(values[None], [position if 0 <= position < len(values) else None])[0]


_LIST = ListPage("cases", PATH, FILTERS, _draw, _draw_without_run)
layout, register = _LIST.layout, _LIST.register

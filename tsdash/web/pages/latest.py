"""Latest months: surprises that are too recent to be confirmed as shifts."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from sqlalchemy import Connection

from tsdash.casework import novelty
from tsdash.store.casework import findings
from tsdash.store.casework.findings import Finding, ShiftKey
from tsdash.store.casework.sightings import WARNING
from tsdash.store.lists import latest
from tsdash.store.lists.columns import Columns
from tsdash.store.lists.queue import STATUS_FILTERS
from tsdash.store.runs.run_reading import Run, previous_run
from tsdash.web.lists import keys, memo
from tsdash.web.lists.page import ListPage
from tsdash.web.lists.rendering import render
from tsdash.web.lists.sparkline import sparklines
from tsdash.web.lists.view import View
from tsdash.web.triage.earlier import earlier_verdicts
from tsdash.web.triage.states import tally_of

PATH = "/latest"


def _draw(connection: Connection, view: View) -> str:
    run = view.run
    scope = view.scope
    warnings = memo.parts.get(connection, run, ("warnings", scope), lambda: latest.warnings(connection, run.id, scope))
    has_stakes = bool(np.isfinite(warnings["stake"]).any())
    if has_stakes and not view.get("sort"):
        view = replace(view, query={**view.query, "sort": "stake"})
    facets = memo.census(connection, run, scope).facets
    window = range(run.first_period, run.last_period + 1)
    chosen = keys.key_filter(view, facets, window).passing(warnings)
    if view.direction:
        chosen &= warnings["difference"] * view.direction > 0
    new = _new(connection, run, warnings, scope)
    if view.choice("change", ("new",)):
        chosen &= np.isin(warnings["id"], list(new))
    if status := view.choice("status", STATUS_FILTERS):
        states = _findings(connection, run, warnings["id"][chosen]).values()
        chosen &= np.isin(warnings["id"], [one.series_id for one in states if _has(one, status)])
    paging = view.paging(int(chosen.sum()))
    ranked = warnings.sort(chosen, warnings[view.choice("sort", latest.SORTS, "t")], view.descending)
    rows = latest.rows(connection, run.id, warnings["id"][ranked[paging.rows]].astype(int).tolist())
    lines = sparklines(connection, view.measure, rows)
    found = {key[0]: one for key, one in _findings(connection, run, [row.series_id for row in rows]).items()}
    return render(
        "latest.html",
        view=view,
        paging=paging,
        facets=facets,
        rows=rows,
        sparklines=lines,
        found=found,
        new=new,
        has_stakes=has_stakes,
        earlier=earlier_verdicts(connection, view.measure, {series_id: one.id for series_id, one in found.items()}),
        tally_of=tally_of,
        warning_rank=WARNING,
    )


def _new(connection: Connection, run: Run, warnings: Columns, scope: str) -> set[int]:
    previous, ids = previous_run(connection, run), warnings["id"].astype(int).tolist()
    question = ("new warnings", scope, previous and previous.id)
    return memo.parts.get(connection, run, question, lambda: novelty.new_warnings(connection, run, ids))


def _findings(connection: Connection, run: Run, series_ids: Iterable[float]) -> dict[ShiftKey, Finding]:
    return findings.of_shifts(connection, run.id, [(int(series_id), WARNING) for series_id in series_ids])


def _has(finding: Finding, status: str) -> bool:
    return finding.status != "closed" if status == "open" else status in (finding.status, finding.outcome)


_LIST = ListPage("latest", PATH, (*keys.FILTERS, "status", "change", "totals"), _draw)
layout, register = _LIST.layout, _LIST.register

"""The queue: flagged series by |t|. The home page."""

from collections.abc import Mapping
from functools import partial
from threading import Lock
from typing import NamedTuple

import numpy as np
from dash import Dash
from sqlalchemy import Connection

from tsdash import periods
from tsdash.casework.triage_inputs import MAX_TARGETS
from tsdash.errors import UserError
from tsdash.runs.flags import Limits
from tsdash.store.casework import findings, watchlists
from tsdash.store.casework.findings import Finding, ShiftKey
from tsdash.store.database import Store
from tsdash.store.lists import queue
from tsdash.store.lists.key_filters import Facets
from tsdash.web.access import current_user
from tsdash.web.components.formatting import period_name
from tsdash.web.links import url
from tsdash.web.lists import rendering
from tsdash.web.lists.page import ListPage
from tsdash.web.lists.sparkline import sparklines
from tsdash.web.lists.view import Paging, View
from tsdash.web.pages.leads.rows import FirstFew, first_few, lead_marks
from tsdash.web.pages.queue import actions
from tsdash.web.pages.queue.filtering import FilteredShifts
from tsdash.web.pages.queue.folding import Fold
from tsdash.web.pages.queue.overview import Overview, overview
from tsdash.web.pages.queue.selection import FILTERS, PATTERNS, read_selection
from tsdash.web.routes import add_route
from tsdash.web.triage.actions import seen
from tsdash.web.triage.earlier import earlier_verdicts
from tsdash.web.triage.states import Badge, tally_of

PATH = "/"

# Pages drawn in turn take as long in all as pages that fight for the GIL, and the slowest is a quarter faster.
_turn = Lock()


class _FoldRow(NamedTuple):
    fold: Fold
    targets: list[tuple[int, int, int]]
    tally: list[Badge]

    @classmethod
    def of(cls, connection: Connection, listed: FilteredShifts, fold: Fold) -> "_FoldRow":
        found = findings.of_shifts(connection, listed.run.id, listed.keys(fold.places))
        return cls(fold, _targets(found), tally_of(list(found.values())))


def register(app: Dash, store: Store) -> None:
    _LIST.register(app, store)
    for action in (actions.save_watchlist, actions.remove_watchlist):
        add_route(app, f"/_queue/{action.__name__}", partial(action, store), "POST")
    for kind in ("csv", "xlsx"):
        add_route(app, f"/_queue/export.{kind}", partial(actions.export, store, kind))


def prepare(store: Store) -> None:
    """Read what the first page will need."""
    rendering.load_templates()
    with store.read() as connection:
        if view := _LIST.view(connection, {}):
            _draw(connection, view)


def _draw(connection: Connection, view: View) -> str:
    selection, facets = read_selection(connection, view)
    listed = FilteredShifts(connection, view.run, selection)
    # These may have to ask about the whole run, which nobody else should wait for.
    strip, paging = overview(listed), view.paging(len(listed.unfolded) + len(listed.folds))
    first_leads = first_few(connection, view)
    with _turn:
        return _page(connection, view, listed, facets, strip, paging, first_leads)


def _page(
    connection: Connection,
    view: View,
    listed: FilteredShifts,
    facets: Facets,
    strip: Overview,
    paging: Paging,
    first_leads: FirstFew | None,
) -> str:
    selection = listed.selection
    shown = listed.page(view.sort, view.descending, paging.rows)
    rows = queue.rows(connection, selection.runs, selection.gone, [key for key in shown if isinstance(key, queue.Key)])
    of_key = {queue.Key(row.series_id, row.rank): row for row in rows}
    shown_findings = {row.series_id: None if row.reopened else row.finding_id for row in rows}
    calendar, first, last = view.run.calendar, view.run.first_period, view.run.last_period
    return rendering.render(
        "queue/page.html",
        view=view,
        selection=selection,
        rows=[of_key[one] if isinstance(one, queue.Key) else _FoldRow.of(connection, listed, one) for one in shown],
        long_unit=any(row.unit != "t" for row in rows),
        series_count=listed.count(listed.selected),
        opened=listed.opened,
        paging=paging,
        sparklines=sparklines(connection, view.measure, rows),
        novelties={} if selection.gone else listed.novelties,
        earlier=earlier_verdicts(connection, view.measure, shown_findings),
        overview=strip,
        first_leads=first_leads,
        lead_marks={} if selection.gone else lead_marks(connection, view.run, list(of_key)),
        facets=facets,
        patterns=[(pattern, pattern.capitalize()) for pattern in PATTERNS],
        months=[(periods.label(at, calendar), period_name(at, calendar)) for at in range(first, last + 1)],
        default_limits=Limits(),
        watchlists=watchlists.list_watchlists(connection),
        watchlist_query=actions.watchlist_query(view),
        limits_query=url("", market=view.get("market"), own=view.get("own")).replace("?", "&"),
        export_query=url("", **{**view.query, "run": view.run.id, "page": None}),
        user=current_user(),
    )


def _seen_in_all(connection: Connection, view: View) -> str:
    listed = FilteredShifts(connection, view.run, read_selection(connection, view)[0])
    places = np.concatenate([listed.unfolded, *(fold.places for fold in listed.folds)])
    places = places[~np.isnan(listed.shifts["month"][places])]  # a series without a shift takes no verdict
    if len(places) > MAX_TARGETS:
        raise UserError(
            f"One action takes at most {MAX_TARGETS:,} findings, and {len(places):,} match. Narrow the list."
        )
    source_id = listed.selection.source_id
    return seen(source_id, _targets(findings.of_shifts(connection, source_id, listed.keys(places))))


def _targets(found: Mapping[ShiftKey, Finding]) -> list[tuple[int, int, int]]:
    return [(*key, finding.version) for key, finding in found.items()]


_LIST = ListPage("queue", PATH, FILTERS, _draw, seen_in_all=_seen_in_all)
layout = _LIST.layout

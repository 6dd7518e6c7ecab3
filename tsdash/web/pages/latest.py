"""Latest months: surprises that are too recent to be confirmed as shifts."""

from sqlalchemy import Connection

from tsdash.store.runs import latest
from tsdash.store.runs.queue_filters import Facets
from tsdash.web.lists import keys, memo
from tsdash.web.lists.page import ListPage
from tsdash.web.lists.rendering import render
from tsdash.web.lists.sparkline import sparklines
from tsdash.web.lists.view import View
from tsdash.web.pages.queue.filtering import shifts_of

PATH = "/latest"


def _draw(connection: Connection, view: View) -> str:
    run = view.run
    warnings = memo.parts.get(connection, run, "warnings", lambda: latest.warnings(connection, run.id))
    facets = Facets.of(shifts_of(connection, run))
    window = range(run.first_period, run.last_period + 1)
    chosen = keys.key_filter(connection, view, facets, window).passing(warnings)
    if view.direction:
        chosen &= warnings["difference"] * view.direction > 0
    paging = view.paging(int(chosen.sum()))
    ranked = warnings.sort(chosen, warnings[view.choice("sort", latest.SORTS, "t")], view.descending)
    rows = latest.rows(connection, run.id, warnings["id"][ranked[paging.rows]].astype(int).tolist())
    lines = sparklines(connection, run.measure, rows)
    return render("latest.html", view=view, paging=paging, facets=facets, rows=rows, sparklines=lines)


_LIST = ListPage("latest", PATH, keys.FILTERS, _draw)
layout, register = _LIST.layout, _LIST.register

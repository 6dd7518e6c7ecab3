"""Latest months: surprises that are too recent to be confirmed as shifts."""

from dash import Dash
from dash.development.base_component import Component

from tsdash.store.database import Store
from tsdash.store.runs import latest
from tsdash.store.runs.queue_filters import Facets
from tsdash.web.lists import keys, memo, rendering
from tsdash.web.lists.sparkline import sparklines
from tsdash.web.lists.view import PAGE_SIZE, View
from tsdash.web.pages.queue.filtering import shifts_of

PATH = "/latest"


def layout(store: Store, query: dict[str, str]) -> Component:
    return rendering.holder("latest", markup(store, query))


def register(app: Dash, store: Store) -> None:
    rendering.add_redraw_route(app, store, "latest", markup)


def markup(store: Store, query: dict[str, str]) -> str:
    with store.read() as connection:
        view = View.read(connection, PATH, query, keys.FILTERS)
        if view is None:
            return rendering.no_run(connection)
        run = view.run
        warnings = memo.parts.get(connection, run, "warnings", lambda: latest.warnings(connection, run.id))
        facets = Facets.of(shifts_of(connection, run))
        window = range(run.first_period, run.last_period + 1)
        chosen = keys.key_filter(connection, view, facets, window).passing(warnings)
        if view.direction:
            chosen &= warnings["difference"] * view.direction > 0
        total = int(chosen.sum())
        page = view.page(total)
        ranked = warnings.sort(chosen, warnings[view.choice("sort", latest.SORTS, "t")], view.descending)
        shown = warnings["id"][ranked[(page - 1) * PAGE_SIZE : page * PAGE_SIZE]]
        rows = latest.rows(connection, run.id, shown.astype(int).tolist())
        return rendering.render(
            "latest.html",
            view=view,
            rows=rows,
            total=total,
            page=page,
            page_size=PAGE_SIZE,
            sparklines=sparklines(connection, view.run.measure, rows),
            facets=facets,
            countries=keys.country_choices,
        )

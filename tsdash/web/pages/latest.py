"""Latest months: surprises that are too recent to be confirmed as shifts."""

from dash import Dash
from dash.development.base_component import Component

from tsdash.store import latest
from tsdash.store.database import Store
from tsdash.web.listing import keys, rendering
from tsdash.web.listing.sparkline import sparklines
from tsdash.web.listing.view import PAGE_SIZE, View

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
        facets = keys.facets_of(connection, view.run)
        selection = (view.run.id, keys.key_filter(connection, view, view.run), view.direction)
        total = latest.count(connection, *selection)
        page = view.page(total)
        rows = latest.rows(
            connection,
            *selection,
            sort=view.choice("sort", latest.SORTS, "t"),
            descending=view.descending,
            offset=(page - 1) * PAGE_SIZE,
            limit=PAGE_SIZE,
        )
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

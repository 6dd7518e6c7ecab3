"""The app factory."""

from dash import Dash

from tsdash.store.database import Store
from tsdash.web import help, pages, reports, shell
from tsdash.web.access import Access, protect
from tsdash.web.access.headers import DASH_START
from tsdash.web.components import dated_notes
from tsdash.web.lists import trade
from tsdash.web.static import assets_folder
from tsdash.web.triage import actions, panel


def create_app(store: Store, access: Access | None = None) -> Dash:
    app = Dash(
        __name__,
        title="tsdash",
        update_title="",
        assets_folder=str(assets_folder()),
        use_pages=False,
        suppress_callback_exceptions=True,  # a page's components exist only while it is shown
        on_error=shell.report_error,
        enable_mcp=False,
        add_log_handler=False,
    )
    app.index_string = (
        app.index_string.replace("<html>", '<html lang="en">')
        .replace("{%favicon%}", '<link rel="icon" href="/assets/logo.svg"><!--{%favicon%}-->')
        .replace("{%app_entry%}", '<div id="app">{%app_entry%}</div>')
    )
    app.renderer = DASH_START
    found = pages.discover()
    shell.install(app, store, found)
    for part in (*found.values(), trade, actions, panel, dated_notes, reports, help):
        part.register(app, store)
    protect(app.server, store, access)
    return app

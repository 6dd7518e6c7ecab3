"""The series page: what happened, the paper's four figures, a refit, and where the trade went."""

from dash import Dash

from tsdash.store.database import Store
from tsdash.web.pages.series import callbacks
from tsdash.web.pages.series.page import layout
from tsdash.web.pages.series.request import PATH

__all__ = ["PATH", "layout", "register"]


def register(app: Dash, store: Store) -> None:
    from tsdash.web import reports  # they are made of this page's parts, so they cannot be imported before it

    callbacks.register(app, store)
    reports.register(app, store)

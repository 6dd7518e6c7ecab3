"""The series page: what happened, where the trade went, how sure that is, the paper's figures, and a refit."""

from tsdash.web.pages.series.callbacks import register
from tsdash.web.pages.series.page import layout
from tsdash.web.pages.series.request import PATH

__all__ = ["PATH", "SECTION", "layout", "register"]

SECTION = "/"

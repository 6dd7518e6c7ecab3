"""The series page: what happened, the paper's four figures, a refit, and where the trade went."""

from tsdash.web.pages.series.callbacks import register
from tsdash.web.pages.series.page import layout
from tsdash.web.pages.series.request import PATH

__all__ = ["PATH", "SECTION", "layout", "register"]

SECTION = "/"

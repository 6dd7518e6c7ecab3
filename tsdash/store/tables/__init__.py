"""The schema, one module for each subject. Times are UTC; periods are the integers of `tsdash.periods`."""

from tsdash.store.tables import access, casework, data, fetches, leads, page_states, reference, runs, watchlists
from tsdash.store.tables.base import metadata

__all__ = [
    "access",
    "casework",
    "data",
    "fetches",
    "leads",
    "metadata",
    "page_states",
    "reference",
    "runs",
    "watchlists",
]

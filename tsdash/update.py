"""The month's work in one call: fetch what is new, and fit what has changed."""

from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial

from tsdash.errors import UserError
from tsdash.importing import Report
from tsdash.importing.pipeline import Progress
from tsdash.runs.refreshing import refresh_runs
from tsdash.sources.fetching import fetch, fetch_again
from tsdash.sources.query import Query
from tsdash.store.database import Store
from tsdash.store.engines import BusyError
from tsdash.store.runs.run_reading import Run

FITTING = "Fitting"


class UnderWay(UserError):
    """Another update of the store is running."""


@dataclass(frozen=True)
class Outcome:
    fetched: list[tuple[Query, Report]]
    runs: list[Run]  # the current one last; none if nothing was new
    skipped: list[str]  # why a panel was not fitted


def update(
    store: Store, author: str, progress: Progress, query: Query | None = None, workers: int | None = None
) -> Outcome:
    """Repeat the remembered fetches, or make this one, and bring the runs up to date."""
    with ExitStack() as held:
        try:
            held.enter_context(store.lock("update", wait=0))
        except BusyError:
            raise UnderWay("Another update of this store is under way, so this one does nothing.") from None
        fetched = [(query, fetch(store, query, author, progress))] if query else fetch_again(store, author, progress)
        changed = {name for _, one in fetched if one.added or one.revised or one.completed for name in one.panels}
        return Outcome(fetched, *refresh_runs(store, changed, partial(progress, FITTING), workers))

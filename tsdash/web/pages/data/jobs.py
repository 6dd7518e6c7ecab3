"""Running an analyst's long steps, one at a time. The process at work holds a lock in her name."""

import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, suppress

from sqlalchemy.exc import SQLAlchemyError

from tsdash import failures
from tsdash.errors import UserError
from tsdash.store.database import Store
from tsdash.store.engines import BusyError
from tsdash.web import access
from tsdash.web.pages.data.page_state import Job, PageState, edit_state, read_state

_PROGRESS_SECONDS = 0.3
_BRIEFLY = 0.5  # seconds that a page waits to note what it has shown


class Worker:
    """What a job has in hand while it runs."""

    def __init__(self, store: Store, owner: str) -> None:
        self.store, self.owner = store, owner
        self._told_at, self._stage = 0.0, ""

    def state(self) -> AbstractContextManager[PageState]:
        """Change the state of the analyst's page."""
        return edit_state(self.store, self.owner)

    def advance(self, stage: str, done: int, total: int) -> None:
        """Show progress, unless that would hold up the work."""
        if stage != self._stage or time.monotonic() - self._told_at >= _PROGRESS_SECONDS:
            with suppress(SQLAlchemyError), edit_state(self.store, self.owner, wait=0) as state:
                state.job = Job(stage, done, total)
            self._told_at, self._stage = time.monotonic(), stage


def idle(store: Store) -> ExitStack:
    """Keep the analyst's jobs from starting, or refuse because one is under way."""
    held = ExitStack()
    try:
        held.enter_context(store.lock(_lock_name(access.current_user()), _BRIEFLY))
    except BusyError:
        raise UserError("Your last import or fit is still under way. Wait until it has finished.") from None
    return held


def start(
    store: Store,
    stage: str,
    slot: AbstractContextManager[None],
    work: Callable[[Worker], None],
    prepare: Callable[[Worker], object] = lambda worker: None,
) -> None:
    """Work in a thread of its own. The slot and `prepare` come first, so that a refusal reaches the caller."""
    worker = Worker(store, access.current_user())
    with idle(store) as held, ExitStack() as slot_held:
        slot_held.enter_context(slot)
        prepare(worker)
        with worker.state() as state:
            state.job, state.unshown = Job(stage), True
            state.error = state.landing = None
        arguments = (worker, held.pop_all(), slot_held.pop_all(), work)
    threading.Thread(target=_run, args=arguments, name="tsdash-data", daemon=True).start()


def my_state(store: Store) -> PageState:
    """The state of the analyst's page. A job that no process holds the lock for has died with its server."""
    owner = access.current_user()
    state = read_state(store, owner)
    if state.job is not None:
        with suppress(BusyError), store.lock(_lock_name(owner), wait=0):
            state = read_state(store, owner)  # it may have ended in good order meanwhile
            if state.job is not None:
                _give_up(state)
                with suppress(BusyError), edit_state(store, owner, _BRIEFLY) as stored:
                    _give_up(stored)
    return state


def mark_shown(store: Store, shown: PageState) -> None:
    """Have each message said once. While the store is busy the page does not wait, and says it again next time."""
    untold = shown.landing is not None and not (shown.landing.told or shown.job or shown.unshown)
    if not (shown.unshown or shown.error or untold):
        return
    with suppress(BusyError), edit_state(store, access.current_user(), _BRIEFLY) as state:
        state.unshown = False
        if shown.error:
            state.error = None
        if untold and state.landing:
            state.landing.told = True


def _give_up(state: PageState) -> None:
    if state.job is not None:
        state.error = f"The work stopped with the server ({state.job.stage}). Nothing is half stored; start it again."
        state.job = None


def _run(worker: Worker, job_lock: ExitStack, slot: ExitStack, work: Callable[[Worker], None]) -> None:
    failure = None
    try:
        with slot:
            work(worker)
    except Exception as error:
        failure = failures.report(error, "A job of the Data page").sentence
    try:
        with job_lock, worker.state() as state:
            state.job, state.error = None, failure
    except Exception as error:
        failures.report(error, "Storing the end of a job")


def _lock_name(owner: str) -> str:
    return f"jobs of {owner}"

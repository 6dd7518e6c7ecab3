"""A job that the server starts with, such as building the demo. The home page shows its progress until it ends."""

import threading
from collections.abc import Callable

from flask import Flask, redirect, request
from werkzeug import Response

from tsdash.store.database import Store
from tsdash.web import limits
from tsdash.web.pages.data import PATH, jobs
from tsdash.web.pages.data.page_state import Landing

Advance = Callable[[str, int, int], None]  # the stage, and how much of how much is done


def start_first_job(app: Flask, store: Store, work: Callable[[Advance], object]) -> threading.Event:
    """It is a job of the machine's own user. The event is set when it has ended, well or badly."""
    ended = threading.Event()

    @app.before_request
    def show_progress() -> Response | None:
        return redirect(PATH) if request.path == "/" and not ended.is_set() else None

    def job(worker: jobs.Worker) -> None:
        try:
            work(worker.advance)
            with worker.state() as state:
                state.landing = Landing("/", "")
        finally:
            ended.set()

    jobs.start(store, "Starting", limits.fit_slot(), job)
    return ended

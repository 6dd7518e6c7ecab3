"""`/healthz`: open to all, so it tells nothing but whether the store answers."""

import threading
import time
from contextlib import suppress

from flask import Flask, Response
from sqlalchemy.exc import SQLAlchemyError

from tsdash.store.database import Store

PATH = "/healthz"
ENDPOINT = "healthz"
ANSWER_SECONDS = 3.0
_ASK_AGAIN_SECONDS = 15.0  # a connection can hang for good while the database is back


class _Ping(threading.Thread):
    """A frozen database takes the question and never answers, so it is asked from a thread that can be left."""

    def __init__(self, store: Store) -> None:
        super().__init__(name="tsdash-health", daemon=True)
        self.store, self.began, self.answered = store, time.monotonic(), False
        self.start()

    def run(self) -> None:
        with suppress(SQLAlchemyError):
            self.store.ping()
            self.answered = True


def install(server: Flask, store: Store) -> None:
    """Checks that overlap share one ping and its deadline."""
    latest: _Ping | None = None
    lock = threading.Lock()

    @server.get(PATH, endpoint=ENDPOINT)
    def healthz() -> Response:
        nonlocal latest
        with lock:
            if latest is None or not latest.is_alive() or time.monotonic() > latest.began + _ASK_AGAIN_SECONDS:
                latest = _Ping(store)
            ping = latest
        ping.join(max(ping.began + ANSWER_SECONDS - time.monotonic(), 0))
        if ping.answered:
            return Response("ok\n", mimetype="text/plain")
        return Response("store unavailable\n", 503, mimetype="text/plain")

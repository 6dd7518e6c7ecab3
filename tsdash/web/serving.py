"""Serving the dashboard with waitress."""

import errno
import gc
import logging
import os
import signal
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable
from typing import Any

import waitress
from flask import Flask
from waitress.task import ThreadedTaskDispatcher

from tsdash.errors import UserError
from tsdash.failures import debugging, describe
from tsdash.store.access import users
from tsdash.store.database import Store
from tsdash.web.access import Access, health
from tsdash.web.access.settings import is_loopback
from tsdash.web.limits import MAX_REQUEST_BYTES, MAX_WAITING_WRITES

THREADS = MAX_WAITING_WRITES + 12  # more than writes, refits and uploads can take, so that pages always have some

FirstJob = Callable[[Callable[[str, int, int], None]], object]  # it is handed the function that shows its progress

log = logging.getLogger("tsdash.web")


def serve(store: Store, host: str, port: int, open_browser: bool = False, first_job: FirstJob | None = None) -> None:
    """Serve until interrupted. The pages are there while `first_job` works, and show its progress."""
    access = Access.from_environment()
    add_first_user(store)
    if not is_loopback(host) and not access.proxy_header and not _has_users(store):
        raise UserError(
            f"Serving on {host} needs logins. Run `tsdash user add NAME` first, or set TSDASH_PROXY_HEADER."
        )
    listener = listen(host, port)
    server = create_server(wsgi_app(store, access, first_job), listener)
    threading.Thread(target=_warm_queue, args=[store], daemon=True).start()
    shown = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    url = f"http://{f'[{shown}]' if ':' in shown else shown}:{listener.getsockname()[1]}/"
    print(f"Serving {store.name} at {url} (Ctrl+C stops it)", flush=True)
    if not is_loopback(host) and not access.https:
        log.warning("Listening on %s over plain HTTP. Put an HTTPS proxy in front, and set TSDASH_HTTPS=1.", host)
    if open_browser:
        threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, lambda *_: sys.exit())  # waitress then lets running requests finish
    server.run()


def wsgi_app(store: Store, access: Access | None = None, first_job: FirstJob | None = None) -> Flask:
    """The dashboard with its log set up, and the kernel on its way so that the first refit need not wait."""
    from tsdash.web.app import create_app
    from tsdash.web.pages.data.first_job import start_first_job

    _configure_log()
    app = create_app(store, access)
    turn = start_first_job(app.server, store, first_job) if first_job else None
    threading.Thread(target=_warm_kernel, args=[turn], daemon=True).start()
    return app.server


def add_first_user(store: Store) -> None:
    """A container has no terminal to type the first password into."""
    name, password = os.environ.get("TSDASH_FIRST_USER"), os.environ.get("TSDASH_FIRST_PASSWORD")
    if not (name or password) or _has_users(store):
        return
    if not (name and password):
        raise UserError("TSDASH_FIRST_USER and TSDASH_FIRST_PASSWORD go together: set both.")
    password_hash = users.hash_password(password)
    with store.write() as connection:
        if not users.any_users(connection):
            users.add_user(connection, users.User(name, "analyst"), password_hash)


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise UserError(f"Port {port} is in use. Choose another with --port.") from None
        raise UserError(f"Cannot listen on {host}, port {port}: {error.strerror}.") from None


class _Lanes(ThreadedTaskDispatcher):
    """The health check has threads of its own, since a frozen database takes all the others."""

    def __init__(self) -> None:
        super().__init__()
        self.set_thread_count(THREADS)
        self._health = ThreadedTaskDispatcher()
        self._health.set_thread_count(2)

    def add_task(self, task: Any) -> None:
        if task.requests and getattr(task.requests[0], "path", None) == health.PATH:
            self._health.add_task(task)
        else:
            super().add_task(task)

    def shutdown(self, cancel_pending: bool = True, timeout: float = 5) -> bool:
        self._health.shutdown(cancel_pending, timeout)
        return bool(super().shutdown(cancel_pending, timeout))


def create_server(app: Flask, listener: socket.socket) -> Any:
    return waitress.create_server(
        app,
        sockets=[listener],
        _dispatcher=_Lanes(),
        connection_limit=500,  # a browser keeps six open
        asyncore_use_poll=True,
        ident="tsdash",
        max_request_body_size=2 * MAX_REQUEST_BYTES,  # below this, the app words the refusal
        clear_untrusted_proxy_headers=False,  # the guard must see that a request was forwarded
    )


def _has_users(store: Store) -> bool:
    with store.read() as connection:
        return users.any_users(connection)


def _warm_queue(store: Store) -> None:
    from tsdash.web.pages import leads, queue

    try:
        queue.prepare(store)
        leads.prepare(store)
    except Exception as error:
        log.error("The first pages could not be prepared: %s", describe(error))


def _warm_kernel(turn: threading.Event | None) -> None:
    if turn:
        turn.wait()
    try:
        from tsdash.nlts.warm_up import warm_up

        warm_up()
        gc.freeze()  # the libraries stay loaded, and scanning them would pause requests
    except Exception as error:
        log.error("The kernel could not be prepared: %s", describe(error))


class _OneLine(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        if record.exc_info and record.exc_info[1] and not debugging():
            message = f"{record.getMessage()}: {describe(record.exc_info[1])}"
            record = logging.makeLogRecord(vars(record) | {"msg": message, "args": (), "exc_info": None})
            record.exc_text = None
        return super().format(record)


def _configure_log() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_OneLine("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%d %H:%M:%S"))
    logging.basicConfig(handlers=[handler])
    logging.getLogger("tsdash").setLevel(logging.DEBUG if debugging() else logging.INFO)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a page's burst of requests is no news

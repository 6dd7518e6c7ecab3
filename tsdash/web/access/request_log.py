"""What a request leaves in the log, and what its sender sees when it fails."""

import logging
import time
from urllib.parse import quote

from flask import Flask, Response, g, request
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from tsdash import failures
from tsdash.web.access.identity import client_address
from tsdash.web.access.plain_pages import message_page
from tsdash.web.access.settings import Access
from tsdash.web.limits import UPLOAD_PATH, UPLOAD_TOO_LARGE

log = logging.getLogger("tsdash.web")


def install(server: Flask, access: Access) -> None:
    server.before_request_funcs.setdefault(None, []).insert(0, _start_clock)
    server.after_request(lambda response: _log_request(response, access))
    server.register_error_handler(Exception, _answer_failure)


def _start_clock() -> None:
    g.started = time.perf_counter()


def _log_request(response: Response, access: Access) -> Response:
    # Pages and downloads are worth a line; each page's scripts and callbacks are not, unless they fail.
    routine = request.path.startswith(("/_", "/assets/", "/healthz")) and response.status_code < 400
    routine = routine and not request.path.startswith("/_queue/export")
    log.log(
        logging.DEBUG if routine else logging.INFO,
        "%s %s %s %s %d %.0f ms",
        client_address(access),
        g.user.name or "-",
        request.method,
        quote(request.path),  # without the query, which may name a lead
        response.status_code,
        1000 * (time.perf_counter() - g.started),
    )
    return response


def _answer_failure(error: Exception) -> Response:
    if isinstance(error, RequestEntityTooLarge):
        if request.path == UPLOAD_PATH:
            return _answer(413, UPLOAD_TOO_LARGE)
        return _answer(413, f"This request is too large: the limit is {(request.max_content_length or 0) >> 10:,} KB.")
    if isinstance(error, HTTPException):
        return _answer(error.code or 500, error.description or error.name)
    failure = failures.report(error, f"{request.method} {quote(request.path)}")
    return _answer(failure.status, failure.sentence)


def _answer(status: int, message: str) -> Response:
    if "text/html" in request.headers.get("Accept", ""):
        return Response(message_page(message), status)
    return Response(message + "\n", status, mimetype="text/plain")

"""Logging in and out with a password."""

import logging
import math
import re
import threading

from flask import Flask, g, redirect, request
from werkzeug.wrappers import Response

from tsdash.store.access import users
from tsdash.store.database import Store
from tsdash.web.access.identity import client_address
from tsdash.web.access.plain_pages import login_page
from tsdash.web.access.settings import Access
from tsdash.web.access.throttle import Throttle

PATH = "/login"
ENDPOINT = "login"
FREE_ATTEMPTS_BY_NAME = 5
FREE_ATTEMPTS_BY_ADDRESS = 20
_MAX_FORM_BYTES = 16_384

log = logging.getLogger("tsdash.web")


def token(access: Access) -> str:
    return request.cookies.get(_cookie_name(access), "")


def install(server: Flask, store: Store, access: Access) -> None:
    by_name, by_address = Throttle(FREE_ATTEMPTS_BY_NAME), Throttle(FREE_ATTEMPTS_BY_ADDRESS)
    hashing = threading.Semaphore(2)  # each check takes 64 MB

    @server.route(PATH, methods=["GET", "POST"], endpoint=ENDPOINT)
    def log_in() -> Response:
        if g.user.name and not (request.method == "POST" and g.get("has_login")):
            return redirect(_destination(), 303)
        if request.method != "POST":
            return Response(login_page(), mimetype="text/html")
        request.max_content_length = _MAX_FORM_BYTES
        name, address = request.form.get("name", "").strip()[: users.MAX_NAME + 1], client_address(access)
        if wait := math.ceil(by_address.attempt(address) or by_name.attempt(name)):
            page = login_page(name, f"Too many attempts. Try again in {wait} s.")
            return Response(page, 429, {"Retry-After": str(wait)}, mimetype="text/html")
        with hashing, store.read() as connection:
            matches = users.password_matches(connection, name, request.form.get("password", ""))
            known = users.find_user(connection, name)
        if not matches:
            # An unknown name may be a password typed into the wrong box.
            log.warning("Failed login for %s from %r", name if known else "an unknown name", address)
            return Response(login_page(name, "The name or the password is wrong."), 401, mimetype="text/html")
        by_name.forget(name)
        by_address.refund(address)
        with store.write() as connection:
            new_token = users.start_login(connection, name)
        log.info("%s logged in from %r", name, address)
        response = redirect(_destination(), 303)
        response.set_cookie(_cookie_name(access), new_token, httponly=True, samesite="Lax", secure=_secure(access))
        return response

    @server.post("/logout")
    def log_out() -> Response:
        with store.write() as connection:
            users.end_login(connection, token(access))
        response = redirect(PATH, 303)
        response.delete_cookie(_cookie_name(access), httponly=True, samesite="Lax", secure=_secure(access))
        return response


def _cookie_name(access: Access) -> str:
    # With this prefix, browsers let no neighbouring host set the cookie.
    return "__Host-tsdash" if access.https else "tsdash"


def _secure(access: Access) -> bool:
    return access.https or request.is_secure


def _destination() -> str:
    """The page that was asked for, if it is on this site."""
    wanted = request.args.get("next", "")
    return wanted if re.fullmatch(r"/(?![/\\])[^\s\\]*", wanted) and wanted.isprintable() else "/"

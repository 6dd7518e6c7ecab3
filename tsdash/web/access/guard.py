"""One check in front of every route: the host, where the request comes from, and who sends it."""

from urllib.parse import urlencode

from flask import Flask, g, redirect, request
from werkzeug.exceptions import BadRequest, Forbidden, RequestEntityTooLarge, Unauthorized
from werkzeug.wrappers import Response

from tsdash.store.access import users
from tsdash.store.database import Store
from tsdash.web import limits
from tsdash.web.access import headers, health, login, request_log
from tsdash.web.access.identity import local_user
from tsdash.web.access.settings import Access, host_name, is_loopback

_READING = ("GET", "HEAD", "OPTIONS")
_PROXY_MARKS = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-IP")


def protect(server: Flask, store: Store, access: Access | None = None) -> None:
    """Guard all routes of `server`, later ones too."""
    settings = access or Access.from_environment()
    server.config["MAX_CONTENT_LENGTH"] = limits.MAX_CALLBACK_BYTES
    store.waiting_room = limits.waiting_room
    # First in line, ahead of Dash's own hooks.
    server.before_request_funcs.setdefault(None, []).insert(0, lambda: _admit(store, settings))
    request_log.install(server, settings)
    headers.install(server, settings)
    health.install(server, store)
    login.install(server, store, settings)


def _admit(store: Store, access: Access) -> Response | None:
    g.user = users.User("", "viewer")
    if request.endpoint == health.ENDPOINT:
        return None
    _check_size()
    if request.method not in _READING and _is_cross_site():
        raise Forbidden("This request came from another site, and was refused.")
    with store.read() as connection:
        passwords = not access.proxy_header and users.any_users(connection)
        _check_host(access, passwords)
        if access.proxy_header:
            name = _name_from_proxy(access, access.proxy_header)
            g.user = users.find_user(connection, name) or users.User(name, access.proxy_role)
        elif not passwords:
            _check_local()
            g.user = local_user()
        elif user := users.logged_in_user(connection, login.token(access)):
            g.user, g.has_login = user, True
        elif request.endpoint != login.ENDPOINT:
            return _ask_for_login()
    return None


def _check_size() -> None:
    """Here, because a route that reads its body can take the refusal for a failure of its own."""
    is_upload = request.path == limits.UPLOAD_PATH
    limit = request.max_content_length = limits.MAX_REQUEST_BYTES if is_upload else limits.MAX_CALLBACK_BYTES
    if (request.content_length or 0) > limit:
        raise RequestEntityTooLarge


def _check_host(access: Access, passwords: bool) -> None:
    # A page that points its own name at this address gets no cookie, so logins make any name safe.
    name = host_name(request.host)
    if not (is_loopback(name) or name in access.hosts or (passwords and not access.hosts)):
        raise BadRequest("This server does not answer to that host name. Its administrator can add it to TSDASH_HOSTS.")


def _check_local() -> None:
    forwarded = any(mark in request.headers for mark in _PROXY_MARKS)
    if forwarded or not is_loopback(request.remote_addr) or not is_loopback(host_name(request.host)):
        raise Forbidden(
            "Without logins, tsdash serves its own machine only. Its administrator can run `tsdash user add NAME`."
        )


def _name_from_proxy(access: Access, header: str) -> str:
    if not access.trusts(request.remote_addr):
        raise Forbidden("This dashboard is reached through its proxy only.")
    # WSGI hands a header over as Latin-1; proxies send UTF-8.
    name = request.headers.get(header, "").encode("latin-1").decode(errors="replace")
    if not users.is_valid_name(name):
        raise Unauthorized("The proxy did not say who you are.")
    return name


def _is_cross_site() -> bool:
    if site := request.headers.get("Sec-Fetch-Site"):
        return site not in ("same-origin", "none")
    # Browsers send only Origin over plain HTTP. A request with neither header is not from a browser.
    origin = request.headers.get("Origin")
    return origin is not None and origin.partition("://")[2].lower() != request.host.lower()


def _ask_for_login() -> Response:
    if request.method == "GET" and "text/html" in request.headers.get("Accept", ""):
        return redirect(f"{login.PATH}?{urlencode({'next': request.full_path.removesuffix('?')})}")
    raise Unauthorized("Log in first.")

"""The user of the current request. Without logins, and outside a request, that is the machine's own user."""

import getpass

from flask import g, has_request_context, request

from tsdash.errors import UserError
from tsdash.store.access.users import User
from tsdash.web.access.settings import Access


def local_user() -> User:
    try:
        return User(getpass.getuser(), "analyst")
    except (KeyError, OSError):  # a container's user may have no name
        return User("analyst", "analyst")


def _user() -> User:
    return g.user if has_request_context() and "user" in g else local_user()


def current_user() -> str:
    return _user().name


def client_address(access: Access) -> str:
    """Where the request came from, as far as trusted proxies vouch for it."""
    return access.client(request.remote_addr or "", request.headers.get("X-Forwarded-For", ""))


def can_write() -> bool:
    return _user().role == "analyst"


def can_log_out() -> bool:
    return has_request_context() and g.get("has_login", False)


def require_analyst() -> None:
    if not can_write():
        raise UserError("Your role is viewer. Only an analyst can change this.")

import pytest

from tsdash.web import access
from tsdash.web.app import create_app


@pytest.fixture
def dashboard(sqlite_store):
    """`dashboard()` is the real app's server, with two routes added that show what the guard decided."""

    def build(settings=None, store=sqlite_store):
        server = create_app(store, settings).server
        server.add_url_rule("/who", "who", lambda: f"{access.current_user()} {access.can_write()}")
        server.add_url_rule("/write", "write", lambda: access.require_analyst() or "written", methods=["POST"])
        return server

    return build

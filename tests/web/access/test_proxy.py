from ipaddress import ip_network

import pytest
from flask import Flask

from tests.support.accounts import add_user
from tsdash.errors import UserError
from tsdash.web.access import Access, protect

SETTINGS = {
    "TSDASH_PROXY_HEADER": "X-Remote-User",
    "TSDASH_TRUSTED_PROXIES": "192.0.2.0/30, ::1",
    "TSDASH_HOSTS": "tsdash.example",
}


@pytest.fixture
def ask(dashboard, monkeypatch):
    """Requests are made in-process: the addresses are only labels."""

    def ask(name, peer="192.0.2.1", **settings):
        for variable, value in (SETTINGS | settings).items():
            monkeypatch.setenv(variable, value)
        headers = {"Host": "tsdash.example"} | ({"X-Remote-User": name} if name else {})
        return dashboard().test_client().get("/who", headers=headers, environ_base={"REMOTE_ADDR": peer})

    return ask


def test_the_proxy_names_the_user_and_the_store_gives_the_role(ask, sqlite_store):
    add_user(sqlite_store, "analyst1")
    assert ask("analyst1").text == "analyst1 True"
    assert ask("newcomer").text == "newcomer False"
    assert ask("newcomer", TSDASH_PROXY_ROLE="analyst").text == "newcomer True"


def test_a_name_may_have_accents(ask):
    assert ask("équipe".encode().decode("latin-1")).text == "équipe False"


@pytest.mark.parametrize("peer", ["192.0.2.9", "127.0.0.1", ""])
def test_the_header_counts_only_from_the_proxy(ask, peer):
    assert ask("analyst1", peer).status_code == 403


def test_the_proxy_must_name_someone(ask):
    assert ask(None).status_code == 401


@pytest.mark.parametrize(
    ("variable", "value"),
    [
        ("TSDASH_TRUSTED_PROXIES", ""),
        ("TSDASH_TRUSTED_PROXIES", "the proxy"),
        ("TSDASH_PROXY_HEADER", "X User"),
        ("TSDASH_PROXY_ROLE", "admin"),
        ("TSDASH_HTTPS", "maybe"),
    ],
)
def test_a_bad_setting_is_named(monkeypatch, variable, value):
    for name, text in (SETTINGS | {variable: value}).items():
        monkeypatch.setenv(name, text)
    with pytest.raises(UserError, match=variable):
        Access.from_environment()


@pytest.mark.parametrize(
    ("peer", "forwarded_for", "logged"),
    [
        ("192.0.2.1", "198.51.100.7", "198.51.100.7"),
        ("192.0.2.1", "203.0.113.9, 198.51.100.7:4711, 192.0.2.2", "198.51.100.7"),
        ("192.0.2.1", "no address", "192.0.2.1"),
        ("192.0.2.9", "198.51.100.7", "192.0.2.9"),
    ],
)
def test_the_log_names_the_client_that_a_trusted_proxy_vouches_for(sqlite_store, caplog, peer, forwarded_for, logged):
    server = Flask(__name__)
    protect(server, sqlite_store, Access(trusted_proxies=(ip_network("192.0.2.0/30"),)))
    with caplog.at_level("INFO", "tsdash.web"):
        server.test_client().get(
            "/_queue/export", headers={"X-Forwarded-For": forwarded_for}, environ_base={"REMOTE_ADDR": peer}
        )
    assert caplog.messages[-1].startswith(f"{logged} - GET /_queue/export ")

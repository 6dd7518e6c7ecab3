"""What both services' requests share."""

import ssl
import threading
import time
from contextlib import closing
from email.utils import formatdate

import pytest
import trustme

from tests.support.services import Reply, Service
from tsdash.errors import UserError
from tsdash.sources import client


class Plain(Service):
    def answer(self, request):
        return self.spoiled(Reply(200, b"figures"))


@pytest.fixture
def ask(waits, tmp_path, monkeypatch):
    def ask(url):
        monkeypatch.setenv("TSDASH_EUROSTAT_URL", url)
        with closing(client.Client("Eurostat", "TSDASH_EUROSTAT_URL", "none", lambda _: None)) as service:
            service.get("/data", {}, tmp_path / "reply")
        return (tmp_path / "reply").read_bytes()

    return ask


def test_retry_after_is_obeyed_as_seconds_and_as_a_date(ask, waits):
    with Plain().serving() as service:
        later = formatdate(time.time() + 600, usegmt=True)
        service.mishaps.extend(Reply(429, b"", {"Retry-After": wait}) for wait in (7, 7, 7, 7, "soon", later))
        assert ask(service.url) == b"figures"
    assert waits == [7, 7, 7, 7, 1, pytest.approx(570, abs=30)]


def test_a_service_that_says_nothing_is_given_up(ask, monkeypatch):
    monkeypatch.setattr(client, "TIMEOUTS", (5, 0.02))
    ended = threading.Event()
    with Plain().serving() as service:
        service.mishaps.extend([lambda reply: ended.wait(60) and reply] * 4)
        with pytest.raises(UserError, match="did not answer in time"):
            ask(service.url)
        ended.set()


def test_a_service_that_has_gone_is_named(ask):
    with Plain().serving() as service:
        pass
    with pytest.raises(UserError, match=r"cannot be reached at 127\.0\.0\.1"):
        ask(service.url)
    with pytest.raises(UserError, match="TSDASH_EUROSTAT_URL must be an address"):
        ask("eurostat")


def test_a_proxy_is_used_and_its_password_is_not_shown(ask, monkeypatch):
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    with Plain().serving() as service:
        with Plain().serving() as proxy:
            monkeypatch.setenv("http_proxy", proxy.url.replace("//", "//name:made-up-secret@"))
            assert ask(service.url) == b"figures"
        with pytest.raises(UserError, match="The proxy did not connect") as refusal:
            ask(service.url)
    assert (len(proxy.requests), service.requests) == (1, []) and "secret" not in str(refusal.value)


def test_the_systems_certificates_decide_whom_to_trust(ask, tmp_path, monkeypatch):
    authority, tls = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    authority.cert_pem.write_to_path(tmp_path / "authority.pem")
    with Plain().serving(tls) as service:
        with pytest.raises(UserError, match="is not trusted"):
            ask(service.url)
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "authority.pem"))  # OpenSSL's store, which requests ignores
        assert ask(service.url) == b"figures"

"""Asking a service over HTTP: time-outs, proxies, the system's certificates, and trying again."""

import os
import ssl
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import requests
import truststore
from requests.adapters import HTTPAdapter
from urllib3.exceptions import InvalidHeader, ReadTimeoutError
from urllib3.util import Retry

from tsdash.errors import UserError

TIMEOUTS = (15.0, 180.0)  # seconds to connect, and of silence; a broad request takes minutes to prepare
ATTEMPTS = 4
_WAITS_ASKED = 20
_LONGEST_WAIT_SECONDS = 900
_LARGEST_REPLY_BYTES = 2 << 30
_PASSING = (408, 429, 500, 502, 503, 504)


class TransientError(UserError):
    """A failure that another attempt may not meet."""

    def __init__(self, sentence: str, wait: float | None = None) -> None:
        super().__init__(sentence)
        self.wait = wait  # what the service asked for


class _SystemCertificates(HTTPAdapter):
    """An office's proxy signs with an authority that only the system knows."""

    def init_poolmanager(self, *arguments: Any, **named: Any) -> None:
        super().init_poolmanager(*arguments, **named, ssl_context=truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT))

    def proxy_manager_for(self, proxy: str, **named: Any) -> Any:
        return super().proxy_manager_for(proxy, **named, ssl_context=truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT))


class Client:
    """One service, at the address in the variable `setting`. `tell` is given what it waits for."""

    def __init__(
        self,
        name: str,
        setting: str,
        default_url: str,
        tell: Callable[[str], None],
        secret: Mapping[str, str] | None = None,
        gap_seconds: float = 0,
    ) -> None:
        self.name, self.setting, self.tell = name, setting, tell
        self.base = (os.environ.get(setting) or default_url).strip().rstrip("/")
        self.host = _host(self.base, setting)
        self._secret, self._gap_seconds, self._next_call = secret or {}, gap_seconds, 0.0
        self._session = requests.Session()
        self._session.mount("https://", _SystemCertificates())
        self._session.headers.update({"User-Agent": f"tsdash/{version('tsdash')}", **self._secret})

    def close(self) -> None:
        self._session.close()

    def get(
        self, path: str, parameters: Mapping[str, str], target: Path, check: Callable[[Path], object] | None = None
    ) -> int:
        """Write the reply to `target`, and give its status. `check` may raise TransientError about a 200."""
        failures = waits = 0
        while True:
            try:
                status = self._attempt(path, parameters, target)
                if status == 200 and check:
                    check(target)
                return status
            except TransientError as error:
                failures, waits = failures + (error.wait is None), waits + (error.wait is not None)
                seconds = 2.0 ** (failures - 1) if error.wait is None else error.wait
                if seconds > _LONGEST_WAIT_SECONDS:
                    raise UserError(f"{error}, and asks for a wait of at least {seconds / 60:,.0f} minutes") from None
                if failures == ATTEMPTS or waits == _WAITS_ASKED:
                    raise UserError(f"{error}; tried {failures + waits} times") from None
                self.wait(seconds, f"{error}. Trying again")

    def wait(self, seconds: float, reason: str) -> None:
        self.tell(reason)
        pause(seconds)

    def cut_short(self) -> TransientError:
        return TransientError(f"The reply of {self.name} was cut short")

    def refusal(self, status: int, words: str = "") -> UserError:
        """The error for a reply that holds no figures, with the service's own words where it gave any."""
        for secret in self._secret.values():
            words = words.replace(secret, "***")
        words = " ".join("".join(letter if letter.isprintable() else " " for letter in words).split())[:300]
        if words:
            return UserError(f"{self.name} refused the request (HTTP {status}): {words.rstrip('.')}")
        return UserError(
            f"{self.host} did not answer as {self.name} does (HTTP {status}): check {self.setting} and the proxy"
        )

    def _attempt(self, path: str, parameters: Mapping[str, str], target: Path) -> int:
        pause(max(self._next_call - time.monotonic(), 0))
        try:
            # A redirect would carry the key to wherever it points.
            with self._session.get(
                self.base + path, params=parameters, timeout=TIMEOUTS, stream=True, allow_redirects=not self._secret
            ) as reply:
                status, wait = reply.status_code, _retry_after(reply)
                if status in _PASSING or (status == 403 and wait is not None):
                    trouble = "has had too many requests" if status in (403, 429) else "is out of order"
                    raise TransientError(f"{self.name} {trouble} (HTTP {status})", wait)
                with target.open("wb") as file:
                    for block in reply.iter_content(1 << 16):
                        file.write(block)
                        if file.tell() > _LARGEST_REPLY_BYTES:
                            raise UserError(f"The reply of {self.name} is over {_LARGEST_REPLY_BYTES >> 30} GB")
                return status
        except requests.RequestException as error:
            raise self._explain(error) from None
        finally:
            self._next_call = time.monotonic() + self._gap_seconds

    def _explain(self, error: requests.RequestException) -> UserError:
        """In our own words, since the library's may hold a proxy's password."""
        errors, cause = requests.exceptions, error.args[0] if error.args else None
        if isinstance(error, errors.ProxyError):
            return TransientError(f"The proxy did not connect to {self.host}: check HTTPS_PROXY")
        if isinstance(error, errors.SSLError) and "certificate" in str(error).lower():
            return UserError(
                f"The certificate of {self.host} is not trusted. If a proxy signs it, add that authority "
                "to the system's certificates, or name its file in REQUESTS_CA_BUNDLE"
            )
        if isinstance(error, errors.Timeout) or isinstance(cause, ReadTimeoutError):
            return TransientError(f"{self.name} did not answer in time at {self.host}")
        if isinstance(error, errors.ChunkedEncodingError | errors.ContentDecodingError):
            return self.cut_short()
        if isinstance(error, errors.ConnectionError):
            return TransientError(f"{self.name} cannot be reached at {self.host}: check the network and HTTPS_PROXY")
        return UserError(
            f"The request to {self.host} failed ({type(error).__name__}): check {self.setting} and the proxy"
        )


def pause(seconds: float) -> None:
    """Every wait of a fetch."""
    time.sleep(seconds)


def _host(url: str, setting: str) -> str:
    with suppress(ValueError):
        parts = urlsplit(url)
        if parts.scheme in ("http", "https") and parts.hostname:
            return parts.hostname + (f":{parts.port}" if parts.port else "")
    raise UserError(f"{setting} must be an address that begins with https:// or http://")


def _retry_after(reply: requests.Response) -> float | None:
    """Seconds, whether the header gives those or a date."""
    with suppress(KeyError, InvalidHeader):
        return Retry().parse_retry_after(reply.headers["Retry-After"])
    return None

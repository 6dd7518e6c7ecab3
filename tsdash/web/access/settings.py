"""How the dashboard is reached. Password logins need no setting: they apply once the store has a user."""

import os
import re
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address, ip_network
from typing import Self

from tsdash.errors import UserError
from tsdash.store.access.users import ROLES


@dataclass(frozen=True)
class Access:
    hosts: tuple[str, ...] = ()
    https: bool = False
    proxy_header: str | None = None
    proxy_role: str = "viewer"
    trusted_proxies: tuple[IPv4Network | IPv6Network, ...] = ()

    @classmethod
    def from_environment(cls) -> Self:
        try:
            proxies = tuple(ip_network(entry, strict=False) for entry in _listed("TSDASH_TRUSTED_PROXIES"))
        except ValueError as error:
            raise UserError(f"TSDASH_TRUSTED_PROXIES: {error}.") from None
        header = os.environ.get("TSDASH_PROXY_HEADER") or None
        role = os.environ.get("TSDASH_PROXY_ROLE") or "viewer"
        https = os.environ.get("TSDASH_HTTPS") or "0"
        if header and not re.fullmatch(r"[A-Za-z0-9-]+", header):
            raise UserError("TSDASH_PROXY_HEADER must be a header's name, such as X-Remote-User.")
        if header and not proxies:
            raise UserError("TSDASH_PROXY_HEADER needs TSDASH_TRUSTED_PROXIES, the address that the proxy calls from.")
        if role not in ROLES:
            raise UserError(f"TSDASH_PROXY_ROLE must be viewer or analyst, not {role!r}.")
        if https not in ("0", "1"):
            raise UserError(f"TSDASH_HTTPS must be 0 or 1, not {https!r}.")
        return cls(tuple(host_name(host) for host in _listed("TSDASH_HOSTS")), https == "1", header, role, proxies)

    def trusts(self, peer: str | None) -> bool:
        address = _address(peer)
        return address is not None and any(address in network for network in self.trusted_proxies)

    def client(self, peer: str, forwarded_for: str) -> str:
        """Each proxy appends its caller, so the list is believed from the right, up to the first that is not ours."""
        for hop in reversed(forwarded_for.split(",")):
            address = _address(hop.strip()) or _address(host_name(hop.strip()))  # some proxies add the port
            if address is None or not self.trusts(peer):
                break
            peer = str(address).partition("%")[0]  # a scope may hold any text
        return peer


def host_name(host: str) -> str:
    """A Host header without its port."""
    return re.sub(r":\d*$", "", host).strip("[]").lower()


def is_loopback(name: str | None) -> bool:
    address = _address(name)
    return address.is_loopback if address else name == "localhost"


def _address(text: str | None) -> IPv4Address | IPv6Address | None:
    try:
        address = ip_address(text or "")
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


def _listed(variable: str) -> list[str]:
    return os.environ.get(variable, "").replace(",", " ").split()

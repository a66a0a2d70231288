"""Keeps webhooks away from the networks that only this service can reach."""

import re
import socket
from collections.abc import Callable, Iterable
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address, ip_network
from urllib.parse import urlsplit

Address = IPv4Address | IPv6Address

_NAT64 = IPv6Network("64:ff9b::/96")


class Forbidden(Exception):
    """The message says why, and which setting would allow it."""


def resolve(host: str) -> list[str]:
    """Also reads the other spellings of an address, such as 0x7f.1."""
    return [str(found[4][0]) for found in socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)]


class AddressGuard:
    """Allows public addresses, and the hosts and networks in `allowed`."""

    def __init__(
        self, allowed: Iterable[str] = (), resolver: Callable[[str], list[str]] = resolve
    ) -> None:
        self._resolver = resolver
        self._hosts: set[str] = set()
        self._networks: list[IPv4Network | IPv6Network] = []
        for entry in allowed:
            try:
                self._networks.append(ip_network(entry.strip("[]"), strict=False))
            except ValueError:
                if not re.fullmatch(r"[\w.-]+", entry):
                    raise ValueError(
                        f"holds {entry!r}, but must list host names, addresses or networks such "
                        "as 10.0.0.0/8, without a scheme or a port"
                    ) from None
                self._hosts.add(entry.lower().rstrip("."))

    def addresses(self, host: str) -> list[str]:
        """Where `host` is now. Connect to these very addresses: a second look-up may differ.

        Raises `Forbidden`, or `OSError` if the name does not resolve.
        """
        found = self._resolver(host)
        if host.lower().rstrip(".") in self._hosts or all(map(_is_public, found)):
            return found
        # Listing 127.0.0.1 is enough for `localhost`, which is ::1 as well.
        if listed := [address for address in found if self._is_listed(address)]:
            return listed
        raise Forbidden(
            f"{host} is a private, loopback or link-local address; "
            "to reach it, the service must list it in KOFN_WEBHOOK_ALLOW"
        )

    def refusal(self, url: str) -> str | None:
        """Why a job may not name this URL. A name that does not resolve yet is let through."""
        try:
            self.addresses(urlsplit(url).hostname or "")
        except Forbidden as forbidden:
            return f"webhook_url cannot be used: {forbidden}"
        except OSError:
            pass
        return None

    def _is_listed(self, text: str) -> bool:
        return any(_destination(text) in network for network in self._networks)


def _destination(text: str) -> Address:
    """The address, or the IPv4 address that it stands for."""
    address = ip_address(text.partition("%")[0])
    if isinstance(address, IPv4Address):
        return address
    if address in _NAT64:
        return IPv4Address(address.packed[-4:])
    return address.ipv4_mapped or address.sixtofour or address


def _is_public(text: str) -> bool:
    address = _destination(text)
    site_local = isinstance(address, IPv6Address) and address.is_site_local
    return address.is_global and not (address.is_multicast or address.is_reserved or site_local)

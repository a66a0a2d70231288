"""Opens the API's port, before anything slow has started."""

import errno
import ipaddress
import socket

from workers.settings import Settings, SetupError


def open_listener(settings: Settings, host: str, port: int) -> socket.socket:
    """A listening socket. Raises `SetupError` if the port cannot be had, or would be unsafe."""
    try:
        found = socket.getaddrinfo(host.strip("[]"), port, type=socket.SOCK_STREAM)
        # `localhost` may name both families, and every client tries IPv4.
        family, *_, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        _refuse_open_door(settings, str(address[0]))
        return socket.create_server(address, family=family, backlog=2048)
    except (OSError, UnicodeError) as error:
        if isinstance(error, OSError) and error.errno == errno.EADDRINUSE:
            raise SetupError(f"port {port} is already in use; choose another with --port") from None
        raise SetupError(f"cannot listen on {host!r}, port {port}: {error}") from None


def local_address(listener: socket.socket) -> str:
    """The host and port at which a client on this machine finds the listener."""
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def _refuse_open_door(settings: Settings, listening_address: str) -> None:
    """Raise `SetupError` if strangers could use a service that has no keys."""
    if settings.api_keys or settings.allow_anonymous:
        return
    address = settings.published_on or listening_address
    if not ipaddress.ip_address(address).is_loopback:
        raise SetupError(
            f"on {address}, anyone who can reach this machine could use kofn; "
            "set KOFN_API_KEYS, or KOFN_ALLOW_ANONYMOUS=true if that is what you want"
        )
    if "*" in settings.cors_origins:
        raise SetupError("KOFN_CORS_ORIGINS=* would let any web page use kofn; set KOFN_API_KEYS")

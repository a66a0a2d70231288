"""Every setting, read from `KOFN_*` environment variables. docs/operations.md explains them."""

import base64
import ipaddress
import math
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlsplit

from redis.connection import parse_url

from workers.addresses import AddressGuard

ANONYMOUS = ""
"""The owner of every job when there are no API keys."""

LEASE_SECONDS = 15.0
# Sweeps come a second apart, and must be able to tell that pause from an outage.
_SHORTEST_LEASE_SECONDS = 3
_LONGEST_LEASE_SECONDS = 3600


class SetupError(Exception):
    """kofn cannot start as it is set up. The message is one line, and holds no secret."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    redis_url: str | None = field(default=None, repr=False)
    redis_server: str | None = None
    redis_memory_mb: int = 2048
    api_keys: Mapping[str, str] = field(default_factory=dict, repr=False)
    """The owner of each token."""
    allow_anonymous: bool = False
    published_on: str | None = None
    allowed_hosts: tuple[str, ...] = ()
    cors_origins: tuple[str, ...] = ()
    api_processes: int = 2
    submissions_per_minute: int = 60_000
    max_unfinished_jobs: int = 50_000
    max_stored_mb: float | None = None
    retention_days: float = 30.0
    job_memory_mb: int = 2048
    lease_seconds: float = LEASE_SECONDS
    shutdown_grace_seconds: float = 5.0
    webhook_secret: str | None = field(default=None, repr=False)
    webhook_allow: AddressGuard = field(default_factory=AddressGuard)
    log_level: str = "INFO"

    def required_redis_url(self) -> str:
        """Raises `SetupError` if there is none."""
        if self.redis_url is None:
            raise SetupError("set KOFN_REDIS_URL, or use `kofn serve`, which brings its own Redis")
        return self.redis_url


def read_settings(environment: Mapping[str, str] = os.environ) -> Settings:
    """An empty variable counts as not set, since that is how Compose passes on an absent one."""
    values = {}
    for name, read in _READERS.items():
        variable = f"KOFN_{name.upper()}"
        if text := environment.get(variable, "").strip():
            try:
                values[name] = read(text)
            except ValueError as error:
                raise SetupError(f"{variable} {error}") from None
    return Settings(**values)


def _entries(text: str) -> tuple[str, ...]:
    return tuple(entry.strip() for entry in text.split(",") if entry.strip())


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise ValueError(f"is {text!r}, but must be a whole number from 1 up")
    return int(text)


def _amount(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise ValueError(f"is {text!r}, but must be a number above 0")


def _lease(text: str) -> float:
    if not _SHORTEST_LEASE_SECONDS <= _amount(text) <= _LONGEST_LEASE_SECONDS:
        raise ValueError(
            f"is {text!r}, but must be from {_SHORTEST_LEASE_SECONDS} to {_LONGEST_LEASE_SECONDS}"
        )
    return float(text)


def _flag(text: str) -> bool:
    if text.lower() not in ("true", "false", "1", "0"):
        raise ValueError(f"is {text!r}, but must be true or false")
    return text.lower() in ("true", "1")


def _redis_url(text: str) -> str:
    try:
        parse_url(text)  # type: ignore[no-untyped-call]
    except ValueError:
        raise ValueError(
            "must be a redis://, rediss:// or unix:// address, with any password percent-encoded"
        ) from None
    return text


def _api_keys(text: str) -> dict[str, str]:
    owners: dict[str, str] = {}
    for position, entry in enumerate(_entries(text) or ("",), start=1):
        owner, _, token = (part.strip() for part in entry.partition(":"))
        if not owner or not re.fullmatch(r"[!-~]+", token):
            raise ValueError(f"must be owner:token,owner:token, and entry {position} is not")
        if owners.setdefault(token, owner) != owner:
            raise ValueError(f"gives the token of entry {position} to two owners")
    return owners


def _address(text: str) -> str:
    try:
        return str(ipaddress.ip_address(text.strip("[]")))
    except ValueError:
        raise ValueError(f"is {text!r}, but must be an IP address") from None


def _origins(text: str) -> tuple[str, ...]:
    origins = tuple(entry.lower().rstrip("/") for entry in _entries(text))
    for origin in origins:
        parts = urlsplit(origin)
        if origin != "*" and (not parts.hostname or parts.path or "*" in origin):
            raise ValueError(f"holds {origin!r}, but must list origins such as https://example.com")
    return origins


def _webhook_secret(text: str) -> str:
    encoded = text.removeprefix("whsec_").rstrip("=")
    try:
        key = base64.b64decode(encoded + "=" * (-len(encoded) % 4), validate=True)
    except ValueError:
        key = b""
    if not key or not text.startswith("whsec_"):
        raise ValueError("must be whsec_ followed by base64, as from `openssl rand -base64 32`")
    return text


def _log_level(text: str) -> str:
    if text.upper() not in ("DEBUG", "INFO", "WARNING", "ERROR"):
        raise ValueError(f"is {text!r}, but must be debug, info, warning or error")
    return text.upper()


_READERS: dict[str, Callable[[str], Any]] = {
    "redis_url": _redis_url,
    "redis_server": str,
    "redis_memory_mb": _count,
    "api_keys": _api_keys,
    "allow_anonymous": _flag,
    "published_on": _address,
    "allowed_hosts": lambda text: _entries(text.lower()),
    "cors_origins": _origins,
    "api_processes": _count,
    "submissions_per_minute": _count,
    "max_unfinished_jobs": _count,
    "max_stored_mb": _amount,
    "retention_days": _amount,
    "job_memory_mb": _count,
    "lease_seconds": _lease,
    "shutdown_grace_seconds": _amount,
    "webhook_secret": _webhook_secret,
    "webhook_allow": lambda text: AddressGuard(_entries(text)),
    "log_level": _log_level,
}

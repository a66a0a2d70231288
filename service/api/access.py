"""Who may use the service, and as which owner."""

import hashlib
import hmac
import ipaddress
import re
from collections.abc import Mapping
from urllib.parse import urlsplit

from flask import Flask, request
from flask_cors import CORS

from kofn.core.faults import show
from service.api.backend import backend
from service.api.errors import ApiError
from workers.settings import ANONYMOUS, Settings


def guard(app: Flask, settings: Settings) -> None:
    """Let in the listed origins. Without keys, refuse every other site's pages."""
    if settings.cors_origins:
        # Patterns, because flask-cors would otherwise guess which origins are meant as patterns.
        origins = [
            re.compile(".+" if origin == "*" else re.escape(origin) + "$")
            for origin in settings.cors_origins
        ]
        exposed = ["Location", "Retry-After", "Content-Disposition"]
        CORS(app, origins=origins, expose_headers=exposed, max_age=600)
    if not settings.api_keys:
        app.before_request(_refuse_other_sites)


def current_owner() -> str:
    """The owner that this request acts for. Raises a 401 if it needs a key and has none."""
    keys = backend().settings.api_keys
    if not keys:
        return ANONYMOUS
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "bearer":
        detail = "this service needs an API key; send it as Authorization: Bearer <token>"
        raise ApiError(401, detail, {"WWW-Authenticate": "Bearer"})
    if (owner := _owner_of(token.strip(), keys)) is None:
        challenge = {"WWW-Authenticate": 'Bearer error="invalid_token"'}
        raise ApiError(401, "the API key is not known; it may have been replaced", challenge)
    return owner


def _owner_of(token: str, keys: Mapping[str, str]) -> str | None:
    """Takes the same time whichever key matches. Digests hide the keys' lengths as well."""
    offered, found = _digest(token), None
    for known, owner in keys.items():
        if hmac.compare_digest(offered, _digest(known)):
            found = owner
    return found


def _digest(token: str) -> bytes:
    return hashlib.sha256(token.encode()).digest()


def _refuse_other_sites() -> None:
    """Without keys, whatever a browser on this machine sends would be obeyed."""
    settings = backend().settings
    host = request.headers.get("Host", "").lower()
    if not _is_own_name(host, settings.allowed_hosts):
        raise ApiError(
            403, f"the host {show(host)} is not this service's; list it in KOFN_ALLOWED_HOSTS"
        )
    origin = request.headers.get("Origin", "").lower()
    if origin and {origin, "*"}.isdisjoint(
        (f"http://{host}", f"https://{host}", *settings.cors_origins)
    ):
        raise ApiError(
            403, f"pages from {show(origin)} may not use this service; see KOFN_CORS_ORIGINS"
        )


def _is_own_name(host: str, allowed: tuple[str, ...]) -> bool:
    """A page can pass as same-origin by pointing its own domain here, but only with a domain."""
    try:
        name = urlsplit(f"//{host}").hostname or ""
        if "." in name and name not in allowed and not name.endswith(".localhost"):
            ipaddress.ip_address(name)
    except ValueError:
        return False
    return True

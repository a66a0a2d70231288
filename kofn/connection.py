"""Requests to a running service: through any proxy, and repeated while that can help."""

import ipaddress
import json
import re
import ssl
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any
from urllib.parse import unquote, urlsplit
from urllib.request import getproxies, proxy_bypass

import urllib3

from kofn.core.faults import Fault, InvalidProblem

Json = Mapping[str, Any]

_TIMEOUT = urllib3.Timeout(connect=5, read=60)
_WAIT = {"Prefer": "wait=1"}
_FIRST_PAUSE_SECONDS = 0.25
_LONGEST_PAUSE_SECONDS = 4
_PASSING_STATUSES = (429, 502, 503, 504)
# OpenSSL's reasons for a peer that speaks no TLS, or none that will do.
_LASTING_TLS_FAULT = re.compile("CERTIFICATE|WRONG_VERSION|RECORD_LAYER|PROTOCOL|HANDSHAKE_FAILURE")


class ServiceError(Exception):
    """The service refused a request. `status` is that of HTTP, or None if nothing answered."""

    def __init__(self, detail: str, status: int | None = None) -> None:
        super().__init__(detail)
        self.status = status


class ServiceUnavailable(ServiceError):
    """The service stayed away, full or too busy for as long as the client would wait."""

    retry_seconds = 0


class Connection:
    """The requests of a `Client`, and of `kofn submit`."""

    def __init__(self, url: str, api_key: str | None, patience_seconds: float) -> None:
        self.url = (url if "://" in url else f"http://{url}").rstrip("/")
        self.patience_seconds = patience_seconds
        self._headers = {"Content-Type": "application/json"}
        if api_key:
            if not (api_key.isascii() and api_key.strip().isprintable()):
                raise ValueError("the API key holds characters that no key has")
            self._headers["Authorization"] = f"Bearer {api_key.strip()}"
        self._proxy = proxy_for(self.url)
        self._pool = _pool_for(self._proxy)

    def submit(self, route: str, body: Json, key: str) -> Json:
        """Return the job or batch, which is stored once however often it is sent with this key."""
        return self.call("POST", route, {"Idempotency-Key": key}, as_sent(body))

    def abandon(self, route: str, record_id: str) -> None:
        """Try once to cancel work whose answer nobody will fetch."""
        with suppress(ServiceError):
            self._call_once("POST", f"{route}/{record_id}/cancel", self._headers, None)

    def await_end(
        self, route: str, record: Json, watch: Callable[[Json | None], None] = lambda _: None
    ) -> Json:
        """Return the ended job or batch. `watch` gets it as it goes, or None during an outage."""
        while record["status"] in ("queued", "running"):
            path = f"{route}/{record['id']}"
            watch(record := self.call("GET", path, _WAIT, on_outage=lambda: watch(None)))
        return record

    def call(
        self,
        method: str,
        path: str,
        headers: Mapping[str, str] | None = None,
        body: bytes | None = None,
        on_outage: Callable[[], None] = lambda: None,
    ) -> Json:
        gives_up_at, pause = time.monotonic() + self.patience_seconds, _FIRST_PAUSE_SECONDS
        while True:
            try:
                return self._call_once(method, path, {**self._headers, **(headers or {})}, body)
            except ServiceUnavailable as outage:
                if time.monotonic() + (seconds := max(pause, outage.retry_seconds)) > gives_up_at:
                    raise
            on_outage()
            time.sleep(seconds)
            pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)

    def _call_once(
        self, method: str, path: str, headers: dict[str, str], body: bytes | None
    ) -> Json:
        try:
            # Redirects are not followed, so the key goes nowhere but where it was meant to.
            response = self._pool.request(
                method, f"{self.url}/v1/{path}", body=body, headers=headers, retries=False
            )
        except urllib3.exceptions.LocationValueError:
            raise ValueError(f"the url is {self.url!r}, which is no http address") from None
        except urllib3.exceptions.HTTPError as error:
            raise self._unreached(error) from None
        answer, status = _object_in(response.data), response.status
        if status < 300 and ("jobs" in answer or {"id", "status"} <= answer.keys()):
            return answer
        if status == 422 and "errors" in answer:
            raise InvalidProblem(
                [_fault(one["pointer"], one["detail"]) for one in answer["errors"]]
            )
        detail = answer.get("detail") or _explained(status)
        if status not in _PASSING_STATUSES or answer.get("retryable") is False:
            raise ServiceError(f"{self.url} answered {status}: {detail}", status)
        outage = ServiceUnavailable(f"{self.url} answered {status}: {detail}", status)
        with suppress(KeyError, ValueError):
            outage.retry_seconds = int(response.headers["Retry-After"])
        raise outage

    def _unreached(self, error: Exception) -> ServiceError:
        """Return a `ServiceUnavailable`, unless trying again cannot help."""
        cause = _first_cause(error)
        reason = getattr(cause, "strerror", None) or cause
        route = " through the proxy" if self._proxy else ""
        if isinstance(cause, ssl.SSLCertVerificationError):
            return ServiceError(
                f"cannot trust {self.url}{route} ({cause.verify_message}); for a private "
                "authority, set SSL_CERT_FILE to a file that holds its certificate"
            )
        if isinstance(cause, ssl.SSLError) and _LASTING_TLS_FAULT.search(str(cause.reason)):
            return ServiceError(f"cannot speak TLS with {self.url}{route} ({cause.reason})")
        # Of a refused CONNECT, only this text is passed on.
        if refused := re.match(r"Tunnel connection failed: (4\d\d)", str(cause)):
            status = int(refused[1])
            if status not in (408, *_PASSING_STATUSES):
                remedy = _explained(status) if status == 407 else "should it be in NO_PROXY?"
                return ServiceError(f"the proxy answered {status} for {self.url}: {remedy}", status)
        return ServiceUnavailable(f"cannot reach {self.url}{route} ({reason})")


def as_sent(body: Json) -> bytes:
    return json.dumps(body, ensure_ascii=False, separators=(",", ":")).encode()


def proxy_for(url: str) -> str | None:
    """Return the proxy that the environment, or else the system, gives for this address."""
    proxies = getproxies()
    try:
        target = urlsplit(url)
    except ValueError:
        return None  # The first request says what is wrong with it.
    host, proxy = target.hostname or "", proxies.get(target.scheme)
    if not proxy or proxy_bypass(target.netloc) or _is_in(host, proxies.get("no", "").split(",")):
        return None
    proxy = proxy if "://" in proxy else f"http://{proxy}"
    try:
        parts = urllib3.util.parse_url(proxy)
    except ValueError:
        parts = urllib3.util.Url()
    # A proxy on another machine would reach its own loopback, and not this one's.
    if _is_loopback(host) and not _is_loopback((parts.host or "").strip("[]")):
        return None
    if parts.scheme not in ("http", "https") or not parts.host:
        raise ValueError(
            f"{target.scheme.upper()}_PROXY must be an http:// or https:// address, with any "
            f"password percent-encoded; to use no proxy, list {host} in NO_PROXY"
        )
    return proxy


def _is_loopback(host: str) -> bool:
    return host == "localhost" or _is_in(host, ["127.0.0.0/8", "::1"])


def _is_in(host: str, networks: list[str]) -> bool:
    """Return whether it is an address in one of them. Entries that are names are passed over."""
    for network in networks:
        with suppress(ValueError):
            if ipaddress.ip_address(host) in ipaddress.ip_network(network.strip(), strict=False):
                return True
    return False


def _pool_for(proxy: str | None) -> urllib3.PoolManager:
    if proxy is None:
        return urllib3.PoolManager(timeout=_TIMEOUT)
    # urllib3 does not send the login that a proxy's address holds.
    parts = urllib3.util.parse_url(proxy)
    login = unquote(parts.auth, encoding="latin-1") if parts.auth else None
    return urllib3.ProxyManager(
        parts._replace(auth=None).url,
        proxy_headers=urllib3.make_headers(proxy_basic_auth=login),
        timeout=_TIMEOUT,
    )


def _first_cause(error: BaseException) -> BaseException:
    """Return the error that urllib3 has wrapped, perhaps several times."""
    wrapped = [one for one in (*error.args, error.__cause__) if isinstance(one, BaseException)]
    return _first_cause(wrapped[0]) if wrapped else error


def _explained(status: int) -> str:
    """Return the likely reason for an answer that is not kofn's own."""
    if status == 407:
        return "the proxy needs a login; give it as http://user:password@host:port"
    if status == 413:
        return "the request is too large for a proxy on the way; have its limit raised"
    if status in _PASSING_STATUSES:
        return "a proxy on the way is busy, or cannot reach the service"
    return "is this the address of a kofn service?"


def _fault(pointer: str, detail: str) -> Fault:
    steps = (step.replace("~1", "/").replace("~0", "~") for step in pointer.split("/")[1:])
    return Fault(
        tuple(int(step) if step.isascii() and step.isdigit() else step for step in steps), detail
    )


def _object_in(body: bytes) -> dict[str, Any]:
    try:
        data = json.loads(body)
    except ValueError:
        return {}
    return data if isinstance(data, dict) else {}

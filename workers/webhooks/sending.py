"""One attempt to deliver a webhook: bounded in time, and to a checked address only."""

import socket
import ssl
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache
from http.client import HTTPConnection, HTTPException
from urllib.parse import urlsplit, urlunsplit

from standardwebhooks import Webhook

from kofn.version import VERSION
from schemas.job_documents import Batch, JobSummary, WebhookAttempt, job_json, to_json
from workers.addresses import AddressGuard, Forbidden
from workers.store.records import timestamp

MOST_BODY_BYTES = 20_000
TIMEOUT_SECONDS = 15.0
_CONNECT_SECONDS = 5.0
_LONGEST_ERROR = 200


def event_body(summary: JobSummary, result: bytes | None) -> bytes:
    """Pass no result for a job whose result is known to be too large."""
    start = f'{{"type":"job.{summary.status}","timestamp":"{summary.finished_at}","data":'.encode()
    if result or summary.status != "succeeded":
        body = start + job_json(summary, result=result) + b"}"
        if len(body) <= MOST_BODY_BYTES:
            return body
    return start + job_json(summary) + b"}"


def batch_event_body(batch: Batch) -> bytes:
    event = {"type": f"batch.{batch.status}", "timestamp": batch.finished_at}
    body = to_json({**event, "data": batch})
    return (
        body
        if len(body) <= MOST_BODY_BYTES
        else to_json({**event, "data": replace(batch, jobs=[])})
    )


def send(
    url: str,
    body: bytes,
    *,
    message_id: str,
    secret: str,
    guard: AddressGuard,
    timeout_seconds: float = TIMEOUT_SECONDS,
) -> WebhookAttempt:
    """Sign and post the body. A failure is described in the attempt, and not raised."""
    now, started = datetime.now(UTC), time.monotonic()
    deadline = started + timeout_seconds
    headers = {
        "Content-Type": "application/json",
        "User-Agent": f"kofn/{VERSION}",
        "webhook-id": message_id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": Webhook(secret).sign(message_id, now, body.decode()),
    }
    status_code = None
    try:
        status_code = _post(url, body, headers, guard, deadline)
        error = _complaint(status_code)
    except Forbidden as forbidden:
        error = str(forbidden)
    except (OSError, HTTPException) as failure:
        timed_out = time.monotonic() >= deadline
        error = f"no answer within {timeout_seconds:g} s" if timed_out else _describe(failure)
    return WebhookAttempt(
        attempted_at=timestamp(now.timestamp() * 1000),
        status_code=status_code,
        error=error,
        seconds=round(time.monotonic() - started, 3),
    )


def _complaint(status_code: int) -> str | None:
    if 200 <= status_code < 300:
        return None
    redirect = "; redirects are not followed" if 300 <= status_code < 400 else ""
    return f"the receiver answered {status_code}{redirect}"


def _describe(failure: OSError | HTTPException) -> str:
    # What a receiver sent is never repeated: the job's owner may have no right to read it.
    if isinstance(failure, OSError):
        return (failure.strerror or str(failure))[:_LONGEST_ERROR]
    return "the receiver's answer was not HTTP"


def _post(
    url: str, body: bytes, headers: dict[str, str], guard: AddressGuard, deadline: float
) -> int:
    target = urlsplit(url)
    host, secure = target.hostname or "", target.scheme == "https"
    port = target.port or (443 if secure else 80)
    with (
        _connect(guard.addresses(host), port, deadline) as plain,
        _cut_off(plain, deadline),
        closing(HTTPConnection(host, port)) as connection,
    ):
        connection.sock = _tls().wrap_socket(plain, server_hostname=host) if secure else plain
        path = urlunsplit(("", "", target.path or "/", target.query, ""))
        connection.request("POST", path, body, {"Host": target.netloc, **headers})
        with connection.getresponse() as response:
            if time.monotonic() >= deadline:
                raise TimeoutError
            return response.status


def _connect(addresses: list[str], port: int, deadline: float) -> socket.socket:
    failure: OSError = TimeoutError()
    for address in addresses:
        if (left := deadline - time.monotonic()) > 0:
            try:
                return socket.create_connection((address, port), min(left, _CONNECT_SECONDS))
            except OSError as error:
                failure = error
    raise failure


@contextmanager
def _cut_off(connection: socket.socket, deadline: float) -> Iterator[None]:
    """A socket's own timeout starts afresh with each byte, which a receiver can drip for ever."""
    connection.settimeout(None)
    with connection.dup() as handle:

        def cut() -> None:
            with suppress(OSError):
                handle.shutdown(socket.SHUT_RDWR)

        timer = threading.Timer(deadline - time.monotonic(), cut)
        timer.daemon = True
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            timer.join()


@cache
def _tls() -> ssl.SSLContext:
    return ssl.create_default_context()

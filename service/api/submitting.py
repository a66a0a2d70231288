"""What submitting a job, submitting a batch and validating share."""

import hashlib
import math
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from flask import request

from kofn.core.faults import Fault, InvalidProblem, show
from kofn.formats.jobs import JobRequest
from kofn.formats.json_text import parse_json
from schemas.job_documents import to_json
from service.api.access import current_owner
from service.api.backend import backend
from service.api.errors import ApiError, retry_later
from service.api.waiting import preferred_wait
from workers.store.submit import Refused, Sender, Submission

# No sound body has as many, and each takes far more memory than its two bytes.
_MOST_CONTAINERS = 1_000_000
_HOUR = 3600


@contextmanager
def json_body() -> Iterator[tuple[Sender, Any]]:
    """Who sent the request, and its body. Validate inside the block, which bounds memory."""
    owner = current_owner()
    if request.mimetype and not request.is_json:
        detail = f"the body is {show(request.mimetype)}; send Content-Type: application/json"
        raise ApiError(415, detail)
    key = request.headers.get("Idempotency-Key")
    if key is not None and not 1 <= len(key) <= 255:
        raise ApiError(400, "Idempotency-Key must have 1 to 255 characters")
    with backend().job_bodies.read(owner) as body:
        if body.count(b"{") + body.count(b"[") > _MOST_CONTAINERS:
            detail = f"the body has over {_MOST_CONTAINERS:,} objects and lists; send less"
            raise InvalidProblem([Fault((), detail)])
        data = parse_json(body)
        fingerprint = hashlib.sha256(to_json(data, sort_keys=True)).hexdigest() if key else ""
        yield Sender(owner, key or "", fingerprint), data


def as_stored(job: JobRequest, data: Any) -> Submission:
    return Submission(
        kind=job.problem.kind,
        problem=to_json(data["problem"]),
        time_limit_seconds=job.time_limit_seconds,
        metadata=to_json(job.metadata or {}),
        webhook_url=job.webhook_url,
    )


def explain(refused: Refused) -> Exception:
    """Return the error with which to answer."""
    quota, figure = backend().quota, refused.figure
    reused = "this Idempotency-Key was used with another body; use a new key for a new job"
    rate = f"the limit is {quota.per_minute:,} jobs a minute (KOFN_SUBMISSIONS_PER_MINUTE)"
    unfinished = f"the limit is {quota.unfinished:,} unfinished jobs (KOFN_MAX_UNFINISHED_JOBS)"
    storage = f"the limit of {quota.stored_bytes / 2**20:.4g} MB (KOFN_MAX_STORED_MB)"
    over_quota = (
        f"your jobs take {figure / 2**20:.4g} MB, and this would pass {storage}; delete the jobs "
        "or batches that you have collected, which GET /v1/jobs?status=succeeded lists"
    )
    return {
        "key_reused": InvalidProblem([Fault((), reused)]),
        "too_fast": retry_later(429, rate, math.ceil(figure / 1000)),
        "too_many": retry_later(429, unfinished, 5),
        "over_quota": retry_later(429, over_quota, _HOUR),
        "full": retry_later(503, "the job store is nearly full; delete jobs, or try later", 30),
        "too_many_for_a_minute": _never_fits(f"this batch has {figure:,} jobs, but {rate}"),
        "too_many_at_once": _never_fits(f"this batch has {figure:,} jobs, but {unfinished}"),
        "too_large": _never_fits(f"this alone takes {figure / 2**20:.4g} MB, more than {storage}"),
    }[refused.reason]


def _never_fits(detail: str) -> ApiError:
    # Every 429 has a Retry-After. A long one stops the clients that do not read `retryable`.
    remedy = "send less at once, or have the limit raised"
    return ApiError(429, f"{detail}; {remedy}", {"Retry-After": str(_HOUR)}, retryable=False)


def wait_if_preferred(record_id: str) -> bool:
    """Whether the client asked to wait. The caller has checked that the record is theirs."""
    if seconds := preferred_wait(request.headers.get("Prefer", "")):
        jobs = backend().jobs
        backend().endings.wait(
            record_id, seconds, lambda: jobs.has_ended(record_id) or _client_has_left()
        )
    return bool(seconds)


def _client_has_left() -> bool:
    connection: socket.socket | None = request.environ.get("gunicorn.socket")
    try:
        return bool(connection and connection.recv(1, socket.MSG_PEEK | socket.MSG_DONTWAIT) == b"")
    except OSError as error:
        return not isinstance(error, BlockingIOError)

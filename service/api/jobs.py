"""The routes that submit, read, list, cancel and delete jobs."""

import hashlib
import logging
import re
import socket
from contextlib import suppress

from flask import Blueprint, Response, request
from redis import RedisError

from kofn.core.faults import Fault, InvalidProblem, show
from kofn.formats.json_text import parse_json
from schemas.job import JobQuery, JobSchema
from schemas.job_documents import to_json
from schemas.records import load_with
from service.api.access import current_owner
from service.api.backend import backend
from service.api.errors import ApiError, retry_later
from service.api.queries import load_query
from service.api.waiting import preferred_wait
from workers.store.jobs import Job, NoSuchJob, Refused, Submission

blueprint = Blueprint("jobs", __name__, url_prefix="/v1/jobs")
logger = logging.getLogger(__name__)


def json_response(body: bytes, status: int = 200) -> Response:
    return Response(body, status, mimetype="application/json")


@blueprint.post("")
def submit() -> Response:
    """Validate and store a job, wake a worker, and wait for the end if the client prefers."""
    submission = _read_submission(current_owner())
    try:
        summary, is_new = backend().jobs.submit(submission, backend().quota)
    except Refused as refused:
        raise _explain(refused) from None
    job = Job(summary, submission.problem, None)
    if is_new:
        logger.info(
            "job accepted",
            extra={"job_id": summary.id, "kind": summary.kind, "owner": submission.owner},
        )
        backend().broker.wake()
    else:
        job = backend().jobs.get(summary.id, submission.owner)
    status = 202
    if seconds := preferred_wait(request.headers.get("Prefer", "")):
        # The job is accepted whatever happens now, and an error would invite a second one.
        with suppress(RedisError, NoSuchJob):
            job = _after_waiting(summary.id, submission.owner, seconds)
            status = 200 if job.summary.ended else 202
    response = json_response(job.as_json(), status)
    response.headers["Location"] = f"{request.script_root}/v1/jobs/{summary.id}"
    return response


@blueprint.get("")
def list_jobs() -> Response:
    owner = current_owner()
    query = load_query(JobQuery)
    if query.cursor and not re.fullmatch("[0-9]+", query.cursor):
        detail = f"cursor is {show(query.cursor)}, but must be the next of an earlier page"
        raise InvalidProblem([Fault(("cursor",), detail)])
    return json_response(
        to_json(backend().jobs.page(owner, query.status, query.limit, query.cursor))
    )


@blueprint.get("/<job_id>")
def read(job_id: str) -> Response:
    seconds = preferred_wait(request.headers.get("Prefer", ""))
    return json_response(_after_waiting(job_id, current_owner(), seconds).as_json())


@blueprint.post("/<job_id>/cancel")
def cancel(job_id: str) -> Response:
    owner = current_owner()
    if backend().jobs.cancel(job_id, owner):
        logger.info("job cancelled", extra={"job_id": job_id})
    return json_response(backend().jobs.get(job_id, owner).as_json())


@blueprint.delete("/<job_id>")
def delete(job_id: str) -> Response:
    backend().jobs.delete(job_id, current_owner())
    logger.info("job deleted", extra={"job_id": job_id})
    response = Response(status=204)
    del response.headers["Content-Type"]
    return response


def _read_submission(owner: str) -> Submission:
    if request.mimetype and not request.is_json:
        detail = f"the body is {show(request.mimetype)}; send Content-Type: application/json"
        raise ApiError(415, detail)
    key = request.headers.get("Idempotency-Key")
    if key is not None and not 1 <= len(key) <= 255:
        raise ApiError(400, "Idempotency-Key must have 1 to 255 characters")
    with backend().job_bodies.read(request.stream, request.content_length) as body:
        data = parse_json(body)
        job = load_with(JobSchema(backend().settings.webhook_allow.refusal), data)
        return Submission(
            owner=owner,
            kind=job.problem.kind,
            problem=to_json(data["problem"]),
            time_limit_seconds=job.time_limit_seconds,
            metadata=to_json(job.metadata or {}),
            webhook_url=job.webhook_url,
            idempotency_key=key or "",
            fingerprint=hashlib.sha256(to_json(data, sort_keys=True)).hexdigest() if key else "",
        )


def _explain(refused: Refused) -> Exception:
    quota = backend().quota
    reused = "this Idempotency-Key was used with another body; use a new key for a new job"
    too_fast = f"the limit is {quota.per_minute:,} jobs a minute (KOFN_SUBMISSIONS_PER_MINUTE)"
    too_many = f"the limit is {quota.unfinished:,} unfinished jobs (KOFN_MAX_UNFINISHED_JOBS)"
    return {
        "key_reused": InvalidProblem([Fault((), reused)]),
        "too_fast": retry_later(429, too_fast, refused.wait_seconds),
        "too_many": retry_later(429, too_many, 5),
        "full": retry_later(503, "the job store is nearly full; delete jobs, or try later", 30),
    }[refused.reason]


def _after_waiting(job_id: str, owner: str, seconds: float) -> Job:
    jobs = backend().jobs
    if seconds:
        backend().endings.wait(
            job_id, seconds, lambda: jobs.summary(job_id, owner).ended or _client_has_left()
        )
    return jobs.get(job_id, owner)


def _client_has_left() -> bool:
    connection: socket.socket | None = request.environ.get("gunicorn.socket")
    try:
        return bool(connection and connection.recv(1, socket.MSG_PEEK | socket.MSG_DONTWAIT) == b"")
    except OSError as error:
        return not isinstance(error, BlockingIOError)

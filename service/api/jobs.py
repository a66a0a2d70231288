"""The routes that validate, submit, read, list, stop, cancel and delete jobs."""

import json
import logging
import re
from contextlib import suppress

from flask import Blueprint, Response, request
from redis import RedisError

from kofn.core.faults import Fault, InvalidProblem, show, suggest
from kofn.formats.jobs import load_problem
from kofn.kinds import KINDS
from schemas.job import JobQuery
from schemas.job_documents import Validation, to_json
from schemas.records import load_with
from service.api.access import current_owner
from service.api.backend import backend
from service.api.queries import load_query
from service.api.submitting import as_stored, explain, json_body, wait_if_preferred
from workers.store.jobs import Job, NoSuchJob
from workers.store.submit import Refused

blueprint = Blueprint("jobs", __name__, url_prefix="/v1")
logger = logging.getLogger(__name__)


def json_response(body: bytes, status: int = 200) -> Response:
    return Response(body, status, mimetype="application/json")


def no_content() -> Response:
    response = Response(status=204)
    del response.headers["Content-Type"]
    return response


@blueprint.post("/validations")
def validate() -> Response:
    with json_body() as (sender, data):
        load_with(backend().job_schema, data)
        problem = to_json(data["problem"])
    del data
    warnings = backend().side_process.run(sender.owner, _warnings_of, problem)
    return json_response(to_json(Validation(warnings)))


@blueprint.post("/jobs")
def submit() -> Response:
    """Validate and store a job, wake a worker, and wait for the end if the client prefers."""
    with json_body() as (sender, data):
        submission = as_stored(load_with(backend().job_schema, data), data)
    del data
    try:
        job_id, summary = backend().intake.job(sender, submission, backend().quota)
    except Refused as refused:
        raise explain(refused) from None
    if summary:
        about = {"job_id": job_id, "kind": summary.kind, "owner": sender.owner}
        logger.info("job accepted", extra=about)
        backend().broker.wake()
    job = (
        Job(summary, submission.problem, None)
        if summary
        else backend().jobs.get(job_id, sender.owner)
    )
    status = 202
    # The job is accepted whatever happens now, and an error would invite a second one.
    with suppress(RedisError, NoSuchJob):
        if wait_if_preferred(job_id):
            job = backend().jobs.get(job_id, sender.owner)
            status = 200 if job.summary.ended else 202
    response = json_response(job.as_json(), status)
    response.headers["Location"] = f"{request.script_root}/v1/jobs/{job_id}"
    return response


@blueprint.get("/jobs")
def list_jobs() -> Response:
    owner = current_owner()
    query = load_query(JobQuery)
    if query.cursor and not re.fullmatch(r"[0-9]+(\.[0-9]+)?", query.cursor):
        detail = f"cursor is {show(query.cursor)}, but must be the next of an earlier page"
        raise InvalidProblem([Fault(("cursor",), detail)])
    if query.kind is not None and query.kind not in KINDS:
        detail = f"kind is {show(query.kind)}, which is not known; {suggest(query.kind, KINDS)}"
        raise InvalidProblem([Fault(("kind",), detail)])
    return json_response(backend().jobs.page(owner, query))


@blueprint.get("/jobs/<job_id>")
def read(job_id: str) -> Response:
    job = backend().jobs.get(job_id, owner := current_owner())
    if not job.summary.ended and wait_if_preferred(job_id):
        job = backend().jobs.get(job_id, owner)
    return json_response(job.as_json())


@blueprint.post("/jobs/<job_id>/stop")
def stop(job_id: str) -> Response:
    if backend().jobs.stop(job_id, current_owner()):
        logger.info("job asked to stop", extra={"job_id": job_id})
    return read(job_id)


@blueprint.post("/jobs/<job_id>/cancel")
def cancel(job_id: str) -> Response:
    if backend().jobs.cancel(job_id, current_owner()):
        logger.info("job cancelled", extra={"job_id": job_id})
    return read(job_id)


@blueprint.delete("/jobs/<job_id>")
def delete(job_id: str) -> Response:
    backend().jobs.delete(job_id, current_owner())
    logger.info("job deleted", extra={"job_id": job_id})
    return no_content()


def _warnings_of(problem: bytes) -> list[str]:
    """They come from the solvers' modules, which the API itself never loads."""
    return list(load_problem(json.loads(problem))._doubts())

"""The routes that submit, read, cancel and delete batches of jobs."""

import logging
from contextlib import suppress
from typing import Any

from flask import Blueprint, Response, request
from redis import RedisError

from kofn.core.faults import MOST_FAULTS, Fault, InvalidProblem
from schemas.job import BatchRequest
from schemas.job_documents import to_json
from schemas.records import load, load_with
from service.api.access import current_owner
from service.api.backend import backend
from service.api.jobs import json_response, no_content
from service.api.submitting import as_stored, explain, json_body, wait_if_preferred
from workers.store.jobs import NoSuchJob
from workers.store.submit import Refused, Submission

blueprint = Blueprint("batches", __name__, url_prefix="/v1/batches")
logger = logging.getLogger(__name__)


@blueprint.post("")
def submit() -> Response:
    with json_body() as (sender, data):
        jobs, webhook_url = _validated(data)
    del data
    try:
        batch_id, is_new = backend().intake.batch(sender, jobs, backend().quota, webhook_url)
    except Refused as refused:
        raise explain(refused) from None
    batch, status = backend().jobs.batch(batch_id, sender.owner), 202
    if is_new:
        about = {"batch_id": batch_id, "count": len(jobs), "owner": sender.owner}
        logger.info("batch accepted", extra=about)
        backend().broker.wake(len(jobs))
    with suppress(RedisError, NoSuchJob):
        if wait_if_preferred(batch_id):
            batch = backend().jobs.batch(batch_id, sender.owner)
            status = 200 if batch.finished_at else 202
    response = json_response(to_json(batch), status)
    response.headers["Location"] = f"{request.script_root}/v1/batches/{batch_id}"
    return response


@blueprint.get("/<batch_id>")
def read(batch_id: str) -> Response:
    batch = backend().jobs.batch(batch_id, owner := current_owner())
    if not batch.finished_at and wait_if_preferred(batch_id):
        batch = backend().jobs.batch(batch_id, owner)
    return json_response(to_json(batch))


@blueprint.post("/<batch_id>/cancel")
def cancel(batch_id: str) -> Response:
    if backend().jobs.cancel(batch_id, current_owner(), "batch"):
        logger.info("batch cancelled", extra={"batch_id": batch_id})
    return read(batch_id)


@blueprint.delete("/<batch_id>")
def delete(batch_id: str) -> Response:
    backend().jobs.delete(batch_id, current_owner(), "batch")
    logger.info("batch deleted", extra={"batch_id": batch_id})
    return no_content()


def _validated(data: Any) -> tuple[list[Submission], str | None]:
    url, jobs, faults = load(BatchRequest, data).webhook_url, [], []
    if url and (reason := backend().settings.webhook_allow.refusal(url)):
        faults.append(Fault(("webhook_url",), reason))
    for place, job in enumerate(data["jobs"]):
        try:
            jobs.append(as_stored(load_with(backend().job_schema, job), job))
        except InvalidProblem as invalid:
            faults += (fault.under("jobs", place) for fault in invalid.faults)
        if len(faults) >= MOST_FAULTS:
            break
    if faults:
        raise InvalidProblem(faults[:MOST_FAULTS])
    return jobs, url

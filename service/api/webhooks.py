"""The routes about webhooks."""

from flask import Blueprint, Response

from schemas.job_documents import WebhookSecret, to_json
from service.api.access import current_owner
from service.api.backend import backend
from service.api.errors import ApiError
from service.api.jobs import json_response
from workers.settings import ANONYMOUS

blueprint = Blueprint("webhooks", __name__, url_prefix="/v1")


@blueprint.post("/jobs/<job_id>/webhook/resend")
def resend(job_id: str) -> Response:
    owner = current_owner()
    summary = backend().jobs.summary(job_id, owner)
    if summary.webhook is None:
        raise ApiError(409, "this job was submitted without a webhook_url")
    if not summary.ended:
        raise ApiError(409, f"this job is {summary.status}; its webhook is sent when it ends")
    backend().outbox.resend(job_id)
    return json_response(backend().jobs.get(job_id, owner).as_json(), 202)


@blueprint.get("/webhook-secret")
def secret() -> Response:
    owner = current_owner()
    if owner == ANONYMOUS:
        raise ApiError(403, "without API keys, the secret is shown only by `kofn secret`")
    return json_response(to_json(WebhookSecret(backend().outbox.secret(owner))))

"""The routes that say how the service is and what it offers. None needs a key or shows a job."""

from functools import cache

from flask import Blueprint, Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from schemas.job_documents import Readiness, to_json
from schemas.openapi import openapi_document
from service.api.backend import backend
from service.api.errors import retry_later
from service.api.jobs import json_response
from service.api.metrics import StoreMetrics

blueprint = Blueprint("status", __name__)


@blueprint.get("/healthz")
def liveness() -> Response:
    return json_response(to_json(Readiness("ok")))


@blueprint.get("/readyz")
def readiness() -> Response:
    if not backend().health.workers():
        raise retry_later(503, "no worker is running; jobs are accepted, and wait for one", 2)
    return json_response(to_json(Readiness("ok")))


@blueprint.get("/metrics")
def metrics() -> Response:
    text = generate_latest(StoreMetrics(backend().health))
    return Response(text, content_type=CONTENT_TYPE_PLAIN_0_0_4)


@blueprint.get("/openapi.json")
def openapi() -> Response:
    return json_response(_openapi_json())


@cache
def _openapi_json() -> bytes:
    return to_json(openapi_document())

"""The workbench's page, and the few routes that only it uses. They are no part of the API."""

import base64
import hashlib
import json
import re
from dataclasses import asdict
from functools import cache, partial
from pathlib import Path
from typing import Any

from flask import Blueprint, Response, send_from_directory

from kofn.core.declarations import read_record
from kofn.formats.examples import example_jobs
from kofn.formats.goals import default_goal
from kofn.kinds import KINDS
from kofn.reports.page import FOLDER as REPORTS
from kofn.reports.page import stylesheet_hash
from kofn.reports.views.lookup import summarize_job
from schemas.job_documents import to_json
from service.api.access import current_owner
from service.api.backend import backend
from service.api.comparisons import compared
from service.api.errors import ApiError
from service.api.files import drawn_once
from service.api.jobs import json_response
from service.api.submitting import json_body
from service.workbench.documents import (
    comparison_document,
    part_fields,
    plot_document,
    summary_document,
)
from service.workbench.field_help import field_help
from service.workbench.typed_values import TypedValues, read_typed

blueprint = Blueprint("workbench", __name__)

_ASSETS = Path(__file__).with_name("assets")
# Set here because some systems register .js as plain text, which a browser will not run.
_MEDIA_TYPES = {
    ".js": "text/javascript",
    ".mjs": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
}
_MOST_TYPED_CHARACTERS = 100_000


@blueprint.get("/")
def page() -> Response:
    return send_from_directory(_ASSETS, "index.html")


@blueprint.get("/workbench/assets/<path:name>")
def asset(name: str) -> Response:
    folder = REPORTS if name == "summary.css" else _ASSETS
    return send_from_directory(folder, name, mimetype=_MEDIA_TYPES.get(Path(name).suffix))


@blueprint.get("/workbench/catalog")
def catalog() -> Response:
    kinds = [
        {
            "name": name,
            "example": kind.example_name,
            "has_form": (_ASSETS / "forms" / f"{name}.js").is_file(),
        }
        for name, kind in KINDS.items()
    ]
    needs_key = bool(backend().settings.api_keys)
    offered = {"kinds": kinds, "examples": example_jobs(), "part_fields": part_fields()}
    return json_response(to_json(offered | {"help": field_help(), "needs_key": needs_key}))


@blueprint.post("/workbench/values")
def values() -> Response:
    with json_body() as (_, data):
        typed = read_record(TypedValues, data).values
    if sum(len(one.text) for one in typed) > _MOST_TYPED_CHARACTERS:
        raise ApiError(413, "too much was typed to read at once; open it as a file")
    return json_response(to_json({"readings": [read_typed(one) for one in typed]}))


@blueprint.post("/workbench/goal")
def goal() -> Response:
    with json_body() as (_, problem):
        advice = default_goal(problem if isinstance(problem, dict) else {})
    return json_response(to_json(asdict(advice)))


@blueprint.get("/workbench/jobs/<job_id>/summary")
def summary(job_id: str) -> Response:
    if backend().jobs.summary(job_id, current_owner()).status == "succeeded":
        return json_response(drawn_once(job_id, "summary", _summary_json))
    job = json.loads(backend().jobs.get(job_id, current_owner()).as_json())
    return json_response(_summary_json(job).encode())


@blueprint.get("/workbench/jobs/<job_id>/plots/<int:place>")
def plot(job_id: str, place: int) -> Response:
    if backend().jobs.summary(job_id, current_owner()).status == "succeeded":
        document = drawn_once(job_id, f"plot {place}", partial(_plot_json, place))
        if document != b"null":
            return json_response(document)
    raise ApiError(404, "the job has no such plot")


@blueprint.get("/workbench/comparison")
def comparison() -> Response:
    return json_response(compared(_comparison_json))


def _comparison_json(jobs: Any) -> str:
    return to_json(comparison_document(jobs)).decode()


def _plot_json(place: int, job: Any) -> str:
    return to_json(plot_document(job, place)).decode()


def _summary_json(job: Any) -> str:
    return to_json(summary_document(summarize_job(job))).decode()


@cache
def _import_map_hash() -> str:
    """Return what lets the page have its one inline script, which only says where Preact is."""
    page = (_ASSETS / "index.html").read_text()
    (text,) = re.findall(r'<script type="importmap">(.*?)</script>', page, re.DOTALL)
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


@blueprint.after_request
def _add_policy(response: Response) -> Response:
    # A report that is fetched with an API key opens as a blob, which inherits this policy.
    response.headers["Content-Security-Policy"] = (
        f"default-src 'none'; script-src 'self' {_import_map_hash()}; "
        f"style-src 'self' {stylesheet_hash()}; connect-src 'self'; img-src 'self'; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    )
    response.headers["Cache-Control"] = "no-store" if response.is_json else "no-cache"
    return response

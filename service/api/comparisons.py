"""Several jobs' results, side by side."""

from collections.abc import Callable
from typing import Any

from flask import Blueprint, Response

from kofn.reports.page import render_comparison
from schemas.job import ComparisonQuery
from service.api.access import current_owner
from service.api.backend import backend
from service.api.errors import ApiError
from service.api.files import page_response, rendered
from service.api.queries import load_query

blueprint = Blueprint("comparisons", __name__, url_prefix="/v1")


@blueprint.get("/comparisons/report.html")
def report() -> Response:
    return page_response(compared(render_comparison))


def compared(render: Callable[[Any], str]) -> bytes:
    """What `render` makes of the caller's jobs that the query names."""
    jobs, side_process, owner = backend().jobs, backend().side_process, current_owner()
    ids = load_query(ComparisonQuery).job
    for job_id in ids:
        if (status := jobs.summary(job_id, owner).status) != "succeeded":
            raise ApiError(409, f"job {job_id} has no result to compare: its status is {status}")
    with side_process.turn(owner) as process:
        listed = b",".join(jobs.get(job_id, owner).as_json() for job_id in ids)
        return rendered(process, render, b"[%b]" % listed)

"""The routes that take or give files: parts lists in, reports and tables out."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, Any

from flask import Blueprint, Response, request

from kofn.core.faults import InvalidProblem
from kofn.core.records import dump
from kofn.formats.files import File
from kofn.formats.imports import read_files
from kofn.formats.jobs import load_problem
from kofn.formats.parts_lists.options import ReadOptions
from kofn.reports.design_csv import design_csv
from kofn.reports.page import content_security_policy, render_report
from schemas.job_documents import to_json
from service.api.access import current_owner
from service.api.backend import backend
from service.api.bodies import spooled_body
from service.api.errors import ApiError
from service.api.jobs import json_response
from service.api.queries import load_query
from service.api.side_process import SideProcess

blueprint = Blueprint("files", __name__, url_prefix="/v1")


@blueprint.get("/jobs/<job_id>/report.html")
def report(job_id: str) -> Response:
    return page_response(_present(render_report, job_id))


def page_response(page: bytes) -> Response:
    policy = {"Content-Security-Policy": content_security_policy()}
    return Response(page, mimetype="text/html", headers=policy)


@blueprint.get("/jobs/<job_id>/design.csv")
def design_table(job_id: str) -> Response:
    return _download(_present(design_csv, job_id), "text/csv", f"design-{job_id}.csv")


@blueprint.get("/jobs/<job_id>/model.mps")
def model(job_id: str) -> Response:
    text = _present(_model_of, job_id, needs_result=False)
    return _download(text, "text/plain", f"model-{job_id}.mps")


@blueprint.get("/jobs/<job_id>/fault-tree.xml")
def fault_tree(job_id: str) -> Response:
    return _download(_present(_fault_tree_of, job_id), "text/xml", f"fault-tree-{job_id}.xml")


@blueprint.post("/imports")
def import_parts_list() -> Response:
    """Read an uploaded parts list, or a fault tree, or both, into a system."""
    owner = current_owner()
    options = dump(load_query(ReadOptions))
    charset = request.mimetype_params.get("charset", "").lower()
    # Clients declare UTF-8 without looking, and it is detected anyway.
    if (
        "encoding" not in options
        and request.mimetype.startswith("text/")
        and charset[:3] not in ("", "utf")
    ):
        options["encoding"] = charset
    with _uploads() as uploads, backend().side_process.turn(owner) as process:
        files = [File(name, content.read()) for name, content in uploads]
        return json_response(process.run(_system_json, files, options))


def _download(text: bytes, media_type: str, name: str) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(text, mimetype=media_type, headers=headers)


def _present(render: Callable[[Any], str], job_id: str, needs_result: bool = True) -> bytes:
    status = backend().jobs.summary(job_id, current_owner()).status
    if needs_result and status != "succeeded":
        raise ApiError(409, f"this job has no result to show: its status is {status}")
    return drawn_once(job_id, render.__name__, render)


def drawn_once(job_id: str, name: str, render: Callable[[Any], str]) -> bytes:
    """What `render` makes of a job that is known to be the caller's, and will not change."""
    jobs, side_process, owner = backend().jobs, backend().side_process, current_owner()
    if content := jobs.drawing(job_id, name):
        return content
    with side_process.turn(owner) as process:
        # It may have been drawn for a request that was ahead in the line.
        if not (content := jobs.drawing(job_id, name)):
            content = rendered(process, render, jobs.get(job_id, owner).as_json())
            jobs.keep_drawing(job_id, name, content, backend().room)
    return content


def rendered(process: SideProcess, render: Callable[[Any], str], document: bytes) -> bytes:
    """Return what `render` makes of this JSON in that process."""
    try:
        return process.run(_render_json, render, document)
    except InvalidProblem as refusal:
        raise ApiError(409, refusal.faults[0].detail) from None


def _model_of(job: Any) -> str:
    from kofn.formats.mps import to_mps  # The API itself never loads a solver.

    return to_mps(load_problem(job["problem"]))


def _fault_tree_of(job: Any) -> str:
    from kofn.formats.open_psa.writer import fault_tree_of

    return fault_tree_of(job)


def _render_json(render: Callable[[Any], str], document: bytes) -> bytes:
    return render(json.loads(document)).encode()


@contextmanager
def _uploads() -> Iterator[list[tuple[str, IO[bytes]]]]:
    """Yield each file's name and content. Large ones are on disk, where they await their turn."""
    if request.mimetype != "multipart/form-data":
        with spooled_body() as content:
            content.seek(0)
            yield [("the file", content)]
        return
    uploads = [upload for _, upload in request.files.items(multi=True)]
    if not uploads or request.form:
        raise ApiError(400, "the form must hold files and nothing else; options go in the query")
    yield [((one.filename or "the file")[:200], one.stream) for one in uploads]


def _system_json(files: list[File], options: dict[str, Any]) -> bytes:
    return to_json(dump(read_files(files, **options)))

"""The OpenAPI 3.1 document. A new kind of problem appears in it by being in `KINDS`."""

from typing import Any

from apispec import APISpec

from kofn.formats.jobs import JobOptions, problem_rule
from kofn.formats.parts_lists.result import PartsList
from kofn.kinds import KINDS
from kofn.version import VERSION
from schemas.job import BatchRequest
from schemas.job_documents import (
    Batch,
    ErrorDocument,
    JobList,
    JobSummary,
    Readiness,
    Validation,
    WebhookSecret,
)
from schemas.json_schema import Components, reference, tagged_union
from schemas.openapi_routes import routes, webhooks

_INTRODUCTION = """How much redundancy, and where? Submit a problem as a job, then poll for its \
result, wait for it with `Prefer: wait=N`, or have it sent to a webhook. A service that has API \
keys needs one as a bearer token on every route under `/v1`."""


def openapi_document() -> dict[str, Any]:
    components = Components()
    _add_job_request(components)
    _add_job(components)
    for record_type in (
        JobList,
        Batch,
        Validation,
        PartsList,
        ErrorDocument,
        Readiness,
        WebhookSecret,
    ):
        components.record(record_type, written=True)
    components.schemas["JobRow"]["properties"]["result"] = {"type": ["object", "null"]}
    paths = routes(components)

    spec = APISpec(
        "kofn",
        VERSION,
        "3.1.0",
        info={"description": _INTRODUCTION},
        security=[{"apiKey": []}, {}],
        webhooks=webhooks(),
    )
    spec.components.security_scheme("apiKey", {"type": "http", "scheme": "bearer"})
    for name, schema in sorted(components.schemas.items()):
        spec.components.schema(name, schema)
    for path, operations in paths.items():
        spec.path(path, operations=operations)
    return spec.to_dict()


def _add_job_request(components: Components) -> None:
    problem = components.add("Problem", components.value(problem_rule(), written=False))
    schema = components.inline(JobOptions, written=False)
    schema["properties"] = {"problem": problem, **schema["properties"]}
    job = components.add("JobRequest", {**schema, "required": ["problem"]})
    batch = components.inline(BatchRequest, written=False)
    batch["properties"]["jobs"]["items"] = job
    components.add("BatchRequest", batch)


def _add_job(components: Components) -> None:
    """One schema for each kind, so that a generated client knows the type of the result."""
    jobs = {}
    for name, kind in KINDS.items():
        schema = components.inline(JobSummary, written=True)
        result = components.record(kind.problem_type.result_type(), written=True)
        schema["description"] = f"A job whose problem is of the kind `{name}`."
        schema["required"] += ["problem", "result"]
        schema["properties"] |= {
            "kind": {"type": "string", "const": name},
            "status": reference("JobStatus"),
            "problem": components.record(kind.problem_type, written=False),
            "result": {
                "anyOf": [result, {"type": "null"}],
                "description": "Once it has succeeded.",
            },
        }
        jobs[name] = components.add(f"{kind.problem_type.__name__}Job", schema)
    components.add("Job", tagged_union(jobs))
    components.record(JobSummary, written=True)
    summary = components.schemas["JobSummary"]["properties"]
    summary["status"] = components.add("JobStatus", summary["status"])

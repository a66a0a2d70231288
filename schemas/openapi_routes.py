"""The routes of the API as OpenAPI describes them. A test holds this to the Flask app."""

from collections.abc import Sequence

from kofn.formats.examples import example_jobs
from kofn.formats.jobs import LONGEST_JOB_SECONDS
from kofn.formats.parts_lists.options import ReadOptions
from kofn.kinds import KINDS
from schemas.job import ComparisonQuery, JobQuery
from schemas.json_schema import Components, JsonObject, reference

_ERRORS = {
    400: "The request cannot be read.",
    401: "The service has API keys, and this request has none of them.",
    403: "The service has no API keys, and another site's page sent this request.",
    404: "There is no such job or batch, or it is another owner's.",
    409: "The job, or its state, does not allow this.",
    413: "The body is over 16 MB.",
    414: "The path and query are over 8,000 bytes.",
    415: "The body is not declared as JSON.",
    422: "The request has faults. `errors` lists them, each with its place.",
    429: "The owner has too many unfinished jobs, stores too much, or submits too fast.",
    503: "The service cannot do this now.",
}
_TEXT = {"type": "string"}
_BINARY = {"type": "string", "format": "binary"}
_JOB_ID = {"name": "id", "in": "path", "required": True, "schema": _TEXT}
_PREFER = {
    "name": "Prefer",
    "in": "header",
    "description": f"`wait=N` holds the answer until the job ends, for at most N seconds (up to "
    f"{LONGEST_JOB_SECONDS}).",
    "schema": _TEXT,
}
_IDEMPOTENCY_KEY = {
    "name": "Idempotency-Key",
    "in": "header",
    "description": "The same key and body give the same job. With another body it is a 422.",
    "schema": {"type": "string", "minLength": 1, "maxLength": 255},
}


def routes(components: Components) -> dict[str, JsonObject]:
    comparison = _operation(
        "get_comparison",
        "Read a report that sets succeeded jobs side by side",
        {200: _text("One self-contained page.", "text/html")},
        errors=(404, 409, 414, 422),
        parameters=[one | {"required": True} for one in _query(components, ComparisonQuery)],
    )
    return {
        **_job_routes(components),
        **_batch_routes(),
        **_file_routes(components),
        "/v1/comparisons/report.html": {"get": comparison},
        **_status_routes(),
    }


def webhooks() -> JsonObject:
    event = {
        "type": "object",
        "required": ["type", "timestamp", "data"],
        "properties": {
            "type": {"type": "string", "enum": ["job.succeeded", "job.failed", "job.cancelled"]},
            "timestamp": {"type": "string", "description": "When the job ended."},
            "data": {
                **reference("JobSummary"),
                "description": "With `result` too, unless that would take the body past 20 kB.",
            },
        },
    }
    headers = ("webhook-id", "webhook-timestamp", "webhook-signature")
    operation = {
        "summary": "A job has ended",
        "description": "Signed as Standard Webhooks specifies, and sent at least once.",
        "security": [],
        "parameters": [
            {"name": name, "in": "header", "required": True, "schema": _TEXT} for name in headers
        ],
        "requestBody": {"content": {"application/json": {"schema": event}}},
        "responses": {
            "2XX": {"description": "Delivered."},
            "410": {"description": "Not wanted: there is no retry."},
            "default": {"description": "It is tried again later."},
        },
    }
    of_a_batch = {
        "type": {"type": "string", "enum": ["batch.succeeded", "batch.failed", "batch.cancelled"]},
        "timestamp": {"type": "string", "description": "When its last job ended."},
        "data": {**reference("Batch"), "description": "`jobs` is empty if it would pass 20 kB."},
    }
    body = {"content": {"application/json": {"schema": event | {"properties": of_a_batch}}}}
    batch = operation | {"summary": "A batch has ended", "requestBody": body}
    return {"jobEnded": {"post": operation}, "batchEnded": {"post": batch}}


def _job_routes(components: Components) -> dict[str, JsonObject]:
    sent = {name: example_jobs()[kind.example_name] for name, kind in KINDS.items()}
    examples = {
        name: {"summary": example["metadata"]["title"], "value": example}
        for name, example in sent.items()
    }
    job = _json("The job.", "Job")
    located = {"headers": {"Location": {"description": "The job's path.", "schema": _TEXT}}}
    submit = _operation(
        "submit_job",
        "Submit a problem",
        {
            200: _json("The job, which ended within the preferred wait.", "Job") | located,
            202: _json("The job, stored and queued.", "Job") | located,
        },
        errors=(413, 415, 422, 429),
        parameters=[_PREFER, _IDEMPOTENCY_KEY],
        body={"application/json": {"schema": reference("JobRequest"), "examples": examples}},
    )
    list_jobs = _operation(
        "list_jobs",
        "List jobs, newest first",
        {200: _json("A page of jobs, without their problems.", "JobList")},
        errors=(414, 422),
        parameters=_query(components, JobQuery),
    )
    read = _on_job("get_job", "Read a job", {200: job})
    read["parameters"].append(_PREFER)
    deleted = {204: {"description": "The job is gone, with any webhook that it still owed."}}
    resend = _on_job("resend_webhook", "Send an ended job's webhook again", {202: job}, 409)
    secret = {200: _json("The secret. Without API keys this is a 403.", "WebhookSecret")}
    return {
        "/v1/jobs": {"post": submit, "get": list_jobs},
        "/v1/jobs/{id}": {
            "get": read,
            "delete": _on_job("delete_job", "Delete a job, stopping it first", deleted),
        },
        "/v1/jobs/{id}/cancel": {
            "post": _on_job("cancel_job", "Stop a job; one that has ended is left so", {200: job})
        },
        "/v1/jobs/{id}/stop": {
            "post": _on_job("stop_job", "End the search now, with its best answer", {200: job})
        },
        "/v1/validations": {
            "post": _operation(
                "validate_job",
                "Check a job without submitting it",
                {200: _json("It would be accepted.", "Validation")},
                errors=(413, 415, 422),
                body={"application/json": {"schema": reference("JobRequest")}},
            )
        },
        "/v1/jobs/{id}/webhook/resend": {"post": resend},
        "/v1/webhook-secret": {
            "get": _operation("get_webhook_secret", "Read the secret for your webhooks", secret)
        },
    }


def _batch_routes() -> dict[str, JsonObject]:
    batch = _json("The batch.", "Batch")
    submit = _operation(
        "submit_batch",
        "Submit up to 10,000 jobs, all or none",
        {200: _json("The batch, which ended within the preferred wait.", "Batch"), 202: batch},
        errors=(413, 415, 422, 429),
        parameters=[_PREFER, _IDEMPOTENCY_KEY],
        body={"application/json": {"schema": reference("BatchRequest")}},
    )
    read = _on_job("get_batch", "Read a batch", {200: batch})
    read["parameters"].append(_PREFER)
    deleted = {204: {"description": "The batch is gone, with its jobs."}}
    return {
        "/v1/batches": {"post": submit},
        "/v1/batches/{id}": {
            "get": read,
            "delete": _on_job("delete_batch", "Delete a batch and its jobs", deleted),
        },
        "/v1/batches/{id}/cancel": {
            "post": _on_job("cancel_batch", "Cancel its unfinished jobs", {200: batch})
        },
    }


def _file_routes(components: Components) -> dict[str, JsonObject]:
    form = {
        "type": "object",
        "properties": {"file": _BINARY, "more": {"type": "array", "items": _BINARY}},
        "required": ["file"],
    }
    imports = _operation(
        "import_parts_list",
        "Read a parts list (CSV, TSV, Markdown, xlsx, xls or ods), an Open-PSA model, or both",
        {200: _json("The subsystems, and how each column was read.", "PartsList")},
        errors=(413, 414, 422),
        parameters=_query(components, ReadOptions),
        body={
            "multipart/form-data": {"schema": form},
            "application/octet-stream": {"schema": _BINARY},
        },
    )
    report = {200: _text("One self-contained page.", "text/html")}
    model = {200: _text("In free MPS. A problem that has none gets a 409.", "text/plain")}
    tree = {200: _text("In the Open-PSA format.", "text/xml")}
    table = {200: _text("The design, for a spreadsheet.", "text/csv")}
    return {
        "/v1/jobs/{id}/report.html": {
            "get": _on_job("get_report", "Read a succeeded job's report", report, 409)
        },
        "/v1/jobs/{id}/design.csv": {
            "get": _on_job("get_design_table", "Read a succeeded job's design", table, 409)
        },
        "/v1/jobs/{id}/model.mps": {
            "get": _on_job("get_model", "Read a series allocation as a MILP", model, 409)
        },
        "/v1/jobs/{id}/fault-tree.xml": {
            "get": _on_job("get_fault_tree", "Read a design as a fault tree", tree, 409)
        },
        "/v1/imports": {"post": imports},
    }


def _status_routes() -> dict[str, JsonObject]:
    def public(name: str, summary: str, answer: JsonObject, *errors: int) -> JsonObject:
        responses = {200: answer, **{status: _error(status) for status in (403, *errors)}}
        operation = {"operationId": name, "summary": summary, "responses": responses}
        return {"get": {**operation, "tags": ["status"], "security": []}}

    return {
        "/healthz": public("check_liveness", "Is the API up?", _json("It is.", "Readiness")),
        "/readyz": public(
            "check_readiness", "Are Redis and a worker up?", _json("They are.", "Readiness"), 503
        ),
        "/metrics": public("get_metrics", "Read metrics", _text("For Prometheus.", "text/plain")),
    }


def _on_job(name: str, summary: str, answers: dict[int, JsonObject], *errors: int) -> JsonObject:
    return _operation(name, summary, answers, errors=(404, *errors), parameters=[_JOB_ID])


def _operation(
    name: str,
    summary: str,
    answers: dict[int, JsonObject],
    *,
    errors: Sequence[int] = (),
    parameters: Sequence[JsonObject] = (),
    body: JsonObject | None = None,
) -> JsonObject:
    failures = {status: _error(status) for status in sorted({400, 401, 403, 503, *errors})}
    return {
        "operationId": name,
        "summary": summary,
        "tags": ["jobs"],
        "parameters": list(parameters),
        **({"requestBody": {"required": True, "content": body}} if body else {}),
        "responses": answers | failures,
    }


def _query(components: Components, record_type: type) -> list[JsonObject]:
    parameters = []
    for name, schema in components.inline(record_type, written=False)["properties"].items():
        description = schema.pop("description")
        # A query parameter is given or left out, and is never null.
        schema = schema.get("anyOf", [schema])[0]
        if isinstance(schema["type"], list):
            schema["type"] = schema["type"][0]
        parameters.append(
            {"name": name, "in": "query", "description": description, "schema": schema}
        )
    return parameters


def _json(description: str, schema: str, media_type: str = "application/json") -> JsonObject:
    return {"description": description, "content": {media_type: {"schema": reference(schema)}}}


def _text(description: str, media_type: str) -> JsonObject:
    return {"description": description, "content": {media_type: {"schema": _TEXT}}}


def _error(status: int) -> JsonObject:
    response = _json(_ERRORS[status], "ErrorDocument", "application/problem+json")
    if status in (429, 503):
        seconds = {
            "description": "Seconds to wait.",
            "required": True,
            "schema": {"type": "integer"},
        }
        response["headers"] = {"Retry-After": seconds}
    return response

"""What a client submits: a problem, and how to run it."""

import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any
from urllib.parse import urlsplit

from marshmallow import ValidationError

from kofn.core.faults import Fault, InvalidProblem, show
from kofn.core.limits import Length, Range
from kofn.core.problem import Problem
from schemas.derive import schema_for
from schemas.fields import MOST_FAULTS
from schemas.job_documents import JobStatus
from schemas.records import RecordSchema, faults_in
from schemas.registry import problem_field

LONGEST_JOB_SECONDS = 3600
# Small enough that a webhook without its result stays under 20 kB.
MOST_METADATA_BYTES = 16_000
DEEPEST_METADATA = 32


@dataclass(frozen=True, kw_only=True)
class JobOptions:
    time_limit_seconds: Annotated[float, Range(0, LONGEST_JOB_SECONDS, open_low=True)] = 300.0
    """How long the solver may run. Time in the queue does not count."""
    webhook_url: Annotated[str, Length(1, 2000)] | None = None
    """An http or https address that is sent the job when it ends."""
    metadata: Mapping[str, Any] | None = None
    """Any object of your own, up to 16 kB. It comes back unchanged."""


@dataclass(frozen=True, kw_only=True)
class JobRequest(JobOptions):
    """A problem to solve. Only `problem` is required."""

    problem: Problem[Any]


@dataclass(frozen=True, kw_only=True)
class JobQuery:
    """Which jobs to list."""

    status: JobStatus | None = None
    """Only the jobs that have this status now."""
    limit: Annotated[int, Range(1, 1000)] = 50
    """The most jobs on a page."""
    cursor: Annotated[str, Length(0, 15)] | None = None
    """The `next` of the page before; empty or absent for the first page."""


@cache
def job_schema() -> RecordSchema:
    declared = {"problem": problem_field(required=True), **schema_for(JobOptions).declared_fields}
    schema_type = type("JobRequestSchema", (RecordSchema,), {**declared, "record_type": JobRequest})
    schema: RecordSchema = schema_type()
    return schema


def load_job(data: Any, refuse_webhook: Callable[[str], str | None] | None = None) -> JobRequest:
    """The request that `data` describes. Raises `InvalidProblem` with every fault.

    `refuse_webhook` says why a well-formed address may not be called, if it may not.
    """
    faults = list(_option_faults(data, refuse_webhook)) if isinstance(data, dict) else []
    try:
        request: JobRequest = job_schema().read(data, "the job")
    except ValidationError as error:
        faults += faults_in(error.messages)
    if faults:
        raise InvalidProblem(faults[:MOST_FAULTS])
    return request


def _option_faults(
    data: dict[str, Any], refuse_webhook: Callable[[str], str | None] | None
) -> Iterator[Fault]:
    url, metadata = data.get("webhook_url"), data.get("metadata")
    if isinstance(url, str) and url:
        if flaw := _url_flaw(url):
            yield Fault(("webhook_url",), f"webhook_url is {show(url)}, but {flaw}")
        elif refuse_webhook and (reason := refuse_webhook(url)):
            yield Fault(("webhook_url",), reason)
    if isinstance(metadata, dict) and (flaw := _metadata_flaw(metadata)):
        yield Fault(("metadata",), f"metadata {flaw}")


def _url_flaw(url: str) -> str | None:
    if not (url.isascii() and url.isprintable()) or " " in url or "\\" in url:
        return "must be plain ASCII without spaces or backslashes; percent-encode the rest"
    try:
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
            return "must be http:// or https:// followed by a host"
        parts.hostname.encode("idna")
    except ValueError:
        return "its host or port is malformed"
    if "%" in parts.hostname:
        return "its host must not be percent-encoded, or name a zone"
    if parts.username is not None:
        return "must not hold a user name or password; verify the signature instead"
    return None


def _metadata_flaw(metadata: dict[str, Any]) -> str | None:
    try:
        text = json.dumps(metadata, allow_nan=False, ensure_ascii=False, separators=(",", ":"))
    except ValueError:
        return "holds a number too large for JSON; send it as text"
    if (size := len(text.encode())) > MOST_METADATA_BYTES:
        return f"takes {size:,} bytes, but may take {MOST_METADATA_BYTES:,}; send a reference"
    if _depth(metadata) > DEEPEST_METADATA:
        return f"is nested more than {DEEPEST_METADATA} deep; flatten it"
    return None


def _depth(value: Any) -> int:
    if not isinstance(value, dict | list):
        return 0
    return 1 + max(map(_depth, value.values() if isinstance(value, dict) else value), default=0)

"""What the service says, other than results. OpenAPI is derived from these dataclasses."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, get_args

import orjson

from kofn.core.limits import Probability, Range
from kofn.formats.notices import Notice
from kofn.formats.parts_lists.result import ColumnReading, RowReading
from kofn.systems.spec.system import GroupDesign

JobStatus = Literal["queued", "running", "succeeded", "failed", "cancelled"]
JOB_STATUSES: tuple[str, ...] = get_args(JobStatus)
WebhookStatus = Literal["pending", "delivered", "failed"]
ErrorCode = Literal["worker_lost", "time_limit", "memory_limit", "invalid_problem", "solver_error"]


@dataclass(frozen=True)
class JobError:
    """Why a job failed."""

    code: ErrorCode
    detail: str


@dataclass(frozen=True, kw_only=True)
class WebhookAttempt:
    attempted_at: str
    """RFC 3339."""
    status_code: int | None
    """The receiver's answer, if it gave one."""
    error: str | None
    """Why the attempt failed."""
    seconds: float


@dataclass(frozen=True, kw_only=True)
class Webhook:
    url: str
    status: WebhookStatus
    attempts: Sequence[WebhookAttempt]
    """The latest 20, oldest first."""
    next_attempt_at: str | None
    """RFC 3339."""


@dataclass(frozen=True)
class BestSoFar:
    """The best design of a search that goes on, in the terms of its result."""

    objective: float
    bound: float | None
    gap: float | None
    headline: str | None = None
    """The design and what it reaches, in a sentence."""
    design: Sequence[GroupDesign] | None = None
    """How each subsystem is built, without its figures. Null if that takes over 500 kB."""


@dataclass(frozen=True, kw_only=True)
class JobSummary:
    """A job without its problem and its result."""

    id: str
    kind: str
    """The kind of its problem."""
    status: JobStatus
    created_at: str
    """RFC 3339."""
    started_at: str | None
    """When the first attempt began."""
    finished_at: str | None
    attempts: Annotated[int, Range(0)]
    """How often a worker has begun it."""
    progress: Probability
    time_limit_seconds: float
    metadata: Mapping[str, Any]
    error: JobError | None
    webhook: Webhook | None
    batch: str | None
    """The id of the batch that it came in."""
    best_so_far: BestSoFar | None
    """Of a running allocation, once it has a design."""

    @property
    def ended(self) -> bool:
        return self.status not in ("queued", "running")


@dataclass(frozen=True, kw_only=True)
class JobRow(JobSummary):
    """A job in a list. With `include=result` it has its `result` too."""

    title: str | None
    """From its metadata."""
    headline: str | None
    """The answer in a sentence, once it has succeeded."""


@dataclass(frozen=True, kw_only=True)
class Batch:
    """Jobs that were accepted together."""

    id: str
    status: JobStatus
    """Once all have ended: `cancelled` if any was, else `failed` if any did, else `succeeded`."""
    created_at: str
    finished_at: str | None
    counts: Mapping[str, int]
    """Its jobs by status."""
    jobs: Sequence[str]
    """Their ids, in the order sent."""
    webhook: Webhook | None


@dataclass(frozen=True)
class Validation:
    warnings: Sequence[str]
    """What the data give reason to doubt. Solving may add more."""


@dataclass(frozen=True, kw_only=True)
class JobList:
    jobs: Sequence[JobRow]
    """Newest first."""
    next: str | None
    """The `cursor` for the following page, if there is one."""


@dataclass(frozen=True)
class RequestFault:
    pointer: str
    """Where, as a JSON Pointer into the body, or the name of a query parameter."""
    detail: str


@dataclass(frozen=True, kw_only=True)
class ErrorDocument:
    """An error as RFC 9457 describes it."""

    type: str
    title: str
    status: int
    detail: str
    retryable: bool | None = None
    """False in a 429 for a request that is larger than the whole quota, so no wait can help."""
    errors: Sequence[RequestFault] | None = None
    """Every fault, in a 422."""
    columns: Sequence[ColumnReading] | None = None
    """How the columns of a refused parts list were read, as far as the reading came."""
    rows: Sequence[RowReading] | None = None
    """Of a refused import, as in its answer; so are the next three."""
    row_count: int | None = None
    sheets: Sequence[str] | None = None
    gates: Sequence[str] | None = None
    notices: Sequence[Notice] | None = None
    """Each fault of a refused import, with its remedies kept apart."""


@dataclass(frozen=True)
class Readiness:
    status: Literal["ok"]


@dataclass(frozen=True)
class WebhookSecret:
    secret: str


def to_json(value: Any, *, sort_keys: bool = False) -> bytes:
    """Compact JSON for plain data or the dataclasses above."""
    try:
        return orjson.dumps(value, option=orjson.OPT_SORT_KEYS if sort_keys else 0)
    except orjson.JSONEncodeError:
        # orjson stops at 64-bit integers, and JSON does not.
        return json.dumps(
            value, default=vars, sort_keys=sort_keys, ensure_ascii=False, separators=(",", ":")
        ).encode()


def job_json(summary: JobSummary, **stored: bytes | None) -> bytes:
    """The summary with more fields, which are JSON already and are spliced in unparsed."""
    pieces = [to_json(summary)[:-1]]
    for name, text in stored.items():
        pieces += (f',"{name}":'.encode(), text or b"null")
    return b"".join([*pieces, b"}"])

"""The schemas of what a client sends: a job, and which jobs to list or compare."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from marshmallow import ValidationError, validates

from kofn.core.limits import Length, Name, Range
from kofn.formats.jobs import WebhookUrl, job_rule
from kofn.reports.views.comparison import MOST_COMPARED
from schemas.job_documents import JobStatus
from schemas.records import schema_for


class JobSchema(schema_for(job_rule())):  # type: ignore[misc]
    """Loads a `JobRequest`. `refuse_webhook` says why an address may not be called, if so."""

    def __init__(
        self, refuse_webhook: Callable[[str], str | None] = lambda url: None, **kwargs: Any
    ) -> None:
        super().__init__(**kwargs)
        self._refuse_webhook = refuse_webhook

    @validates("webhook_url")
    def check_webhook(self, url: str | None, **kwargs: Any) -> None:
        if url and (reason := self._refuse_webhook(url)):
            raise ValidationError(reason)


@dataclass(frozen=True, kw_only=True)
class BatchRequest:
    """Jobs that are accepted all together, or not at all."""

    jobs: Annotated[Sequence[Mapping[str, Any]], Length(1, 10_000)]
    webhook_url: WebhookUrl | None = None
    """An http or https address that is sent the batch when all its jobs have ended."""


@dataclass(frozen=True, kw_only=True)
class JobQuery:
    """Which jobs to list."""

    status: JobStatus | None = None
    """Only the jobs that have this status now."""
    batch: Name | None = None
    """Only the jobs of this batch."""
    kind: Name | None = None
    """Only the jobs whose problem is of this kind."""
    search: Annotated[str, Length(0, 200)] | None = None
    """Only the jobs whose title holds this text, in any case."""
    include: Literal["result"] | None = None
    """Adds each job's result."""
    limit: Annotated[int, Range(1, 1000)] = 50
    """The most jobs on a page."""
    cursor: Annotated[str, Length(0, 15)] | None = None
    """The `next` of the page before; empty or absent for the first page."""


@dataclass(frozen=True, kw_only=True)
class ComparisonQuery:
    job: Annotated[Sequence[Annotated[str, Length(1, 100)]], Length(1, MOST_COMPARED)]
    """A job's id, once for each job. Each is set against the first. One allocation alone is set
    against the design as it stands, or without `installed` against the smallest design."""

"""Jobs as their owners see them. Another owner's job does not exist."""

import math
import uuid
from dataclasses import dataclass
from itertools import chain
from typing import Any, Literal, NamedTuple

from redis import Redis

from kofn.version import VERSION
from schemas.job_documents import JobList, JobStatus, JobSummary, job_json
from workers.store.connection import load_script
from workers.store.records import SUMMARY_FIELDS, decode, summarise

_EXPIRY_BATCH = 500


@dataclass(frozen=True, kw_only=True)
class Submission:
    """A request that has passed validation, with its JSON as it will be stored."""

    owner: str
    kind: str
    problem: bytes
    time_limit_seconds: float
    metadata: bytes = b"{}"
    webhook_url: str | None = None
    idempotency_key: str = ""
    fingerprint: str = ""
    """Tells whether two requests with one idempotency key are the same."""


class Quota(NamedTuple):
    """What one owner may ask for."""

    per_minute: int
    unfinished: int


class Job(NamedTuple):
    summary: JobSummary
    problem: bytes
    result: bytes | None

    def as_json(self) -> bytes:
        return job_json(self.summary, problem=self.problem, result=self.result)


class Refused(Exception):
    """A submission was not stored."""

    def __init__(
        self, reason: Literal["key_reused", "too_fast", "too_many", "full"], wait_seconds: int = 0
    ) -> None:
        super().__init__(reason)
        self.reason = reason
        self.wait_seconds = wait_seconds


class NoSuchJob(Exception):
    """It never existed, is gone, or is another owner's."""


class Jobs:
    def __init__(self, redis: Redis) -> None:
        self._redis = redis
        self._run = load_script(redis, "jobs")

    def submit(self, submission: Submission, quota: Quota) -> tuple[JobSummary, bool]:
        """Store and queue a job. Also says whether it is new, or was submitted before."""
        job_id = uuid.uuid4().hex
        record: dict[str, Any] = {
            "kind": submission.kind,
            "release": VERSION,
            "time_limit": submission.time_limit_seconds,
            "metadata": submission.metadata,
            "problem": submission.problem,
        }
        if submission.webhook_url:
            record["webhook_url"] = submission.webhook_url
        outcome, detail = self._run(
            "submit",
            job_id,
            submission.owner,
            submission.idempotency_key,
            submission.fingerprint,
            len(submission.problem),
            *quota,
            *chain.from_iterable(record.items()),
        )
        if outcome == b"accepted":
            return summarise(job_id, {**record, "status": "queued", "created_at": detail}), True
        if outcome == b"repeated":
            return self.summary(detail.decode(), submission.owner), False
        raise Refused(outcome.decode(), math.ceil(detail / 1000) if outcome == b"too_fast" else 0)

    def summary(self, job_id: str, owner: str) -> JobSummary:
        return self._read(job_id, owner)[0]

    def get(self, job_id: str, owner: str) -> Job:
        summary, (problem, result) = self._read(job_id, owner, "problem", "result")
        return Job(summary, problem, result)

    def outcome(self, job_id: str, owner: str, most_bytes: int) -> tuple[JobSummary, bytes | None]:
        """The summary, and the result unless it is larger than `most_bytes`."""
        size: Any = self._redis.hstrlen(f"kofn:job:{job_id}", "result")
        if size > most_bytes:
            return self.summary(job_id, owner), None
        summary, (result,) = self._read(job_id, owner, "result")
        return summary, result

    def page(self, owner: str, status: JobStatus | None, limit: int, cursor: str | None) -> JobList:
        """Newest first, from the `next` of the page before."""
        rows = self._run(
            "list", owner, status or "all", cursor or "+inf", limit + 1, *SUMMARY_FIELDS
        )
        records = [(job_id.decode(), decode(values)) for job_id, *values in rows[:limit]]
        return JobList(
            jobs=[summarise(job_id, record) for job_id, record in records],
            next=records[-1][1]["position"] if len(rows) > limit else None,
        )

    def cancel(self, job_id: str, owner: str) -> bool:
        """Whether there was an unfinished job to cancel."""
        return bool(self._run("cancel", job_id, owner))

    def delete(self, job_id: str, owner: str) -> None:
        if not self._run("delete", job_id, owner):
            raise NoSuchJob

    def expire(self, age_seconds: float) -> int:
        """Delete a batch of the jobs that ended this long ago and owe no webhook."""
        return int(self._run("expire", round(age_seconds * 1000), _EXPIRY_BATCH))

    def _read(self, job_id: str, owner: str, *more: str) -> tuple[JobSummary, list[Any]]:
        values: Any = self._redis.hmget(f"kofn:job:{job_id}", [*SUMMARY_FIELDS, *more])
        record = decode(values[: len(SUMMARY_FIELDS)])
        if record.get("owner") != owner:
            raise NoSuchJob
        return summarise(job_id, record), values[len(SUMMARY_FIELDS) :]

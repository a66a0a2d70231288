"""Takes jobs into the store, one by one or as a batch, within their owner's quota."""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Literal, NamedTuple

from redis import Redis

from kofn.version import VERSION
from schemas.job_documents import JobSummary
from workers.store.connection import load_script
from workers.store.records import summarise
from workers.store.room import FOR_JOBS, Room

Reason = Literal[
    "key_reused",
    "too_fast",
    "too_many",
    "over_quota",
    "full",
    "too_many_for_a_minute",
    "too_many_at_once",
    "too_large",
]


@dataclass(frozen=True, kw_only=True)
class Submission:
    """A job that has passed validation, with its JSON as it will be stored."""

    kind: str
    problem: bytes
    time_limit_seconds: float
    metadata: bytes = b"{}"
    webhook_url: str | None = None


class Sender(NamedTuple):
    owner: str
    idempotency_key: str = ""
    fingerprint: str = ""
    """Tells whether two requests with one idempotency key are the same."""


class Quota(NamedTuple):
    """What one owner may ask for."""

    per_minute: int
    unfinished: int
    stored_bytes: int = 0
    """0 for no limit."""


class Refused(Exception):
    """Nothing was stored. `figure` is the milliseconds, bytes or jobs that the reason is about."""

    def __init__(self, reason: Reason, figure: int) -> None:
        super().__init__(reason)
        self.reason, self.figure = reason, figure


class Intake:
    def __init__(self, redis: Redis, room: Room) -> None:
        self._room = room
        self._run = load_script(redis, "submit")

    def job(self, sender: Sender, job: Submission, quota: Quota) -> tuple[str, JobSummary | None]:
        """The job's id, and its summary unless it was submitted before."""
        job_id, created_at = self._submit(sender, [job], quota, "", "")
        if created_at is None:
            return job_id, None
        record = {"kind": job.kind, "time_limit": job.time_limit_seconds, "metadata": job.metadata}
        record |= {"webhook_url": job.webhook_url} if job.webhook_url else {}
        return job_id, summarise(job_id, {**record, "status": "queued", "created_at": created_at})

    def batch(
        self, sender: Sender, jobs: Sequence[Submission], quota: Quota, webhook_url: str | None
    ) -> tuple[str, bool]:
        """The batch's id, and whether it is new."""
        batch_id, created_at = self._submit(
            sender, jobs, quota, uuid.uuid4().hex, webhook_url or ""
        )
        return batch_id, created_at is not None

    def _submit(
        self, sender: Sender, jobs: Sequence[Submission], quota: Quota, batch: str, webhook: str
    ) -> tuple[str, int | None]:
        rows = [
            (
                uuid.uuid4().hex,
                job.kind,
                job.time_limit_seconds,
                job.metadata,
                job.problem,
                job.webhook_url or "",
            )
            for job in jobs
        ]
        size = sum(len(job.problem) + len(job.metadata) for job in jobs)
        ceiling = self._room.ceiling(FOR_JOBS)
        outcome, detail = self._run(
            "submit", *sender, VERSION, batch, webhook, size, ceiling, *quota, *chain(*rows)
        )
        if outcome == b"accepted":
            return batch or rows[0][0], detail
        if outcome == b"repeated":
            return detail.decode(), None
        self._room.forget()
        raise Refused(outcome.decode(), detail)

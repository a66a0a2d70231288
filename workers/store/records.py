"""Turns the stored fields of a job into what clients see."""

import json
import zlib
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from typing import Any

from schemas.job_documents import (
    JOB_STATUSES,
    Batch,
    BestSoFar,
    JobError,
    JobSummary,
    Webhook,
    WebhookAttempt,
)

SUMMARY_FIELDS = (
    "owner",
    "position",
    "kind",
    "status",
    "created_at",
    "started_at",
    "finished_at",
    "attempts",
    "progress",
    "time_limit",
    "metadata",
    "error_code",
    "error_detail",
    "webhook_url",
    "webhook_status",
    "webhook_attempts",
    "webhook_due",
    "batch",
    "best_so_far",
    "headline",
)

_WORTH_PACKING_BYTES = 4096

_EPOCH = datetime.fromtimestamp(0, UTC)


def packed(text: bytes) -> bytes:
    """A large result shrinks about eight times."""
    return zlib.compress(text, 1) if len(text) > _WORTH_PACKING_BYTES else text


def unpacked(stored: bytes | None) -> bytes | None:
    """zlib's first byte is an x, with which no JSON starts."""
    return zlib.decompress(stored) if stored and stored.startswith(b"x") else stored


def timestamp(milliseconds: float | str) -> str:
    """RFC 3339, in UTC."""
    moment = _EPOCH + timedelta(milliseconds=int(milliseconds))
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def decode(values: list[bytes | None]) -> dict[str, str]:
    """The values of `SUMMARY_FIELDS` by name, without those that are absent."""
    pairs = zip(SUMMARY_FIELDS, values, strict=True)
    return {name: value.decode() for name, value in pairs if value is not None}


def summarise(job_id: str, record: Mapping[str, Any]) -> JobSummary:
    """A job without its problem and result, from its decoded record."""
    failed = "error_code" in record
    best = record["status"] == "running" and record.get("best_so_far")
    return JobSummary(
        id=job_id,
        kind=record["kind"],
        status=record["status"],
        created_at=timestamp(record["created_at"]),
        started_at=_moment(record, "started_at"),
        finished_at=_moment(record, "finished_at"),
        attempts=int(record.get("attempts", 0)),
        progress=float(record.get("progress", 0)),
        time_limit_seconds=float(record["time_limit"]),
        metadata=json.loads(record["metadata"]),
        error=JobError(record["error_code"], record["error_detail"]) if failed else None,
        webhook=_webhook(record) if "webhook_url" in record else None,
        batch=record.get("batch"),
        best_so_far=BestSoFar(*json.loads(best)) if best else None,
    )


def describe_batch(batch_id: str, record: Mapping[str, str]) -> Batch:
    counts, jobs = {name: int(record[name]) for name in JOB_STATUSES}, record["jobs"].split()
    is_under_way = record["status"] == "queued" and counts["queued"] < len(jobs)
    status: Any = "running" if is_under_way else record["status"]
    return Batch(
        id=batch_id,
        status=status,
        created_at=timestamp(record["created_at"]),
        finished_at=_moment(record, "finished_at"),
        counts=counts,
        jobs=jobs,
        webhook=_webhook(record) if "webhook_url" in record else None,
    )


def _webhook(record: Mapping[str, Any]) -> Webhook:
    lines = record.get("webhook_attempts", "").split("\n")
    return Webhook(
        url=record["webhook_url"],
        status=record.get("webhook_status", "pending"),
        attempts=[WebhookAttempt(**json.loads(line)) for line in lines if line],
        next_attempt_at=_moment(record, "webhook_due"),
    )


def _moment(record: Mapping[str, Any], name: str) -> str | None:
    return timestamp(record[name]) if name in record else None

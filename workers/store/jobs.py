"""Jobs and batches as their owners see them. Another owner's do not exist."""

import json
import zlib
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from redis import Redis

from kofn.version import VERSION
from schemas.job import JobQuery
from schemas.job_documents import Batch, JobSummary, job_json, to_json
from workers.store.connection import load_script
from workers.store.records import SUMMARY_FIELDS, decode, describe_batch, summarise, unpacked
from workers.store.room import FOR_EXTRAS, Room

What = Literal["job", "batch"]

_EXPIRY_BATCH = 500
# A page ends early, with a `next`, once it has looked at so many jobs or holds so much.
_MOST_SEARCHED = 20_000
_MOST_PAGE_BYTES = 32 << 20
_SEARCHED_AT_ONCE = 250
_READ_AT_ONCE = 20


class Job(NamedTuple):
    summary: JobSummary
    problem: bytes
    result: bytes | None

    def as_json(self) -> bytes:
        return job_json(self.summary, problem=self.problem, result=self.result)


class NoSuchJob(Exception):
    """It never existed, is gone, or is another owner's."""

    def __init__(self, what: What = "job") -> None:
        super().__init__(what)


class Jobs:
    def __init__(self, redis: Redis) -> None:
        self._redis = redis
        self._run = load_script(redis, "jobs")

    def summary(self, job_id: str, owner: str) -> JobSummary:
        return self._read(job_id, owner)[0]

    def get(self, job_id: str, owner: str) -> Job:
        summary, (problem, result) = self._read(job_id, owner, "problem", "result")
        return Job(summary, problem, unpacked(result))

    def batch(self, batch_id: str, owner: str) -> Batch:
        if not self.is_batch(batch_id, owner):
            raise NoSuchJob("batch")
        stored: Any = self._redis.hgetall(f"kofn:job:{batch_id}")
        if not stored:
            raise NoSuchJob("batch")
        return describe_batch(batch_id, {key.decode(): stored[key].decode() for key in stored})

    def is_batch(self, record_id: str, owner: str) -> bool:
        return bool(self._fields(record_id, "kind", "owner") == [b"batch", owner.encode()])

    def has_ended(self, record_id: str) -> bool:
        """Or is gone."""
        return self._fields(record_id, "status")[0] not in (b"queued", b"running")

    def outcome(self, job_id: str, owner: str, most_bytes: int) -> tuple[JobSummary, bytes | None]:
        """The summary, and the result unless it is plainly larger than `most_bytes`."""
        size: Any = self._redis.hstrlen(f"kofn:job:{job_id}", "result")
        if size > most_bytes:
            return self.summary(job_id, owner), None
        summary, (result,) = self._read(job_id, owner, "result")
        return summary, unpacked(result)

    def page(self, owner: str, query: JobQuery) -> bytes:
        """A `JobList` as JSON."""
        found, cursor = self._find(owner, query)
        ids = [job_id for job_id, _ in found]
        results, rows, size = self._results(ids if query.include else []), [], 0
        for place, (job_id, record) in enumerate(found):
            more = {
                "title": to_json(_title(record)),
                "headline": to_json(record.get("headline") or None),
            }
            result = {"result": next(results)} if query.include else {}
            rows.append(job_json(summarise(job_id, record), **more, **result))
            if (size := size + len(rows[-1])) > _MOST_PAGE_BYTES and place + 1 < len(found):
                cursor = record["position"]
                break
        return b'{"jobs":[%s],"next":%s}' % (b",".join(rows), to_json(cursor))

    def cancel(self, record_id: str, owner: str, what: What = "job") -> bool:
        """Whether there was an unfinished job to cancel."""
        return bool(self._run("cancel", record_id, owner, what))

    def stop(self, job_id: str, owner: str) -> bool:
        """Have the job end as at its time limit. False if it has ended."""
        return bool(self._run("stop", job_id, owner))

    def delete(self, record_id: str, owner: str, what: What = "job") -> None:
        if not self._run("delete", record_id, owner, what):
            raise NoSuchJob(what)

    def expire(self, age_seconds: float) -> int:
        """Delete some of the records that ended this long ago and owe no webhook."""
        return int(self._run("expire", round(age_seconds * 1000), _EXPIRY_BATCH))

    def drawing(self, job_id: str, name: str) -> bytes | None:
        stored: Any = self._redis.hget(f"kofn:drawn:{job_id}", f"{VERSION} {name}")
        return zlib.decompress(stored) if stored else None

    def keep_drawing(self, job_id: str, name: str, content: bytes, room: Room) -> None:
        """For an hour, if there is room to spare."""
        if room.has(len(stored := zlib.compress(content, 1)), FOR_EXTRAS):
            self._run("keep_drawing", job_id, f"{VERSION} {name}", stored)

    def _find(
        self, owner: str, query: JobQuery
    ) -> tuple[list[tuple[str, dict[str, str]]], str | None]:
        """The records of a page, and the cursor of the next."""
        found: list[tuple[str, dict[str, str]]] = []
        sought = (query.search or "").casefold()
        for searched, (job_id, record) in enumerate(self._newest_first(owner, query), start=1):
            if (
                query.kind in (None, record["kind"])
                and query.batch in (None, record.get("batch"))
                and (not sought or sought in (_title(record) or "").casefold())
            ):
                if len(found) == query.limit:
                    return found, found[-1][1]["position"]
                found.append((job_id, record))
            if searched == _MOST_SEARCHED:
                return found, record["position"]
        return found, None

    def _newest_first(self, owner: str, query: JobQuery) -> Iterator[tuple[str, dict[str, str]]]:
        before, after = float(query.cursor or "inf"), -1.0
        if query.batch is not None:
            # The jobs of a batch have consecutive positions, up to the batch's own.
            last, jobs = self._fields(query.batch, "position", "jobs")
            if not jobs:
                return
            before, after = min(before, float(last) + 1), float(last) - jobs.count(b" ") - 2
        at_once = query.limit + 1
        while True:
            status = query.status or "all"
            rows = self._run("list", owner, status, before, after, at_once, *SUMMARY_FIELDS)
            for job_id, *values in rows:
                yield job_id.decode(), (record := decode(values))
                before = float(record["position"])
            if len(rows) < at_once:
                return
            at_once = _SEARCHED_AT_ONCE

    def _results(self, ids: list[str]) -> Iterator[bytes | None]:
        for first in range(0, len(ids), _READ_AT_ONCE):
            reads = self._redis.pipeline(transaction=False)
            for job_id in ids[first : first + _READ_AT_ONCE]:
                reads.hget(f"kofn:job:{job_id}", "result")
            yield from map(unpacked, reads.execute())

    def _fields(self, record_id: str, *names: str) -> Any:
        return self._redis.hmget(f"kofn:job:{record_id}", list(names))

    def _read(self, job_id: str, owner: str, *more: str) -> tuple[JobSummary, list[Any]]:
        values = self._fields(job_id, *SUMMARY_FIELDS, *more)
        record = decode(values[: len(SUMMARY_FIELDS)])
        if record.get("owner") != owner or record["kind"] == "batch":
            raise NoSuchJob
        return summarise(job_id, record), values[len(SUMMARY_FIELDS) :]


def _title(record: dict[str, str]) -> str | None:
    title = json.loads(record["metadata"]).get("title")
    return title if isinstance(title, str) else None

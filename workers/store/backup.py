"""A backup of every record, taken and restored while the service runs, on any Redis.

The file is gzipped JSON lines: a head, the records, and a tail that shows that it is whole. Each
record is read at one moment. Indexes, queues and counts are not kept, but made anew from them.
"""

import gzip
import json
import math
import random
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import chain
from typing import IO, Any

from redis import Redis

from schemas.job_documents import JOB_STATUSES, to_json
from workers.settings import SetupError
from workers.store.connection import load_script
from workers.store.health import Health
from workers.store.records import packed, unpacked
from workers.store.room import FOR_RESULTS, Room

_HEAD = {"kofn_backup": 2}
_OF_AN_ENDED_BATCH = ("finished_at", "webhook_status", "webhook_failures", "webhook_due")

Record = dict[str, str]


def back_up(redis: Any, file: IO[bytes]) -> int:
    """Returns the number of jobs: those accepted before it began, and not deleted since."""
    Health(redis).workers()  # Any script refuses a later format, and upgrades an earlier one.
    last, jobs, seen = int(redis.get("kofn:sequence") or 0), 0, set()
    with gzip.open(file, "wb", compresslevel=3) as lines:
        lines.write(to_json({**_HEAD, "secrets": _text(redis.hgetall("kofn:secrets"))}) + b"\n")
        for key in redis.scan_iter("kofn:job:*", 500):
            stored = redis.hgetall(key)
            if stored and key not in seen and float(stored[b"position"]) <= last:
                seen.add(key)
                if b"result" in stored:
                    stored[b"result"] = unpacked(stored[b"result"])
                jobs += b"jobs" not in stored
                lines.write(to_json(_text({b"id": key.rpartition(b":")[2], **stored})) + b"\n")
        lines.write(b"{}\n")
    return jobs


def restore(redis: Redis, room: Room, file: IO[bytes]) -> int:
    """Adds the records that the store lacks, and returns how many jobs that is."""
    batches, counts = [], defaultdict[str, Counter[str]](Counter)
    head = next(lines := _lines(file))
    for record in lines:
        if "jobs" in record:
            batches.append(record)
        elif "batch" in record:
            counts[record["batch"]][_status(record)] += 1
    for owner, secret in head["secrets"].items():
        redis.hsetnx("kofn:secrets", owner, secret)
    run, restored = load_script(redis, "jobs"), 0
    # A fraction keeps each position apart from those that this store has given out.
    fraction = random.randrange(1, 1000) / 1000
    known = {batch["id"] for batch in batches}
    jobs = (_job(one, known) for one in _lines(file) if "problem" in one)
    for record in chain((_batch(one, counts[one["id"]]) for one in batches), jobs):
        position = f"{math.ceil(float(record['position'])) - 1 + fraction:.3f}"
        fields: dict[str, Any] = {**record, "position": position}
        fields.pop("size", None)
        if "result" in fields:
            fields["result"] = packed(fields["result"].encode())
        if not room.has(sum(map(len, fields.values())), FOR_RESULTS):
            raise SetupError(
                f"the store is full after {restored:,} jobs; raise its memory, and repeat"
            )
        restored += run("restore", fields.pop("id"), *chain(*fields.items())) * (
            "problem" in fields
        )
    return restored


def _text(stored: dict[bytes, bytes]) -> Record:
    return {name.decode(): value.decode() for name, value in stored.items()}


def _lines(file: IO[bytes]) -> Iterator[Any]:
    file.seek(0)
    try:
        with gzip.open(file) as lines:
            if (head := json.loads(next(lines))).get("kofn_backup") != _HEAD["kofn_backup"]:
                raise SetupError("this is no backup that this release can read")
            yield head
            while record := json.loads(next(lines)):
                yield record
    except (OSError, EOFError, ValueError, StopIteration, zlib.error):
        raise SetupError(
            "this is not a whole file from kofn backup; nothing was restored"
        ) from None


def _status(job: Record) -> str:
    return "queued" if job["status"] == "running" else job["status"]


def _job(job: Record, batches: set[str]) -> Record:
    if job.get("batch") not in batches:
        job.pop("batch", None)
    return job | {"status": _status(job)}


def _batch(batch: Record, counts: Counter[str]) -> Record:
    """Its jobs were read at other moments, and they decide."""
    if counts["queued"]:
        batch = {name: batch[name] for name in batch if name not in _OF_AN_ENDED_BATCH}
        batch["status"] = "queued"
    return batch | {status: str(counts[status]) for status in JOB_STATUSES}

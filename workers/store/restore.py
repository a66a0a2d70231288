"""Adds to a store what it lacks of a backup, while the service runs. It is safe to repeat."""

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any

from redis import Redis

from workers.settings import SetupError
from workers.store.backup import Backup, Record
from workers.store.connection import load_script
from workers.store.records import packed
from workers.store.room import FOR_RESULTS, Room

_UNFINISHED = ("queued", "running")
_OF_AN_ENDED_BATCH = ("finished_at", "webhook_status", "webhook_failures", "webhook_due")
_NOT_CARRIED = ("id", "size", "serial")
_OF_A_RUNNING_JOB = ("progress", "best_so_far")


def restore_secrets(redis: Redis, backup: Backup, replace: bool = False) -> list[str]:
    """Add the webhook secrets, and return the owners for whom the store keeps another."""
    run = load_script(redis, "restore")
    return [
        owner
        for owner, secret in sorted(backup.secrets.items())
        if run("add_secret", owner, secret, int(replace)).decode() != secret
    ]


def restore_jobs(redis: Redis, room: Room, backup: Backup) -> int:
    """Add the jobs and batches that the store lacks, and return how many jobs that is."""
    run, restored = load_script(redis, "restore"), 0
    awaited_by: dict[str, str] = {}
    # Their batch has counted these as it found them, so they stay away if deleted meanwhile.
    counted: set[str] = set()
    ended = []
    for batch in backup.batches:
        if _has_ended(batch, backup.statuses):
            ended.append(batch)
        else:
            run("add_batch", batch["id"], *_fields(_queued(batch, _OF_AN_ENDED_BATCH)))
        held = run("await_jobs", batch["id"], _if_absent(batch, backup.statuses))
        if held is not None:
            counted.update(job_id.decode() for job_id in held)
            awaited_by |= dict.fromkeys(batch["jobs"].split(), batch["id"])
    for job in backup.jobs():
        if job["id"] in counted or redis.exists(f"kofn:job:{job['id']}"):
            continue
        fields = _fields(_queued(job, _OF_A_RUNNING_JOB) if job["status"] == "running" else job)
        if not room.has(sum(map(len, fields)), FOR_RESULTS):
            raise SetupError(
                f"the store is full after {restored:,} jobs; raise its memory and restore again, "
                "since unfinished batches wait for the rest of their jobs"
            )
        restored += run("add_job", job["id"], awaited_by.get(job["id"], ""), *fields)
    # Last, so that the jobs are there when a webhook that was owed arrives.
    for batch in ended:
        run("add_batch", batch["id"], *_fields(batch))
    return restored


def _has_ended(batch: Record, statuses: Mapping[str, str]) -> bool:
    """Return whether its jobs agree that it has. They were read at other moments."""
    return "finished_at" in batch and not any(
        statuses.get(job_id) in _UNFINISHED for job_id in batch["jobs"].split()
    )


def _if_absent(batch: Record, statuses: Mapping[str, str]) -> str:
    """Return, for each job of the batch, the status under which to count it until it is stored.

    A job that was deleted before the backup lives on only in the batch's counts. Where those leave
    a doubt, it counts as the worse.
    """
    ids = batch["jobs"].split()
    backed_up = Counter(statuses.get(job_id) for job_id in ids)
    deleted = Counter(
        {name: int(batch[name]) - backed_up[name] for name in ("cancelled", "failed", "succeeded")}
    ).elements()
    return " ".join("queued" if one in statuses else next(deleted, "cancelled") for one in ids)


def _queued(record: Record, dropped: Iterable[str]) -> Record:
    return {name: record[name] for name in record if name not in dropped} | {"status": "queued"}


def _fields(record: Record) -> list[Any]:
    """Return the names and values to store, in turn."""
    fields: dict[str, Any] = {name: record[name] for name in record if name not in _NOT_CARRIED}
    if "result" in fields:
        fields["result"] = packed(fields["result"].encode())
    return list(chain(*fields.items()))

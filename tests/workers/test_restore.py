"""Backups, restored into a store that has moved on."""

import gzip
import io
import json
import random
from collections import Counter
from pathlib import Path

import pytest

from schemas.job import JobQuery
from schemas.job_documents import JobError, WebhookAttempt
from tests.support.seeds import first_of
from tests.support.store import listed, submit, submit_batch
from workers.settings import SetupError
from workers.store.backup import Backup, back_up
from workers.store.health import Health
from workers.store.restore import restore_jobs, restore_secrets
from workers.store.room import Room

URL = "https://receiver.test/hook"
DELIVERED = WebhookAttempt(attempted_at="", status_code=200, error=None, seconds=0)


def backed_up(redis):
    back_up(redis, file := io.BytesIO())
    return file.getvalue()


def read(content):
    return Backup(io.BytesIO(content))


def restore(redis, content, room=None):
    return restore_jobs(redis, room or Room(redis), read(content))


def counts(jobs, batch):
    return {status: count for status, count in jobs.batch(batch, "ann").counts.items() if count}


def succeed(steps, count=1):
    for _ in range(count):
        steps.succeed(steps.claim().lease, b"{}")


def page_by_page(jobs):
    ids, cursor = [], ""
    while cursor is not None:
        page = json.loads(jobs.page("ann", JobQuery(limit=1, cursor=cursor)))
        ids, cursor = [*ids, page["jobs"][0]["id"]], page["next"]
    return ids


def test_no_flipped_bit_changes_what_is_restored(redis, jobs, outbox):
    submit(jobs, problem=b'{"budgets":{"cost":25924}}')
    outbox.secret("ann")
    content = backed_up(redis)
    whole, harmless = read(content), set()
    for bit in range(8 * len(content)):
        damaged = bytearray(content)
        damaged[bit // 8] ^= 1 << bit % 8
        try:
            backup = read(damaged)
        except SetupError as refusal:
            assert "nothing was restored" in str(refusal)
        else:
            assert (backup.secrets, list(backup.jobs())) == (whole.secrets, list(whole.jobs()))
            harmless.add(bit // 8)
    # gzip's header holds a date and the like, and its last byte of data has bits to spare.
    assert len(harmless - set(range(10))) < 8


def test_a_backup_that_is_cut_anywhere_is_refused(redis, jobs):
    submit(jobs)
    content = backed_up(redis)
    for length in range(len(content)):
        with pytest.raises(SetupError, match="nothing was restored"):
            read(content[:length])


def edited(old, new):
    return lambda whole: gzip.compress(gzip.decompress(whole).replace(old, new))


def gzipped(content):
    return lambda _: gzip.compress(content)


OTHER_FILES = {
    "empty": (lambda _: b"", "is empty"),
    "a parts list": (lambda _: b"Name,Cost\n", "not a file from kofn backup"),
    "unpacked": (gzip.decompress, "compressed with gzip"),
    "through PowerShell 5": (lambda whole: whole.decode("cp437").encode("utf-16"), "PowerShell"),
    "through PowerShell 7.3": (lambda whole: whole.decode(errors="replace").encode(), "PowerShell"),
    "gzipped nothing": (gzipped(b""), "not a file from kofn backup"),
    "a gzipped list": (gzipped(b"[1, 2]\n"), "not a file from kofn backup"),
    "gzipped bytes": (gzipped(bytes(range(255, 0, -1))), "not a file from kofn backup"),
    "deep JSON": (gzipped(b"[" * 100_000), "not a file from kofn backup"),
    "a later one": (edited(b'"kofn_backup":2', b'"kofn_backup":3'), "later release"),
    "no secrets": (edited(b'"secrets"', b'"other"'), "damaged"),
    "no tail": (edited(b"\n{}\n", b"\n"), "cut short"),
    "no owner": (edited(b'"owner"', b'"other"'), "damaged"),
    "no position": (edited(b'"position":"1"', b'"position":"first"'), "damaged"),
    "an unknown status": (edited(b'"queued"', b'"paused"'), "damaged"),
    "two in one": (lambda whole: whole + whole, "one at a time"),
    "more behind it": (lambda whole: whole + b"\r\n", "damaged"),
}


@pytest.mark.parametrize("name", OTHER_FILES)
def test_a_file_of_another_kind_gets_a_message(redis, jobs, name):
    submit(jobs)
    change, said = OTHER_FILES[name]
    with pytest.raises(SetupError, match=said):
        read(change(backed_up(redis)))


def test_jobs_deleted_from_a_running_batch_count_in_it_again(redis, jobs, steps, outbox):
    batch = submit_batch(jobs, 7, webhook_url=URL)
    content, ids = backed_up(redis), jobs.batch(batch, "ann").jobs
    succeed(steps)
    for job_id in (ids[0], *ids[-3:]):
        jobs.delete(job_id, "ann")
    running = steps.claim().lease
    assert [restore(redis, content) for _ in range(2)] == [4, 0]
    assert counts(jobs, batch) == {"queued": 6, "running": 1}
    succeed(steps, 6)
    assert outbox.claim(9, {}) == []
    steps.succeed(running, b"{}")
    assert (jobs.batch(batch, "ann").status, counts(jobs, batch)) == ("succeeded", {"succeeded": 7})
    assert [delivery.job_id for delivery in outbox.claim(9, {})] == [batch]


def test_jobs_deleted_before_the_backup_still_count(redis, jobs, steps):
    batch = submit_batch(jobs, 4)
    succeed(steps)
    steps.fail(steps.claim().lease, JobError("solver_error", "no"))
    for job_id in jobs.batch(batch, "ann").jobs[:3]:
        jobs.delete(job_id, "ann")
    content, before = backed_up(redis), counts(jobs, batch)
    redis.flushall()
    restore(redis, content)
    assert (
        counts(jobs, batch) == before == {"queued": 1, "succeeded": 1, "failed": 1, "cancelled": 1}
    )


def test_a_batch_that_has_ended_stays_so_and_its_jobs_run_alone(redis, jobs, steps, outbox):
    batch = submit_batch(jobs, 2, webhook_url=URL)
    content, (_, deleted) = backed_up(redis), jobs.batch(batch, "ann").jobs
    jobs.delete(deleted, "ann")
    succeed(steps)
    outbox.record(batch, DELIVERED, "delivered", 0)
    ended = jobs.batch(batch, "ann")
    assert restore(redis, content) == 1
    succeed(steps)
    assert jobs.summary(deleted, "ann").status == "succeeded"
    assert (jobs.batch(batch, "ann"), outbox.claim(9, {})) == (ended, [])


def test_a_batch_waits_for_the_rest_of_a_restore_that_was_cut_short(redis, jobs, steps, outbox):
    class RoomForTwo:
        answers = iter([True, True, False])

        def has(self, *_):
            return next(self.answers)

    batch = submit_batch(jobs, 5, webhook_url=URL)
    content = backed_up(redis)
    redis.flushall()
    with pytest.raises(SetupError, match="full after 2 jobs"):
        restore(redis, content, RoomForTwo())
    succeed(steps, 2)
    assert (counts(jobs, batch), outbox.claim(9, {})) == ({"queued": 3, "succeeded": 2}, [])
    assert restore(redis, content) == 3
    succeed(steps, 3)
    assert jobs.batch(batch, "ann").status == "succeeded"


@pytest.mark.parametrize("seed", first_of(range(200), 20))
def test_any_history_leaves_counts_that_add_up(seed, redis, jobs, steps, monkeypatch):
    """Work goes on between the records of a backup, and between those of a restore."""
    chance, leases = random.Random(seed), []
    batch = submit_batch(jobs, 10)
    ids = jobs.batch(batch, "ann").jobs

    def work():
        move, job_id = chance.random(), chance.choice(ids)
        if move < 0.35 and (claim := steps.claim()):
            leases.append(claim.lease)
        elif move < 0.7 and leases:
            steps.succeed(leases.pop(), b"{}")
        elif move > 0.8 and redis.hexists(f"kofn:job:{job_id}", "owner"):
            jobs.delete(job_id, "ann")

    def between_work(records):
        for record in records:
            work()
            yield record

    keys = [f"kofn:job:{one}".encode() for one in (batch, *ids)]
    monkeypatch.setattr(redis, "scan_iter", lambda *_: between_work(chance.sample(keys, 11)))
    read_jobs = Backup.jobs
    monkeypatch.setattr(Backup, "jobs", lambda backup: between_work(read_jobs(backup)))
    backups = [backed_up(redis) for _ in range(2)]
    if seed % 2:
        redis.flushall()
        leases.clear()
    for content in chance.sample(backups, 2):
        restore(redis, content)
        now, present = jobs.batch(batch, "ann"), listed(jobs, batch=batch)
        assert sum(now.counts.values()) == 10 and min(now.counts.values()) >= 0
        assert Counter(job.status for job in present) <= Counter(now.counts)
        unfinished = sum(not job.ended for job in present)
        assert unfinished == now.counts["queued"] + now.counts["running"]
        assert bool(now.finished_at) == (unfinished == 0)
    assert Health(redis).figures()["queued"] == len(listed(jobs, status="queued"))


def test_a_batch_that_is_accepted_during_a_backup_is_left_out_whole(redis, jobs, monkeypatch):
    submit(jobs)
    scan = redis.scan_iter
    monkeypatch.setattr(redis, "scan_iter", lambda *given: submit_batch(jobs, 3) and scan(*given))
    backup = read(backed_up(redis))
    assert (len(backup.statuses), backup.batches) == (1, [])


def test_stores_that_are_merged_and_merged_again_list_every_job(redis, jobs):
    ids, content = [], backed_up(redis)
    for _ in range(3):
        redis.flushall()
        ids += jobs.batch(batch := submit_batch(jobs, 3), "ann").jobs
        restore(redis, content)
        ids.append(submit(jobs))
        pages = page_by_page(jobs)
        assert pages[0] == ids[-1] and sorted(pages) == sorted(ids)
        assert len(listed(jobs, batch=batch)) == 3
        content = backed_up(redis)


def test_a_store_keeps_its_own_secret_unless_told(redis, outbox):
    anns, bobs = outbox.secret("ann"), outbox.secret("bob")
    backup = read(backed_up(redis))
    redis.flushall()
    own = outbox.secret("ann")
    assert restore_secrets(redis, backup) == ["ann"]
    assert (outbox.secret("ann"), outbox.secret("bob")) == (own, bobs)
    assert restore_secrets(redis, backup, replace=True) == []
    assert outbox.secret("ann") == anns


def test_a_backup_by_release_1_2_0(redis, jobs, steps, outbox):
    """It has a job of bob's, and then a batch of ann's: one job ended, one running, one queued."""
    content = Path(__file__).with_name("backup_1.2.0.gz").read_bytes()
    assert (restore(redis, content), restore_secrets(redis, read(content))) == (4, [])
    assert outbox.secret("ann") == read(content).secrets["ann"]
    queued, running, done = listed(jobs)
    assert json.loads(jobs.get(done.id, "ann").result)["reliability"] == pytest.approx(0.648)
    assert counts(jobs, done.batch) == {"queued": 2, "succeeded": 1}
    # That release gave this cursor after the first job of ann's list.
    newer = submit(jobs)
    assert listed(jobs, cursor="5") == [running, done]
    assert [steps.claim().lease.job_id for _ in range(3)] == [running.id, queued.id, newer]

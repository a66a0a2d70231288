"""The rules of the job record."""

import json
import random
import time

import pytest
from redis import ResponseError

from schemas.job import JobQuery
from schemas.job_documents import BestSoFar, JobError, WebhookAttempt
from tests.support.store import let_leases_lapse, listed, submit, submit_batch
from workers.settings import SetupError
from workers.store.health import Health
from workers.store.jobs import NoSuchJob
from workers.store.steps import COMBINE, SOLVE
from workers.store.submit import Quota, Refused

URL = "https://receiver.test/hook"
ATTEMPT = WebhookAttempt(attempted_at="", status_code=200, error=None, seconds=0)


def test_jobs_run_in_order_and_a_recovered_one_goes_first(redis, jobs, steps):
    ids = [submit(jobs) for _ in range(3)]
    assert steps.claim().lease.job_id == ids[0]
    let_leases_lapse(redis)
    assert steps.reclaim() == ids[:1]
    assert [steps.claim().lease.job_id for _ in ids] == ids
    assert steps.claim() is None


def test_only_the_current_attempt_may_end_a_job(redis, jobs, steps):
    job_id = submit(jobs)
    stale = steps.claim().lease
    let_leases_lapse(redis)
    steps.reclaim()
    current = steps.claim().lease
    assert not steps.renew(stale, 0.5)
    assert not steps.succeed(stale, b'"stale"')
    assert steps.succeed(current, b'"current"')
    assert not steps.fail(current, JobError("solver_error", "too late"))
    assert not jobs.cancel(job_id, "ann")
    job = jobs.get(job_id, "ann")
    assert (job.summary.status, job.summary.attempts, job.result) == ("succeeded", 2, b'"current"')


def test_renewing_saves_a_lapsed_lease_and_progress_only_rises(redis, jobs, steps):
    job_id = submit(jobs)
    lease = steps.claim().lease
    let_leases_lapse(redis)
    assert steps.renew(lease, 0.5) and steps.renew(lease, 0.25)
    assert steps.reclaim() == []
    assert jobs.summary(job_id, "ann").progress == 0.5


def test_the_best_so_far_lasts_as_long_as_its_attempt(jobs, steps):
    job_id = submit(jobs)
    lease = steps.claim().lease
    # As release 1.1.0 stored it.
    assert steps.renew(lease, 0.1, b"[0.9,0.95,0.5]") and steps.renew(lease, 0.2)
    assert jobs.summary(job_id, "ann").best_so_far == BestSoFar(0.9, 0.95, 0.5, None, None)
    steps.hand_back(lease)
    steps.claim()
    assert jobs.summary(job_id, "ann").best_so_far is None


def test_handing_back_does_not_count_towards_the_three_losses(jobs, steps):
    job_id = submit(jobs)
    for end in (steps.lose, steps.hand_back, steps.hand_back, steps.hand_back, steps.lose):
        assert end(steps.claim().lease)
        assert jobs.summary(job_id, "ann").status == "queued"
    steps.lose(steps.claim().lease)
    assert jobs.summary(job_id, "ann").error.code == "worker_lost"


def test_jobs_go_before_parts_but_cannot_starve_them(redis, jobs, steps):
    submit(jobs)
    steps.split(steps.claim().lease, b"", 2)
    for _ in range(3):
        submit(jobs)
    assert steps.claim().lease.step == SOLVE
    redis.hincrby("kofn:last_parts", "ann", -11_000)
    assert [steps.claim().lease.step for _ in range(4)] == ["0", SOLVE, SOLVE, "1"]


def test_a_part_that_is_stored_twice_counts_once(jobs, steps):
    job_id = submit(jobs)
    steps.split(steps.claim().lease, b"shared", 2)
    first, second = steps.claim().lease, steps.claim().lease
    assert [steps.finish_part(first, output) for output in (b"", b"again")] == [0, 0]
    assert steps.finish_part(second, None) == 1
    assert steps.claim().lease.step == COMBINE
    assert steps.part_outputs(job_id) == [b"", None]


def test_quotas_are_per_owner_and_spare_a_repeated_request(jobs):
    quota = Quota(per_minute=3, unfinished=2)
    first = submit(jobs, quota=quota, idempotency_key="k")
    submit(jobs, quota=quota)
    with pytest.raises(Refused, match="too_many"):
        submit(jobs, quota=quota)
    jobs.cancel(first, "ann")
    jobs.cancel(submit(jobs, quota=quota), "ann")
    with pytest.raises(Refused, match="too_fast") as refusal:
        submit(jobs, quota=quota)
    assert 0 < refusal.value.figure <= 60_000
    assert submit(jobs, quota=quota, idempotency_key="k") == first
    assert submit(jobs, "bob", quota=quota, idempotency_key="k") != first


def test_only_ended_jobs_that_owe_no_webhook_expire(jobs, steps, outbox):
    running = submit(jobs)
    steps.claim()
    queued, ended = submit(jobs), submit(jobs, idempotency_key="k")
    owing = submit(jobs, webhook_url=URL)
    for job_id in (ended, owing):
        jobs.cancel(job_id, "ann")
    assert jobs.expire(3600) == 0
    time.sleep(0.01)
    assert jobs.expire(0.001) == 1
    with pytest.raises(NoSuchJob):
        jobs.get(ended, "ann")

    outbox.record(owing, ATTEMPT, "delivered", 0)
    assert jobs.expire(0.001) == 1
    assert [job.id for job in listed(jobs)] == [queued, running]
    assert submit(jobs, idempotency_key="k") != ended


@pytest.mark.slow
def test_any_history_ends_each_job_once_and_deleting_leaves_nothing(redis, jobs, steps):
    chance = random.Random(1)
    ids, leases, first_endings = [], [], {}

    def claim():
        if found := steps.claim():
            leases.append(found.lease)

    def advance(lease):
        if lease.step.isdigit():
            steps.finish_part(lease, b"part")
        elif lease.step == SOLVE and chance.random() < 0.3:
            steps.split(lease, b"shared", 3)
        else:
            steps.succeed(lease, b"{}")

    def some_lease():
        return chance.choice(leases[-5:])

    ids.append(submit(jobs))
    claim()
    moves = [
        lambda: ids.append(submit(jobs, webhook_url=URL, idempotency_key=str(len(ids)))),
        *[claim, lambda: advance(some_lease())] * 3,
        lambda: steps.lose(some_lease()),
        lambda: steps.hand_back(some_lease()),
        lambda: jobs.cancel(chance.choice(ids), "ann"),
        lambda: (let_leases_lapse(redis), steps.reclaim()),
    ]
    for _ in range(600):
        chance.choice(moves)()
        for job in listed(jobs):
            if job.ended or job.id in first_endings:
                assert first_endings.setdefault(job.id, job) == job
    assert {job.status for job in first_endings.values()} == {"succeeded", "failed", "cancelled"}

    figures = Health(redis).figures()
    assert figures["queued"] + figures["running"] == len(ids) - len(first_endings)
    assert figures["pending_webhooks"] == len(first_endings.keys() - ids[:1])
    for job_id in ids:
        jobs.delete(job_id, "ann")
    assert steps.claim() is None
    assert Health(redis).figures()["stored"] == 0
    left = {key.decode().removeprefix("kofn:") for key in redis.scan_iter()}
    assert left == {
        "format",
        "sequence",
        "counters",
        "last_parts",
        "last_turns",
        "positions",
        "rate:ann",
    }


def test_a_later_format_is_left_alone(redis, jobs):
    redis.set("kofn:format", 3)
    with pytest.raises(SetupError, match="format 3"):
        Health(redis).check_at_start()
    with pytest.raises(ResponseError, match="format 3"):
        submit(jobs)


def test_a_redis_that_can_lose_jobs_draws_a_warning(redis, caplog):
    redis.config_set("maxmemory-policy", "allkeys-lru")
    try:
        Health(redis).check_at_start()
    finally:
        redis.config_set("maxmemory-policy", "noeviction")
    assert "noeviction" in caplog.text


def test_owners_take_turns_and_keep_their_own_order(jobs, steps):
    anns = [submit(jobs) for _ in range(4)]
    assert steps.claim().lease.job_id == anns[0]
    bobs = [submit(jobs, "bob") for _ in range(2)]
    order = [steps.claim().lease.job_id for _ in range(5)]
    assert order == [bobs[0], anns[1], bobs[1], anns[2], anns[3]]


def test_a_batch_is_taken_whole_or_not_at_all_and_ends_with_its_last_job(jobs, steps, outbox):
    with pytest.raises(Refused, match="too_many_at_once"):
        submit_batch(jobs, 3, quota=Quota(9, 2))
    assert listed(jobs) == []
    batch = submit_batch(jobs, 3, webhook_url=URL)
    steps.succeed(steps.claim().lease, b"{}")
    steps.fail(steps.claim().lease, JobError("solver_error", "no"))
    assert (jobs.batch(batch, "ann").status, outbox.claim(9, {})) == ("running", [])
    steps.succeed(steps.claim().lease, b"{}")
    assert jobs.batch(batch, "ann").status == "failed"
    assert [delivery.job_id for delivery in outbox.claim(9, {})] == [batch]


def test_what_an_owner_stores_is_limited_until_they_delete(jobs):
    quota = Quota(99, 99, stored_bytes=2500)
    first, _ = submit(jobs, quota=quota), submit(jobs, quota=quota)
    with pytest.raises(Refused, match="over_quota"):
        submit(jobs, quota=quota)
    submit(jobs, "bob", quota=quota)
    jobs.delete(first, "ann")
    assert submit(jobs, quota=quota)


def test_a_cursor_is_the_same_whatever_other_owners_do(jobs, steps):
    def cursors(owner):
        pages = (jobs.page(owner, JobQuery(limit=limit)) for limit in range(1, 5))
        return [json.loads(page)["next"] for page in pages]

    for _ in range(5):
        submit(jobs, "ann")
    for others in range(1, 6):
        submit_batch(jobs, others, "eve")
        steps.claim()
        submit(jobs, "bob")
    assert cursors("bob") == cursors("ann") == ["5", "4", "3", "2"]
    # Nor can an owner find out more by trying cursors of their own making.
    for guess in range(40):
        seen = [len(listed(jobs, owner, cursor=str(guess))) for owner in ("ann", "bob")]
        assert seen[0] == seen[1]


def test_a_cursor_outlasts_the_jobs_around_it(jobs):
    oldest, *newer = [submit(jobs) for _ in range(4)]
    cursor = json.loads(jobs.page("ann", JobQuery(limit=2)))["next"]
    for job_id in newer:
        jobs.delete(job_id, "ann")
    submit(jobs)
    assert [job.id for job in listed(jobs, cursor=cursor)] == [oldest]

from collections import Counter

import pytest

from schemas.job_documents import WebhookAttempt
from tests.support.store import submit, submit_batch
from workers.settings import ANONYMOUS
from workers.store.outbox import Outbox
from workers.webhooks.courier import RETRY_SECONDS, what_follows


def attempt(status_code):
    error = None if status_code == 200 else "refused"
    return WebhookAttempt(attempted_at="", status_code=status_code, error=error, seconds=0)


def ended(jobs, host="a.test", owner="ann"):
    job_id = submit(jobs, owner, webhook_url=f"https://{host}/hook")
    jobs.cancel(job_id, owner)
    return job_id


def backlog(jobs, count, host):
    """Return the id of a cancelled batch, each of whose jobs owes a webhook."""
    batch = submit_batch(jobs, count, job_webhook_url=f"https://{host}/hook")
    jobs.cancel(batch, "ann", "batch")
    return batch


def held_by_silent_receivers(outbox):
    """Return how many deliveries a sender with 64 places opens to each, if none answers."""
    in_flight = Counter()
    for _ in range(3):
        in_flight.update(one.receiver for one in outbox.claim(64 - in_flight.total(), in_flight))
    return in_flight


def test_a_webhook_is_due_when_its_job_ends_and_is_claimed_once(jobs, outbox):
    submit(jobs, webhook_url="https://a.test/")
    job_id = ended(jobs)
    assert outbox.claim(10, {}) == [(job_id, "ann", "a.test ann", 0)]
    assert outbox.claim(10, {}) == []


def test_a_backlog_hides_neither_another_receiver_nor_another_owner(jobs, outbox):
    backlog(jobs, 2500, "slow.test")
    ended(jobs, "other.test")
    ended(jobs, "slow.test", "bob")
    held = held_by_silent_receivers(outbox)
    assert held == {"slow.test ann": 16, "other.test ann": 1, "slow.test bob": 1}


def test_ten_slow_receivers_leave_room_for_another(jobs, outbox):
    for number in range(10):
        backlog(jobs, 20, f"slow-{number}.test")
    held, job_id = held_by_silent_receivers(outbox), ended(jobs, "other.test")
    assert [one.job_id for one in outbox.claim(64 - held.total(), held)] == [job_id]


def test_whatever_the_backlog_a_free_place_is_filled_at_once(redis, jobs, outbox):
    ids = jobs.batch(backlog(jobs, 300, "a.test"), "ann").jobs
    claimed = [one.job_id for one in outbox.claim(64, {})]
    for job_id in claimed:
        outbox.record(job_id, attempt(200), "delivered", 0)
        if len(claimed) < len(ids):
            (following,) = outbox.claim(49, {"a.test ann": 15})
            claimed.append(following.job_id)
    assert sorted(claimed) == sorted(ids)
    assert redis.exists("kofn:outbox", "kofn:receivers", "kofn:line:a.test ann") == 0


def test_webhooks_leave_their_line_with_their_deleted_jobs(redis, jobs, outbox):
    batch = backlog(jobs, 40, "a.test")
    assert len(outbox.claim(64, {})) == 16
    kept = ended(jobs)
    jobs.delete(batch, "ann", "batch")
    assert [one.job_id for one in outbox.claim(64, {})] == [kept]
    assert redis.exists("kofn:receivers", "kofn:line:a.test ann") == 0


def test_the_latest_attempts_are_kept_and_resending_starts_afresh(jobs, outbox):
    job_id = ended(jobs)
    for status_code in range(500, 525):
        outbox.record(job_id, attempt(status_code), "pending", 0)
    attempts = jobs.summary(job_id, "ann").webhook.attempts
    assert [each.status_code for each in attempts] == list(range(505, 525))
    assert outbox.claim(1, {})[0].failures == 25
    outbox.resend(job_id)
    assert outbox.claim(1, {})[0].failures == 0


def test_a_late_failure_does_not_undo_a_delivery(jobs, outbox):
    job_id = ended(jobs)
    outbox.record(job_id, attempt(200), "delivered", 0)
    outbox.record(job_id, attempt(500), "pending", 0)
    assert jobs.summary(job_id, "ann").webhook.status == "delivered"
    assert outbox.claim(1, {}) == []


def test_the_set_secret_is_for_a_service_without_keys_only(redis):
    outbox = Outbox(redis, "whsec_c2V0")
    assert outbox.secret(ANONYMOUS) == "whsec_c2V0"
    assert outbox.secret("ann") == Outbox(redis).secret("ann") != outbox.secret("bob")
    assert outbox.secret("ann") != "whsec_c2V0"


def test_retries_back_off_with_jitter_from_seconds_to_a_day():
    waits = [what_follows(attempt(503), failures)[1] for failures in range(len(RETRY_SECONDS))]
    assert waits == sorted(waits)
    assert 4 <= waits[0] <= 6 and sum(waits) > 86_400
    assert len({what_follows(attempt(503), 0) for _ in range(5)}) > 1


@pytest.mark.parametrize(
    ("status_code", "failures", "status"),
    [
        (200, 99, "delivered"),
        (410, 0, "failed"),
        (404, 0, "pending"),
        (None, len(RETRY_SECONDS) - 1, "pending"),
        (None, len(RETRY_SECONDS), "failed"),
    ],
)
def test_what_follows_an_attempt(status_code, failures, status):
    assert what_follows(attempt(status_code), failures)[0] == status

from collections import Counter

import pytest

from schemas.job_documents import WebhookAttempt
from tests.support.store import submit
from workers.settings import ANONYMOUS
from workers.store.outbox import Outbox
from workers.webhooks.courier import RETRY_SECONDS, what_follows


def attempt(status_code):
    error = None if status_code == 200 else "refused"
    return WebhookAttempt(attempted_at="", status_code=status_code, error=error, seconds=0)


def ended(jobs, host="a.test"):
    job_id = submit(jobs, webhook_url=f"https://{host}/hook")
    jobs.cancel(job_id, "ann")
    return job_id


def test_a_webhook_is_due_when_its_job_ends_and_is_claimed_once(jobs, outbox):
    submit(jobs, webhook_url="https://a.test/")
    job_id = ended(jobs)
    assert outbox.claim(10, {}) == [(job_id, "ann", "a.test", 0)]
    assert outbox.claim(10, {}) == []


def test_a_backlog_for_one_receiver_does_not_hide_another(jobs, outbox):
    for _ in range(300):
        ended(jobs, "slow.test")
    ended(jobs, "other.test")
    in_flight = Counter()
    for _ in range(4):
        in_flight.update(delivery.receiver for delivery in outbox.claim(64, in_flight))
    assert in_flight == {"slow.test": 16, "other.test": 1}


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

import time

import pytest

from tests.support.store import let_leases_lapse, listed, submit
from workers import sweeper as sweeper_module
from workers.broker import QUEUE, Broker, celery_app
from workers.sweeper import Sweeper


@pytest.fixture
def sweeper(redis_server, redis, jobs, steps):
    return Sweeper(
        jobs, steps, Broker(celery_app(redis_server.url), redis), retention_seconds=0.001
    )


def test_lost_messages_are_replaced_and_a_long_queue_is_not_flooded(redis, jobs, sweeper):
    for _ in range(5):
        submit(jobs)
    for _ in range(3):
        sweeper.sweep()
        assert redis.llen(QUEUE) == 5
    for _ in range(400):
        submit(jobs)
    for _ in range(3):
        sweeper.sweep()
        assert redis.llen(QUEUE) == 64


def test_after_an_outage_holders_get_time_to_renew(monkeypatch, redis, jobs, steps, sweeper):
    job_id = submit(jobs)
    steps.claim()

    def status_after_sweep_at(seconds):
        with monkeypatch.context() as patch:
            patch.setattr(sweeper_module.time, "time", lambda: seconds)
            sweeper.sweep()
        return jobs.summary(job_id, "ann").status

    assert [status_after_sweep_at(moment) for moment in (0, 5)] == ["running"] * 2
    let_leases_lapse(redis)
    assert [status_after_sweep_at(moment) for moment in (60, 63)] == ["running"] * 2
    assert status_after_sweep_at(65) == "queued"


def test_it_clears_expired_jobs(jobs, sweeper):
    jobs.cancel(submit(jobs), "ann")
    time.sleep(0.01)
    sweeper.sweep()
    assert listed(jobs) == []

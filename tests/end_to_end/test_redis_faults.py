"""Redis dies, freezes and fills up. No other process is restarted."""

import signal
import time

import pytest

from tests.support.client import eventually
from tests.support.processes import SHORT_LEASE, Tiers
from tests.support.trial_jobs import RECOVERY_SECONDS, GatedJob, trial


@pytest.fixture(scope="module")
def tiers(tmp_path_factory):
    settings = {"KOFN_WEBHOOK_ALLOW": "127.0.0.1", **SHORT_LEASE}
    with Tiers(tmp_path_factory.mktemp("tiers"), **settings) as running:
        running.add_worker(concurrency=2)
        running.await_status("/readyz")
        yield running


def assert_unavailable(reply):
    assert reply.status == 503
    assert int(reply.headers["Retry-After"]) >= 1
    assert reply.headers["Content-Type"] == "application/problem+json"


def test_jobs_run_end_and_wait_through_an_outage_longer_than_a_lease(tiers, tmp_path, receiver):
    jobs = []
    for name in ("ends", "runs", "waits"):
        (tmp_path / name).mkdir()
        jobs.append(GatedJob(tiers.client, tmp_path / name, receiver))
    ends, runs, waits = jobs
    ends.await_start()
    runs.await_start()

    tiers.redis.kill()
    ends.gate.touch()
    assert_unavailable(tiers.client.post("/v1/jobs", {"problem": trial()}))
    for path in ("/v1/jobs", f"/v1/jobs/{ends.id}", "/readyz"):
        assert_unavailable(tiers.client.get(path))
    assert tiers.client.get("/healthz").status == 200
    assert tiers.client.metrics() == {"kofn_redis_up": 0}
    time.sleep(SHORT_LEASE["KOFN_LEASE_SECONDS"] + 1)
    tiers.redis.start()

    waits.await_start(1, RECOVERY_SECONDS)
    for job in jobs:
        job.assert_ends_once(attempts=1)


def test_a_frozen_redis(tiers, tmp_path, receiver):
    job = GatedJob(tiers.client, tmp_path, receiver)
    job.await_start()
    tiers.redis.signal_family(signal.SIGSTOP)
    assert_unavailable(tiers.client.get("/v1/jobs"))
    tiers.redis.signal_family(signal.SIGCONT)
    job.assert_ends_once(attempts=1)


def test_a_nearly_full_redis_refuses_jobs_until_some_are_deleted(tiers):
    used = tiers.redis.client.info("memory")["used_memory"]
    tiers.redis.client.config_set("maxmemory", used + 20_000_000)
    try:
        large, accepted = {"problem": trial(ballast="x" * 900_000)}, []
        while (reply := tiers.client.post("/v1/jobs", large)).status == 202:
            accepted.append(reply.json["id"])
        assert_unavailable(reply)
        assert len(accepted) > 5
        for job_id in accepted:
            assert tiers.client.finished(job_id)["status"] == "succeeded"
            assert tiers.client.request("DELETE", f"/v1/jobs/{job_id}").status == 204
        assert tiers.client.post("/v1/jobs", large).status == 202
    finally:
        tiers.redis.client.config_set("maxmemory", 0)


def test_a_completely_full_redis_still_takes_results_and_stops_no_worker(tiers, tmp_path, receiver):
    job = GatedJob(tiers.client, tmp_path, receiver)
    job.await_start()
    tiers.redis.client.config_set("maxmemory", 1)
    try:
        # A reconnecting Celery worker writes to Redis, which is refused now.
        tiers.redis.client.client_kill_filter(_type="normal", skipme=True)
        time.sleep(0.6)  # Until the API asks again how much room there is.
        assert_unavailable(tiers.client.post("/v1/jobs", {"problem": trial()}))
        eventually(lambda: tiers.client.status_of(f"/v1/jobs/{job.id}") == 200)
        job.assert_ends_once(attempts=1)
    finally:
        tiers.redis.client.config_set("maxmemory", 0)
    assert tiers.client.solve(trial())["status"] == "succeeded"
    assert [worker.popen.poll() for worker in tiers.workers] == [None]

"""Cancelling, limits on time and memory, and SIGTERM."""

import signal
import time

import psutil
import pytest

from tests.support.client import eventually
from tests.support.processes import Tiers, is_alive
from tests.support.trial_jobs import GatedJob, read_diary, trial


@pytest.fixture(scope="module")
def tiers(tmp_path_factory):
    settings = {"KOFN_WEBHOOK_ALLOW": "127.0.0.1", "KOFN_JOB_MEMORY_MB": 400}
    with Tiers(tmp_path_factory.mktemp("tiers"), **settings) as running:
        running.add_worker()
        running.await_status("/readyz")
        yield running


def cancel(tiers, job_id):
    reply = tiers.client.post(f"/v1/jobs/{job_id}/cancel")
    assert (reply.status, reply.json["status"]) == (200, "cancelled")


def test_cancel_stops_a_solver_without_killing_its_process(tiers, tmp_path, receiver):
    job = GatedJob(tiers.client, tmp_path, receiver)
    pid = job.await_start()
    tiers.client.job_when(job.id, lambda seen: 0 < seen["progress"] < 1)
    follower = tiers.client.submit(trial())
    cancel(tiers, job.id)
    tiers.client.job_when(follower, lambda seen: seen["started_at"], seconds=2)
    assert tiers.client.finished(follower)["result"]["pid"] == pid
    assert receiver.await_webhooks(job.id)[0].event["type"] == "job.cancelled"
    assert tiers.client.job(job.id)["result"] is None


def test_cancel_stops_native_code_within_two_seconds(tiers, tmp_path):
    job_id = tiers.client.submit(trial(then="hang", diary=tmp_path / "diary"))
    solver = psutil.Process(eventually(lambda: read_diary(tmp_path / "diary"))[0])
    cancel(tiers, job_id)
    eventually(lambda: not is_alive(solver), seconds=2)
    assert tiers.client.solve(trial())["status"] == "succeeded"
    assert tiers.client.job(job_id)["attempts"] == 1


def test_delete_stops_a_running_job(tiers):
    job_id = tiers.client.running(tiers.client.submit(trial(seconds=600)))["id"]
    assert tiers.client.request("DELETE", f"/v1/jobs/{job_id}").status == 204
    assert tiers.client.solve(trial())["status"] == "succeeded"
    assert tiers.client.get(f"/v1/jobs/{job_id}").status == 404


@pytest.mark.parametrize(
    ("problem", "time_limit", "code"),
    [
        (trial(seconds=600), 0.2, "time_limit"),
        (trial(then="hang"), 0.2, "time_limit"),
        (trial(then="swell"), 60, "memory_limit"),
        (trial(then="raise"), 60, "solver_error"),
    ],
)
def test_a_solver_that_goes_wrong_fails_once(tiers, problem, time_limit, code):
    job = tiers.client.solve(problem, time_limit_seconds=time_limit)
    assert (job["status"], job["error"]["code"], job["attempts"]) == ("failed", code, 1)
    assert "private" not in job["error"]["detail"]
    assert tiers.client.solve(trial())["status"] == "succeeded"


def test_sigterm_finishes_short_jobs_and_hands_back_the_rest(tiers, tmp_path, receiver):
    assert tiers.workers[-1].stop() == 0
    assert tiers.client.get("/readyz").status == 503
    worker = tiers.add_worker(concurrency=3, KOFN_SHUTDOWN_GRACE_SECONDS=3)
    long = GatedJob(tiers.client, tmp_path, receiver)
    stuck = tiers.client.submit(trial(then="hang"))
    short = tiers.client.submit(trial(gate=tmp_path / "short"))
    for job_id in (long.id, stuck, short):
        tiers.client.running(job_id)
    family = worker.family()

    worker.signal_family(signal.SIGTERM)  # As systemd does.
    time.sleep(1)
    (tmp_path / "short").touch()
    assert worker.popen.wait(60) == 0

    assert not any(map(is_alive, family))
    statuses = [tiers.client.job(job_id)["status"] for job_id in (short, long.id, stuck)]
    assert statuses == ["succeeded", "queued", "queued"]
    assert tiers.client.metrics()["kofn_attempts_lost_total"] == 0
    cancel(tiers, stuck)
    tiers.add_worker()
    long.await_start(2)
    long.assert_ends_once(attempts=2)

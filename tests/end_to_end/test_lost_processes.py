"""A job outlives the process that runs it."""

import os
import random
import signal
import time
from contextlib import suppress

import psutil
import pytest

from tests.support.client import eventually
from tests.support.processes import SHORT_LEASE, Tiers, is_alive
from tests.support.seeds import further
from tests.support.trial_jobs import RECOVERY_SECONDS, GatedJob, trial
from workers.broker import QUEUE


@pytest.fixture(scope="module")
def tiers(tmp_path_factory):
    settings = {"KOFN_WEBHOOK_ALLOW": "127.0.0.1", **SHORT_LEASE}
    with Tiers(tmp_path_factory.mktemp("tiers"), **settings) as running:
        running.add_worker(concurrency=2)
        running.await_status("/readyz")
        yield running


@pytest.fixture
def job(tiers, tmp_path, receiver):
    return GatedJob(tiers.client, tmp_path, receiver)


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGSTOP])
def test_a_killed_or_frozen_pool_process(job, blow):
    os.kill(job.await_start(), blow)
    job.await_start(2, RECOVERY_SECONDS)
    job.assert_ends_once(attempts=2)


@pytest.mark.parametrize("blows", [20, further(60)])
def test_a_storm_of_deaths_and_lost_connections_costs_the_worker_no_solver(blows, tiers, tmp_path):
    worker, chance = tiers.workers[-1], random.Random(1)
    for blow in range(blows):
        tiers.client.post("/v1/jobs", {"problem": trial()})
        time.sleep(chance.uniform(0, 0.05))
        for solver in worker.family()[1:]:
            with suppress(psutil.NoSuchProcess):
                solver.kill()
        if blow % 15 == 0:
            tiers.redis.client.client_kill_filter(_type="normal", skipme=True)

    side_by_side = [tiers.client.submit(trial(gate=tmp_path / "go")) for _ in range(2)]
    for job_id in side_by_side:
        tiers.client.running(job_id)
    (tmp_path / "go").touch()
    eventually(lambda: tiers.client.get("/v1/jobs?status=running").json["jobs"] == [])
    assert worker.popen.poll() is None


def test_a_killed_api(tiers, job):
    job.await_start()
    tiers.api.kill()
    tiers.api.start()
    tiers.await_status("/healthz")
    job.assert_ends_once(attempts=1)


def test_killing_only_the_apis_main_process_frees_its_port(tiers):
    family = tiers.api.family()
    family[0].kill()
    eventually(lambda: not any(map(is_alive, family)))
    tiers.api.start()
    tiers.await_status("/readyz")


def test_a_lost_broker_message(tiers, tmp_path, receiver):
    blockers = [tiers.client.submit(trial(gate=tmp_path / "go")) for _ in range(2)]
    for blocker in blockers:
        tiers.client.running(blocker)
    (worker,) = (each for each in tiers.workers if each.popen.poll() is None)
    worker.popen.send_signal(signal.SIGSTOP)  # Or its sweeper could replace the message too soon.
    job = GatedJob(tiers.client, tmp_path, receiver)
    assert tiers.redis.client.delete(QUEUE) == 1
    worker.popen.send_signal(signal.SIGCONT)
    (tmp_path / "go").touch()
    job.await_start(1, RECOVERY_SECONDS)
    job.assert_ends_once(attempts=1)


def test_a_job_that_kills_its_process_fails_and_spares_its_neighbours(tiers, job, receiver):
    job.await_start()
    killer = tiers.client.submit(trial(then="die"), webhook_url=receiver.url)
    followers = [tiers.client.submit(trial()) for _ in range(5)]
    failed = tiers.client.finished(killer)
    assert (failed["status"], failed["attempts"]) == ("failed", 3)
    assert failed["error"]["code"] == "worker_lost"
    assert "3 attempts" in failed["error"]["detail"]
    assert receiver.await_webhooks(killer)[0].event["type"] == "job.failed"
    for follower in map(tiers.client.finished, followers):
        assert (follower["status"], follower["attempts"]) == ("succeeded", 1)
    job.assert_ends_once(attempts=1)


def test_a_killed_worker_with_a_webhook_in_flight(tiers, job, receiver):
    solver = psutil.Process(job.await_start())
    receiver.answering.clear()
    quick = tiers.client.submit(trial(), webhook_url=receiver.url)
    receiver.await_webhooks(quick)

    tiers.workers[-1].popen.kill()
    eventually(lambda: not is_alive(solver))
    # A webhook's lease has to outlast an attempt, whatever the setting, so it is cut short here.
    due_at = tiers.redis.client.zscore("kofn:outbox", quick) / 1000
    assert due_at - time.time() < RECOVERY_SECONDS
    tiers.redis.client.zadd("kofn:outbox", {quick: due_at * 1000 - 20_000})
    receiver.answering.set()
    tiers.add_worker(concurrency=2)

    job.await_start(2, RECOVERY_SECONDS)
    job.assert_ends_once(attempts=2)
    first, second = receiver.await_webhooks(quick, 2)
    assert first.headers["webhook-id"] == second.headers["webhook-id"]

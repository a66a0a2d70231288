"""Leases tell a worker that has stopped from one that is merely busy."""

import signal

import psutil
import pytest

from tests.support.client import eventually
from tests.support.processes import SHORT_LEASE, Tiers
from tests.support.seeds import further
from tests.support.trial_jobs import RECOVERY_SECONDS, GatedJob, trial


@pytest.mark.parametrize("lease", [SHORT_LEASE, further({})], ids=["short", "default"])
def test_frozen_workers_lose_their_jobs_and_a_healthy_one_keeps_its_own(lease, tmp_path, receiver):
    """One scene, because each part of it has to outlast a lease."""

    def gated(name):
        (tmp_path / name).mkdir()
        return GatedJob(tiers.client, tmp_path / name, receiver)

    def worker_of(job):
        pid = psutil.Process(job.await_start()).ppid()
        return next(worker for worker in tiers.workers if worker.popen.pid == pid)

    with Tiers(tmp_path, KOFN_WEBHOOK_ALLOW="127.0.0.1", **lease) as tiers:
        for _ in range(3):
            tiers.add_worker()
        long_and_healthy, killed, thawed = map(gated, ["healthy", "killed", "thawed"])
        long_and_healthy.await_start()
        doomed, sleeper = worker_of(killed), worker_of(thawed)

        # An idle worker that freezes swallows the message that it was waiting for.
        idle = tiers.add_worker()
        tiers.client.solve(trial())
        for worker in (idle, doomed, sleeper):
            worker.signal_family(signal.SIGSTOP)
        swallowed = tiers.client.submit(trial())
        idle.kill()
        doomed.kill()
        tiers.add_worker(concurrency=3)

        eventually(lambda: len(killed.starts) == len(thawed.starts) == 2, RECOVERY_SECONDS)
        assert tiers.client.finished(swallowed)["attempts"] == 1
        killed.assert_ends_once(attempts=2)
        result = thawed.assert_ends_once(attempts=2)["result"]

        # The first attempt now wakes to an open gate, and must not be allowed to end the job again.
        sleeper.signal_family(signal.SIGCONT)
        assert sleeper.stop() == 0
        assert tiers.client.job(thawed.id)["result"] == result
        assert len(receiver.about(thawed.id)) == 1

        long_and_healthy.assert_ends_once(attempts=1)

"""A problem that splits is spread over the workers."""

import psutil
import pytest

from tests.support.client import eventually
from tests.support.processes import SHORT_LEASE, Tiers
from tests.support.trial_jobs import read_diary, trial


@pytest.fixture(scope="module")
def tiers(tmp_path_factory):
    """With one solver, until the fixture `two_workers` adds another."""
    settings = {"KOFN_WEBHOOK_ALLOW": "127.0.0.1", **SHORT_LEASE}
    with Tiers(tmp_path_factory.mktemp("tiers"), **settings) as running:
        running.add_worker()
        running.await_status("/readyz")
        yield running


@pytest.fixture(scope="module")
def two_workers(tiers):
    tiers.add_worker()
    eventually(lambda: tiers.client.metrics()["kofn_workers"] == 2)
    return tiers.workers


def study(parts, **fields):
    return trial("split_trial", parts=parts, **fields)


def all_outputs(parts):
    return [f"part {index}" for index in range(parts)]


@pytest.mark.parametrize("parts", [0, 1, 2, 300])
def test_the_parts_are_combined_in_order(tiers, parts):
    job = tiers.client.solve(study(parts))
    assert job["result"]["outputs"] == all_outputs(parts)
    assert (job["attempts"], job["progress"]) == (1, 1)
    assert job["result"]["solve_seconds"] > 0


def test_small_jobs_overtake_a_study_which_shows_progress_and_can_be_cancelled(tiers, tmp_path):
    diary = tmp_path / "diary"
    job_id = tiers.client.submit(study(500, seconds=0.2, diary=diary))
    tiers.client.job_when(job_id, lambda job: 0 < job["progress"] < 1)
    for small in [tiers.client.submit(trial()) for _ in range(10)]:
        assert tiers.client.finished(small)["status"] == "succeeded"
    assert tiers.client.job(job_id)["status"] == "running"

    assert tiers.client.post(f"/v1/jobs/{job_id}/cancel").json["status"] == "cancelled"
    tiers.client.solve(trial())
    started = read_diary(diary)
    tiers.client.solve(study(3))
    assert read_diary(diary) == started
    assert tiers.client.metrics()["kofn_parts_queued"] == 0


def test_at_the_time_limit_the_finished_parts_are_combined(tiers):
    outputs = tiers.client.solve(study(500, seconds=0.1), time_limit_seconds=1)["result"]["outputs"]
    done = outputs.index(None)
    assert 1 <= done <= 10
    assert outputs == all_outputs(done) + [None] * (500 - done)


def test_a_part_that_kills_its_process_fails_the_job(tiers, tmp_path):
    job = tiers.client.solve(study(4, fatal_part=1, diary=tmp_path / "diary"))
    assert (job["error"]["code"], job["attempts"]) == ("worker_lost", 3)
    assert read_diary(tmp_path / "diary").count(1) == 3


def shared_and_held(tiers, diary, **options):
    """Return the id of a study with six parts done, and both workers in parts that never end."""
    job_id = tiers.client.submit(study(500, seconds=0.2, diary=diary, endless_from=6), **options)
    eventually(lambda: len(read_diary(diary)) == 8)
    return job_id


def assert_both_are_free(tiers, folder):
    pair = [tiers.client.submit(trial(gate=folder / "gate")) for _ in range(2)]
    for job_id in pair:
        tiers.client.running(job_id)
    (folder / "gate").touch()
    solvers = [psutil.Process(tiers.client.finished(one)["result"]["pid"]) for one in pair]
    assert {solver.ppid() for solver in solvers} == {one.popen.pid for one in tiers.workers}
    assert tiers.client.metrics()["kofn_parts_queued"] == 0


def test_stopping_a_shared_study_keeps_what_both_workers_have_done(tiers, two_workers, tmp_path):
    job_id = shared_and_held(tiers, diary := tmp_path / "diary")
    tiers.client.post(f"/v1/jobs/{job_id}/stop")
    job = tiers.client.finished(job_id)
    assert (job["status"], job["attempts"]) == ("succeeded", 1)
    assert job["result"]["outputs"] == all_outputs(6) + [None] * 494
    assert len(job["result"]["pids"]) == 2
    assert_both_are_free(tiers, tmp_path)
    assert len(read_diary(diary)) == 8


def test_cancelling_a_shared_study_frees_both_workers(tiers, two_workers, tmp_path, receiver):
    job_id = shared_and_held(tiers, diary := tmp_path / "diary", webhook_url=receiver.url)
    assert tiers.client.post(f"/v1/jobs/{job_id}/cancel").json["status"] == "cancelled"
    assert_both_are_free(tiers, tmp_path)
    job = tiers.client.job_when(job_id, lambda job: job["webhook"]["status"] == "delivered")
    assert (job["status"], job["result"], len(read_diary(diary))) == ("cancelled", None, 8)
    assert [webhook.event["type"] for webhook in receiver.received] == ["job.cancelled"]
    assert not tiers.redis.client.exists(f"kofn:steps:{job_id}", "kofn:leases")


def test_workers_share_a_study_and_it_survives_the_death_of_one(tiers, two_workers, tmp_path):
    diary = tmp_path / "diary"
    job_id = tiers.client.submit(study(8, seconds=0.3, diary=diary), time_limit_seconds=3)
    eventually(lambda: len(read_diary(diary)) >= 4)
    two_workers[-1].kill()

    # The wait for the lost part's lease is longer than the time limit, and does not count.
    result = tiers.client.finished(job_id)["result"]
    assert result["outputs"] == all_outputs(8)
    assert len(result["pids"]) == 2
    assert len(read_diary(diary)) <= 9

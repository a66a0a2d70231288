"""A problem that splits is spread over the workers."""

import pytest

from tests.support.client import eventually
from tests.support.processes import SHORT_LEASE, Tiers
from tests.support.trial_jobs import read_diary, trial


@pytest.fixture(scope="module")
def tiers(tmp_path_factory):
    """With one solver, until the last test adds another."""
    with Tiers(tmp_path_factory.mktemp("tiers"), **SHORT_LEASE) as running:
        running.add_worker()
        running.await_status("/readyz")
        yield running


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


def test_workers_share_a_study_and_it_survives_the_death_of_one(tiers, tmp_path):
    doomed = tiers.add_worker()
    eventually(lambda: tiers.client.metrics()["kofn_workers"] == 2)
    diary = tmp_path / "diary"
    job_id = tiers.client.submit(study(8, seconds=0.3, diary=diary), time_limit_seconds=3)
    eventually(lambda: len(read_diary(diary)) >= 4)
    doomed.kill()

    # The wait for the lost part's lease is longer than the time limit, and does not count.
    result = tiers.client.finished(job_id)["result"]
    assert result["outputs"] == all_outputs(8)
    assert len(result["pids"]) == 2
    assert len(read_diary(diary)) <= 9

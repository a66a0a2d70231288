"""Real studies on real workers."""

import pytest

from kofn.core.records import dump
from kofn.formats.jobs import load_problem
from tests.kofn.sensitivity.problems import BOTH, OTHERS, USHAKOV, figures
from tests.support.processes import Service


def study_of(problem, vary, **fields):
    return {"kind": "sensitivity", "problem": problem, "vary": vary, "seed": 7, **fields}


@pytest.fixture(scope="module")
def one_worker(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("one-worker"), workers=1) as service:
        yield service


@pytest.mark.parametrize(
    "study",
    [
        study_of(USHAKOV, BOTH, runs=40_000, confidence=0.95),
        study_of(*OTHERS["model 3"], runs=700),
    ],
    ids=["allocation", "total_cost"],
)
def test_one_worker_two_workers_and_the_library_give_the_same_figures(
    study, one_worker, live_service
):
    jobs = [(one.client, one.client.submit(study)) for one in (one_worker, live_service)]
    expected = figures(dump(load_problem(study).solve()))
    assert expected["runs"] == study["runs"]
    for client, job_id in jobs:
        assert figures(client.finished(job_id)["result"]) == expected


def test_a_long_study_shows_progress_lets_a_small_job_by_and_can_be_cancelled(one_worker):
    client = one_worker.client
    study_id = client.submit(study_of(*OTHERS["network"], runs=100_000))
    client.job_when(study_id, lambda job: job["progress"] > 0)
    assert client.solve(USHAKOV)["result"]["objective"] == 69
    assert client.job(study_id)["status"] == "running"
    client.post(f"/v1/jobs/{study_id}/cancel")
    assert client.finished(study_id)["status"] == "cancelled"


def test_at_the_time_limit_the_finished_runs_are_the_answer(one_worker):
    job = one_worker.client.solve(study_of(*OTHERS["mixing"], runs=100_000), time_limit_seconds=3)
    result = job["result"]
    assert result["status"] == "partial"
    assert 0 < result["runs"] < 100_000
    assert sum(rival["runs"] for rival in result["designs"]) == result["runs"]

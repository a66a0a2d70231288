"""Results that releases 1.0.0 and 1.2.0 gave, kept in stored_results.json, get a true report."""

import json
from pathlib import Path

import pytest

from kofn.formats.results import analysis_of
from kofn.reports.views.lookup import summarize_job
from tests.kofn.reports.jobs import solved, words_of

STORED = json.loads(Path(__file__).with_name("stored_results.json").read_text())
RELEASES = ("1.0.0", "1.2.0")


@pytest.mark.parametrize("release", RELEASES)
def test_the_weak_spots_are_worked_out_again(release):
    job = STORED[f"{release} pair"]
    assert job["result"]["single_points_of_failure"] == ["Fan"]
    stored, fresh = (
        analysis_of(one["problem"], one["result"]).design for one in (job, solved(job["problem"]))
    )
    assert stored.tolerance == fresh.tolerance == (1, [])
    for index in "availability", "reliability":
        assert stored.shares(index) == pytest.approx(fresh.shares(index))
    assert "single point" not in words_of(summarize_job(job)).lower()


@pytest.mark.parametrize("release", RELEASES)
def test_they_get_the_warnings_of_today(release):
    job = STORED[f"{release} best"]
    assert summarize_job(job).warnings == solved(job["problem"])["result"]["warnings"]


@pytest.mark.parametrize("release", RELEASES)
def test_no_more_time_is_asked_for_at_the_ceiling_on_units(release):
    words = words_of(summarize_job(STORED[f"{release} ceiling"]))
    assert "more time" not in words
    assert "Proved impossible" not in words


def test_a_search_that_may_have_been_stopped_is_not_said_to_be_out_of_time():
    job = STORED["1.2.0 stopped"]
    assert "time limit" in job["result"]["warnings"][0]
    assert "time limit" not in words_of(summarize_job(job))


def test_a_proof_of_a_kind_that_was_false_is_withdrawn():
    job = STORED["1.2.0 mixed"]
    assert solved(job["problem"])["result"]["availability"] > job["result"]["availability"]
    proof = summarize_job(job).proof
    assert (proof.verdict, proof.detail[-15:]) == ("Not proved", "Solve it again.")


def test_a_safety_function_gets_its_true_reason():
    job = STORED["1.2.0 safety"]
    assert "allow it more channels" in job["result"]["reason"]
    stored, fresh = summarize_job(job), summarize_job(solved(job["problem"]))
    assert (stored.answer, set(stored.warnings)) == (fresh.answer, set(fresh.warnings))

"""The schemas behave as any Marshmallow schema does."""

import pytest
from marshmallow import EXCLUDE, ValidationError, post_load, pre_load, validates

import kofn
from kofn.formats.examples import example_jobs
from schemas.job import JobSchema

JOB = example_jobs()["three-devices"]


@pytest.mark.parametrize("name", example_jobs())
def test_a_sound_job_has_no_errors(name):
    assert JobSchema().validate(example_jobs()[name]) == {}


def test_errors_come_as_a_tree_of_messages():
    problem = {"kind": "evaluation", "subsystems": [{"name": "A", "reliability": 2, "units": 1}]}
    errors = JobSchema().validate({"problem": problem, "time_limit_seconds": "1"})
    assert set(errors) == {"problem", "time_limit_seconds"}
    assert "between 0 and 1" in errors["problem"]["subsystems"][0]["reliability"][0]


def test_hooks_run():
    class Strict(JobSchema):
        @pre_load
        def unwrap(self, data, **kwargs):
            return data["job"]

        @validates("time_limit_seconds")
        def keep_short(self, value, **kwargs):
            if value > 5:
                raise ValidationError("too long")

        @post_load
        def only_the_problem(self, job, **kwargs):
            return job.problem

    assert Strict().load({"job": JOB | {"time_limit_seconds": 5}}) == kofn.load(JOB)
    assert Strict().validate({"job": JOB | {"time_limit_seconds": 6}}) == {
        "time_limit_seconds": ["too long"]
    }


def test_many_partial_and_unknown_are_honoured():
    assert [job.problem for job in JobSchema(many=True).load([JOB, JOB])] == [kofn.load(JOB)] * 2
    assert JobSchema().load({"time_limit_seconds": 1}, partial=True) == {"time_limit_seconds": 1}
    assert JobSchema(unknown=EXCLUDE).load(JOB | {"note": 1}).problem == kofn.load(JOB)


def test_what_is_dumped_loads_again():
    job = JobSchema().load(JOB)
    assert JobSchema().load(JobSchema().dump(job)) == job

import json

import pytest

from kofn.core.faults import InvalidProblem
from kofn.formats.examples import example_jobs
from schemas.job import JobSchema
from schemas.job_documents import to_json
from schemas.records import load_with

PROBLEM = example_jobs()["three-devices"]["problem"]


def pointers(data, **options):
    with pytest.raises(InvalidProblem) as invalid:
        load_with(JobSchema(**options), data)
    return sorted(fault.pointer for fault in invalid.value.faults)


def nested(depth):
    return {"in": nested(depth - 1)} if depth else 0


def test_only_the_problem_is_required():
    job = load_with(JobSchema(), {"problem": PROBLEM})
    assert (job.problem.kind, job.time_limit_seconds, job.webhook_url) == ("allocation", 300, None)
    assert pointers({}) == ["/problem"]
    assert pointers([]) == [""]


def test_all_faults_come_at_once():
    data = {
        "problem": {**PROBLEM, "budgets": {"cost": -1}},
        "time_limit_seconds": 3601,
        "webhook_url": "https://a.test/",
        "metadata": {"x": 1e999},
        "colour": "red",
    }
    expected = [
        "/colour",
        "/metadata",
        "/problem/budgets/cost",
        "/time_limit_seconds",
        "/webhook_url",
    ]
    assert pointers(data, refuse_webhook=lambda url: "not there") == expected


@pytest.mark.parametrize(
    "url",
    [
        *("", "a.test/hook", "ftp://a.test/", "file:///etc/hostname", "https://", "https://:80/"),
        *("https://a.test:0/", "https://a.test:99999/", "https://[::1/", "https://a..test/"),
        *(
            "https://u:p@a.test/",
            "https://a.test/a b",
            "https://a.test/\r\nX: y",
            "https://ä.test/",
        ),
        *("https://a.test\\@b.test/", "http://[fe80::1%25lo]/", "https://a.test/" + "x" * 2000, 7),
    ],
)
def test_a_malformed_webhook_url(url):
    assert pointers({"problem": PROBLEM, "webhook_url": url}) == ["/webhook_url"]


@pytest.mark.parametrize(
    ("allowed", "refused"),
    [
        ({"metadata": nested(32)}, {"metadata": nested(33)}),
        ({"metadata": {"x": "é" * 7996}}, {"metadata": {"x": "é" * 7997}}),
        ({"metadata": {"": None}}, {"metadata": [1]}),
        ({"time_limit_seconds": 3600}, {"time_limit_seconds": 3600.5}),
        ({"time_limit_seconds": 0.001}, {"time_limit_seconds": 0}),
    ],
)
def test_both_sides_of_a_limit(allowed, refused):
    ((name, value),) = allowed.items()
    assert getattr(load_with(JobSchema(), {"problem": PROBLEM, **allowed}), name) == value
    assert pointers({"problem": PROBLEM, **refused}) == [f"/{name}"]


def test_integers_of_any_size_are_written_exactly():
    assert json.loads(to_json({"serial": 10**30 + 1})) == {"serial": 10**30 + 1}

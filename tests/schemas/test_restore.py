import json

import pytest

from kofn.formats.examples import example_jobs
from kofn.formats.jobs import load_problem
from kofn.formats.restoring import restore_problem

PROBLEMS = {name: job["problem"] for name, job in example_jobs().items()}


def assert_restored(data):
    loaded, restored = load_problem(data), restore_problem(data)
    assert restored == loaded
    assert repr(restored) == repr(loaded)  # Also tells 3 from 3.0, and a list from a tuple.


@pytest.mark.parametrize("name", PROBLEMS)
def test_it_gives_what_loading_gives(name):
    assert_restored(PROBLEMS[name])
    assert_restored(json.loads(json.dumps(PROBLEMS[name]), parse_int=float))


def test_a_null_counts_as_absent():
    assert_restored({**PROBLEMS["three-devices"], "target": None, "structure": None})

"""Requests generated from the OpenAPI document find no 500, and no answer that it lacks."""

import json
import subprocess
import sys

import pytest

from tests.support.processes import OFFLINE, Service, environment
from tests.support.receiver import Receiver
from tests.support.seeds import further

CONFIGURATION = """
seed = 1
workers = 1
headers = { Authorization = "Bearer token" }

[generation]
database = "none"

[checks]
# A problem can fit the schema and still be unsound, as with a budget for an unknown resource.
positive_data_acceptance.enabled = false
# Its own list of refusals lacks that of a URL which is too long.
negative_data_rejection.expected-statuses = [400, 401, 403, 404, 409, 414, 415, 422, 429, 503]
"""

# Whatever URL is generated, a job that names one is sent to the test's own receiver.
HOOKS = """
import os
import schemathesis

@schemathesis.hook
def before_call(context, case, kwargs):
    if isinstance(case.body, dict) and "://" in str(case.body.get("webhook_url")):
        case.body["webhook_url"] = os.environ["RECEIVER_URL"]
"""


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    settings = {"KOFN_API_KEYS": "ann:token", "KOFN_WEBHOOK_ALLOW": "127.0.0.1", **OFFLINE}
    with Service(tmp_path_factory.mktemp("fuzzed"), workers=1, **settings) as running:
        yield running


def assert_finds_nothing(service, document, folder, *options):
    (folder / "openapi.json").write_text(json.dumps(document))
    (folder / "schemathesis.toml").write_text(CONFIGURATION)
    (folder / "hooks.py").write_text(HOOKS)
    arguments = ["run", "openapi.json", "--url", service.url, *options]
    accepted_before = service.client.metrics()["kofn_jobs_accepted_total"]
    with Receiver() as receiver:
        outcome = subprocess.run(
            [sys.executable, "-m", "schemathesis.cli", *arguments],
            cwd=folder,
            env=environment(SCHEMATHESIS_HOOKS="hooks", RECEIVER_URL=receiver.url, no_proxy="*"),
            capture_output=True,
            text=True,
        )
    assert outcome.returncode == 0, outcome.stdout[-8000:] + outcome.stderr
    assert service.client.metrics()["kofn_jobs_accepted_total"] > accepted_before
    assert [entry for entry in service.log_entries if entry["level"] == "error"] == []


def with_only(document, kind):
    """Return the document with one kind of problem, as the cases multiply with the kinds."""
    problem = document["components"]["schemas"]["Problem"]
    schema = problem["discriminator"]["mapping"][kind]
    problem["oneOf"], problem["discriminator"]["mapping"] = [{"$ref": schema}], {kind: schema}
    return document


@pytest.mark.parametrize("examples", [4, further(25)])
def test_examples_random_requests_and_sequences(service, tmp_path, examples):
    document = service.client.get("/openapi.json").json
    options = ["--phases", "examples,fuzzing,stateful", "--max-examples", str(examples)]
    assert_finds_nothing(service, document, tmp_path, *options)


@pytest.mark.parametrize("kind", ["dynamic_redundancy", further("every")])
def test_the_boundaries_of_every_field(service, tmp_path, kind):
    """Without nested blocks and the longest lists, which multiply the cases beyond reason."""

    def without_long_lists(node):
        return {key: value for key, value in node.items() if key != "maxItems" or value <= 100}

    text = service.client.get("/openapi.json").body
    document = json.loads(text, object_hook=without_long_lists)
    for block, parts in {"Series": "series", "Parallel": "parallel", "AtLeast": "of"}.items():
        document["components"]["schemas"][block]["properties"][parts]["items"] = {"type": "string"}
    if kind != "every":
        document = with_only(document, kind)
    assert_finds_nothing(service, document, tmp_path, "--phases", "coverage")

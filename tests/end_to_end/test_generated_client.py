"""A stock generator makes a working, typed client from /openapi.json."""

import importlib
import subprocess
import sys

import pytest

from kofn.formats.examples import example_jobs
from kofn.kinds import KINDS
from tests.support.processes import ROOT, environment, run_kofn


@pytest.fixture(scope="module")
def generated(live_service, tmp_path_factory):
    """Imports a module of the generated package."""
    folder = tmp_path_factory.mktemp("client")
    (folder / "openapi.json").write_bytes(live_service.client.get("/openapi.json").body)
    # The hooks only format the code.
    (folder / "config.yml").write_text("post_hooks: []")
    options = "--path openapi.json --config config.yml --meta none --fail-on-warning"
    command = [sys.executable, "-m", "openapi_python_client", "generate", *options.split()]
    outcome = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert outcome.returncode == 0, outcome.stdout + outcome.stderr
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        yield lambda name: importlib.import_module(f"kofn_client.{name}")


@pytest.fixture
def client(generated, live_service):
    options = {"timeout": 120, "httpx_args": {"trust_env": False}}
    with generated("client").Client(live_service.url, **options) as connected:
        yield connected


@pytest.mark.parametrize("kind", KINDS)
def test_a_job_of_each_kind(generated, client, live_service, kind):
    request = generated("models").JobRequest.from_dict(example_jobs()[KINDS[kind].example_name])
    assert type(request.problem).__name__ == KINDS[kind].problem_type.__name__

    job_id = generated("api.jobs.submit_job").sync(client=client, body=request).id
    job = generated("api.jobs.get_job").sync(job_id, client=client, prefer="wait=90")

    assert job.status == "succeeded"
    assert type(job.result).__name__ == KINDS[kind].problem_type.result_type().__name__
    assert job.result.additional_properties == {}
    assert job.result.to_dict() == live_service.client.job(job_id)["result"]


def test_faults_are_typed_too(generated, client):
    example = {**example_jobs()["three-devices"], "time_limit_seconds": -1}
    request = generated("models").JobRequest.from_dict(example)
    refusal = generated("api.jobs.submit_job").sync(client=client, body=request)
    assert [fault.pointer for fault in refusal.errors] == ["/time_limit_seconds"]


def test_the_integration_example(live_service):
    secret = run_kofn("secret", "--data-dir", live_service.data_dir).stdout.strip()
    outcome = subprocess.run(
        [sys.executable, ROOT / "examples/submit_and_verify.py"],
        env=environment(KOFN_URL=live_service.url, KOFN_WEBHOOK_SECRET=secret, no_proxy="*"),
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert outcome.stdout == "Verified: {'D1': 1, 'D2': 2, 'D3': 2} has reliability 0.648\n"

"""`kofn.Client`, against a real service and through what stands in front of one."""

import base64
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest
import trustme

import kofn
from kofn import connection
from kofn.formats.examples import example_jobs
from kofn.kinds import KINDS
from tests.support.client import Client, eventually
from tests.support.processes import ROOT, TRIAL, Service, free_port
from tests.support.relays import http_proxy, tls_relay
from tests.support.trial_jobs import long_search, trial
from tests.support.trial_kinds import TrialResult

SMALL = kofn.load(example_jobs()["three-devices"])
SETTINGS = {
    "KOFN_API_KEYS": "ann:a,bob:b",
    "KOFN_WEBHOOK_ALLOW": "127.0.0.1",
    "KOFN_MAX_UNFINISHED_JOBS": 1000,
    **TRIAL,
}


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("client"), workers=1, **SETTINGS) as running:
        running.port = urlsplit(running.url).port
        yield running


@pytest.fixture
def client(service):
    return kofn.Client(service.url, "a")


@pytest.fixture
def ann(service):
    return Client(service.url, "a")


@pytest.fixture
def no_second_try(monkeypatch):
    clock = SimpleNamespace(monotonic=time.monotonic, sleep=lambda _: pytest.fail("it tried again"))
    monkeypatch.setattr(connection, "time", clock)


@pytest.fixture
def authority(tmp_path, monkeypatch):
    """One that the client trusts."""
    trusted = trustme.CA()
    trusted.cert_pem.write_to_path(tmp_path / "ca.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
    return trusted


def unchecked(**fields):
    """Return a trial problem that only the service will judge."""
    return SimpleNamespace(to_dict=lambda: trial(**fields), result_type=lambda: TrialResult)


def test_it_gives_the_results_of_a_local_solve(client):
    problems = [kofn.load(example_jobs()[kind.example_name]) for kind in KINDS.values()]
    ids = [client.submit(problem) for problem in problems]
    for problem, job_id, remote in zip(problems, ids, client.solve_many(problems), strict=True):
        local = problem.solve()
        for result in remote, client.result(job_id):
            assert (type(result), str(result)) == (type(local), str(local))
    assert client.solve(problems[0]).design == problems[0].solve().design
    assert client.solve_many([]) == []


def test_a_job_is_submitted_now_and_fetched_later_by_another_process(service, client, receiver):
    options = {"webhook_url": receiver.url, "metadata": {"order": "Å-17"}, "idempotency_key": "17"}
    job_id = client.submit(SMALL, time_limit_seconds=7, **options)
    assert client.submit(SMALL, time_limit_seconds=7, **options) == job_id
    job = receiver.await_webhooks(job_id)[0].event["data"]
    assert (job["metadata"], job["time_limit_seconds"]) == ({"order": "Å-17"}, 7)
    fetch = f"import kofn; print(kofn.Client('{service.url}', 'a').result('{job_id}').reliability)"
    assert float(subprocess.check_output([sys.executable, "-c", fetch])) == pytest.approx(0.648)


def test_a_search_is_stopped_at_its_best_and_a_job_behind_it_is_cancelled(client, ann):
    long, behind = client.submit(long_search()), client.submit(SMALL)
    client.cancel(behind)
    with pytest.raises(kofn.JobFailed) as failure:
        client.result(behind)
    assert (failure.value.job_id, failure.value.code) == (behind, "cancelled")

    best = ann.job_when(long, lambda job: job["best_so_far"])["best_so_far"]
    client.stop(long)
    result = client.result(long)
    assert result.status == "feasible" and result.objective >= best["objective"]
    client.cancel(long)
    assert client.result(long).objective == result.objective


def test_an_id_that_is_not_the_owners_is_a_404(service, client):
    for job_id in kofn.Client(service.url, "b").submit(SMALL), "", "..", "?limit=1", "a/b", "größe":
        for method in client.result, client.stop, client.cancel:
            with pytest.raises(kofn.ServiceError) as refusal:
                method(job_id)
            assert refusal.value.status == 404


def test_it_has_typed_errors(service, client):
    with pytest.raises(kofn.ServiceError) as refusal:
        kofn.Client(service.url, "wrong").solve(SMALL)
    assert refusal.value.status == 401
    with pytest.raises(kofn.InvalidProblem, match="time_limit_seconds"):
        client.solve(SMALL, time_limit_seconds=-1)
    with pytest.raises(kofn.ServiceUnavailable):
        kofn.Client(f"127.0.0.1:{free_port()}", patience_seconds=0.5).solve(SMALL)


def test_jobs_that_fail_in_any_way_cost_no_other_its_result(client, ann, tmp_path):
    held = unchecked(gate=tmp_path / "never")
    problems = [SMALL, unchecked(then="raise"), unchecked(colour=1), held, held, SMALL]
    with ThreadPoolExecutor(1) as pool:
        sweep = pool.submit(client.solve_many, problems, return_exceptions=True)
        eventually(lambda: len(ann.get("/v1/jobs?status=queued").json["jobs"]) == 2)
        _, deleted, cancelled = ann.get("/v1/jobs?limit=3").json["jobs"]
        ann.request("DELETE", f"/v1/jobs/{deleted['id']}")
        client.cancel(cancelled["id"])
    first, failed, refused, ended, gone, last = sweep.result()
    assert first.design == last.design == SMALL.solve().design
    assert (failed.code, ended.code, gone.status) == ("solver_error", "cancelled", 404)
    assert [fault.pointer for fault in refused.faults] == ["/jobs/2/problem/colour"]


def test_otherwise_the_first_error_is_raised_and_leaves_no_job_running(client, ann):
    # Each of the large ones fills a batch.
    ballast = "x" * 600_000
    endless = unchecked(seconds=600, ballast=ballast)
    with pytest.raises(kofn.JobFailed, match="ZeroDivisionError"):
        client.solve_many([unchecked(then="raise", ballast=ballast), endless])
    with pytest.raises(kofn.InvalidProblem) as refusal:
        client.solve_many([endless, endless, unchecked(colour=1)])
    assert [fault.pointer for fault in refusal.value.faults] == ["/jobs/2/problem/colour"]
    assert [job["status"] for job in ann.get("/v1/jobs?limit=2").json["jobs"]] == ["cancelled"] * 2


def test_batches_fit_a_common_proxy_and_are_split_for_a_stricter_one(service, ann):
    problems = [unchecked(ballast="x" * 90_000, padding=place) for place in range(50)]
    for most_bytes, most_refusals in (1_000_000, 0), (200_000, 3):
        before = ann.metrics()["kofn_jobs_accepted_total"]
        with http_proxy(service.port, seen := [], most_bytes) as address:
            results = kofn.Client(address, "a").solve_many(problems)
        assert [len(result.padding) for result in results] == list(range(50))
        assert sum(size > most_bytes for _, size in seen) <= most_refusals
        assert ann.metrics()["kofn_jobs_accepted_total"] == before + 50


def test_a_job_that_no_split_gets_past_the_proxy_fails_alone(service, no_second_try):
    problems = [SMALL, unchecked(ballast="x" * 9000), SMALL]
    with http_proxy(service.port, [], most_bytes=5000) as address:
        first, large, last = kofn.Client(address, "a").solve_many(problems, True)
    assert (first.status, large.status, last.status) == ("optimal", 413, "optimal")
    assert "too large for a proxy" in str(large)


def test_https_goes_through_the_proxy_unless_no_proxy_lists_the_host(
    service, authority, monkeypatch
):
    login = "Basic " + base64.b64encode(b"ann:p@ss").decode()
    with (
        tls_relay(authority, "127.0.0.1", service.port) as port,
        http_proxy(port, seen := [], login=login) as proxy,
    ):
        monkeypatch.setenv("HTTPS_PROXY", f"http://ann:p%40ss@{proxy}")
        assert kofn.Client(f"https://127.0.0.1:{port}", "a").solve(SMALL).status == "optimal"
        assert {method for method, _ in seen} == {"CONNECT"}
        seen.clear()
        monkeypatch.setenv("NO_PROXY", "example.com, 127.0.0.1")
        assert kofn.Client(f"https://127.0.0.1:{port}", "a").solve(SMALL).status == "optimal"
        assert seen == []


def test_http_goes_through_its_own_proxy(service, monkeypatch):
    with http_proxy(service.port, seen := []) as proxy:
        monkeypatch.setenv("http_proxy", proxy)
        assert kofn.Client(service.url, "a").solve(SMALL).status == "optimal"
    assert seen[0][0] == "POST"


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_a_refused_login_at_the_proxy_is_final(service, scheme, monkeypatch, no_second_try):
    with http_proxy(service.port, [], login="another") as proxy:
        monkeypatch.setenv(f"{scheme}_proxy", f"http://ann:hush@{proxy}")
        with pytest.raises(kofn.ServiceError, match="needs a login") as refusal:
            kofn.Client(f"{scheme}://127.0.0.1:{service.port}", "a").solve(SMALL)
    assert refusal.value.status == 407 and "hush" not in str(refusal.value)


@pytest.mark.parametrize(("name", "trusted"), [("127.0.0.1", False), ("other.test", True)])
def test_a_bad_certificate_is_final(service, authority, name, trusted, no_second_try):
    with (
        tls_relay(authority if trusted else trustme.CA(), name, service.port) as port,
        pytest.raises(kofn.ServiceError, match=r"cannot trust.*SSL_CERT_FILE"),
    ):
        kofn.Client(f"https://127.0.0.1:{port}", "a").solve(SMALL)


def test_https_to_a_plain_port_is_final(service, no_second_try):
    with pytest.raises(kofn.ServiceError, match="cannot speak TLS"):
        kofn.Client(service.url.replace("http", "https"), "a").solve(SMALL)


def test_a_batch_larger_than_the_quota_is_final(service, no_second_try):
    patient = kofn.Client(service.url, "a", patience_seconds=10_000)
    with pytest.raises(kofn.ServiceError, match="1,001 jobs, but the limit is 1,000") as refusal:
        patient.solve_many([unchecked()] * 1001)
    assert refusal.value.status == 429


def test_it_outlasts_an_outage(service, client, ann):
    before = ann.metrics()["kofn_jobs_accepted_total"]
    service.part("redis").kill()
    time.sleep(0.01)
    assert client.solve(SMALL).status == "optimal"
    assert ann.metrics()["kofn_jobs_accepted_total"] == before + 1


def test_the_sweep_of_a_budget(service, tmp_path):
    command = [sys.executable, ROOT / "examples/sweep_budget.py", service.url, tmp_path / "a.png"]
    said = subprocess.check_output(command, env=os.environ | {"KOFN_API_KEY": "b"}, text=True)
    assert said.startswith("1,000 optima")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")

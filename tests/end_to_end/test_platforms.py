"""What a platform needs: validation, batches, lists, stopping, fairness and restores."""

import signal
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import replace

import pytest

import kofn
from kofn.formats.examples import example_jobs
from tests.support.client import Client, eventually
from tests.support.processes import TRIAL, Service, is_alive, run_kofn
from tests.support.trial_jobs import long_search, trial

SMALL = example_jobs()["three-devices"]["problem"]
WAIT = {"Prefer": "wait=60"}
SETTINGS = {
    "KOFN_API_PROCESSES": 1,
    "KOFN_API_KEYS": "ann:a,bob:b",
    "KOFN_WEBHOOK_ALLOW": "127.0.0.1",
    **TRIAL,
}


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("platforms"), workers=1, **SETTINGS) as running:
        yield running


@pytest.fixture
def ann(service):
    return Client(service.url, "a")


@pytest.fixture
def bob(service):
    return Client(service.url, "b")


def test_validating_stores_nothing(ann):
    before = ann.metrics()["kofn_jobs_accepted_total"]
    fixed = {**SMALL, "subsystems": [{**one, "units": 1} for one in SMALL["subsystems"]]}
    assert ann.post("/v1/validations", {"problem": SMALL}).json == {"warnings": []}
    assert (
        "nothing to choose" in ann.post("/v1/validations", {"problem": fixed}).json["warnings"][0]
    )
    wrong = {"problem": {**SMALL, "maximize": "joy"}}
    assert ann.post("/v1/validations", wrong).json == ann.post("/v1/jobs", wrong).json
    assert ann.metrics()["kofn_jobs_accepted_total"] == before


def test_a_batch_from_submission_to_deletion(ann, bob, receiver):
    jobs = [{"problem": SMALL, "metadata": {"title": f"Größe {n}"}} for n in range(12)]
    refused = ann.post("/v1/batches", {"jobs": [*jobs, {"problem": SMALL, "x": 1}]})
    assert refused.pointers == ["/jobs/12/x"]
    body, headers = {"jobs": jobs, "webhook_url": receiver.url}, {**WAIT, "Idempotency-Key": "k"}
    batch = ann.post("/v1/batches", body, headers).json
    assert (batch["status"], batch["counts"]["succeeded"]) == ("succeeded", 12)
    assert ann.post("/v1/batches", body, headers).json["id"] == batch["id"]
    assert receiver.await_webhooks(batch["id"])[0].event["type"] == "batch.succeeded"

    query = f"/v1/jobs?batch={batch['id']}"
    rows = ann.get(f"{query}&include=result&kind=allocation").json["jobs"]
    assert [row["id"] for row in rows] == batch["jobs"][::-1]
    assert rows[0]["result"]["reliability"] == pytest.approx(0.648)
    assert "reliability 0.648" in rows[0]["headline"]
    page = ann.get("/v1/jobs?search=GR%C3%96SSE+1&limit=2").json
    rest = ann.get(f"/v1/jobs?search=GR%C3%96SSE+1&cursor={page['next']}").json
    assert [row["title"][6:] for row in page["jobs"] + rest["jobs"]] == ["11", "10", "1"]

    path = f"/v1/batches/{batch['id']}"
    strangers = [bob.get(path), bob.post(f"{path}/cancel"), bob.request("DELETE", path)]
    strangers += [ann.get(f"/v1/jobs/{batch['id']}"), bob.post(f"/v1/jobs/{rows[0]['id']}/stop")]
    assert {reply.status for reply in strangers} == {404}
    assert bob.get(query).json["jobs"] == []
    assert ann.request("DELETE", path).status == 204
    assert ann.get(f"/v1/jobs/{rows[0]['id']}").status == 404


def test_a_small_job_passes_another_owners_backlog(ann, bob):
    batch = ann.post("/v1/batches", {"jobs": [{"problem": trial(seconds=0.5)}] * 200}).json
    assert bob.solve(SMALL)["status"] == "succeeded"
    ended = ann.post(f"/v1/batches/{batch['id']}/cancel").json
    assert (ended["status"], ended["counts"]["cancelled"] > 190) == ("cancelled", True)


def test_a_long_search_shows_its_best_and_can_be_stopped_there(ann):
    mesh = long_search()
    job_id = ann.submit(mesh.to_dict(), time_limit_seconds=200)
    running = ann.job_when(job_id, lambda job: job["best_so_far"])
    best = running["best_so_far"]
    assert best["objective"] <= best["bound"] and best["gap"] > 0 and running["progress"] > 0
    counts = [group["units"] for group in best["design"]]
    groups = [replace(group, units=n) for group, n in zip(mesh.subsystems, counts, strict=True)]
    again = kofn.Evaluation(subsystems=groups, structure=mesh.structure).solve()
    assert again.reliability == pytest.approx(best["objective"], rel=1e-12)
    assert best["headline"].endswith("Not proved optimal.")
    result = ann.post(f"/v1/jobs/{job_id}/stop", headers=WAIT).json["result"]
    assert result["status"] == "feasible"
    assert result["objective"] >= best["objective"]


def test_a_stopped_study_keeps_the_parts_that_are_done(ann):
    job_id = ann.submit(trial("split_trial", parts=500, seconds=0.2))
    ann.job_when(job_id, lambda job: job["progress"] > 0.003)
    outputs = ann.post(f"/v1/jobs/{job_id}/stop", headers=WAIT).json["result"]["outputs"]
    assert (outputs[0], outputs[-1]) == ("part 0", None)


def test_a_body_of_empty_objects_is_refused_unparsed(ann):
    body = b"[" + b"{}," * 5_000_000 + b"{}]"
    reply = ann.post("/v1/jobs", body, {"Content-Type": "application/json"})
    assert (reply.status, "1,000,000 objects" in reply.json["detail"]) == (422, True)


def test_a_report_is_drawn_once_and_only_for_its_owner(service, ann, bob):
    job_id = ann.solve(SMALL)["id"]
    first = ann.get(path := f"/v1/jobs/{job_id}/report.html").body
    for process in service.family():
        if "service.api.side_process" in process.cmdline():
            process.kill()
    assert (ann.get(path).body, bob.get(path).status) == (first, 404)
    assert not any(
        "service.api.side_process" in one.cmdline()
        for one in service.family()
        if one.status() != "zombie"
    )


def test_one_owners_slow_work_holds_up_no_others_imports_validations_or_reports(service, ann, bob):
    parts, csv = b"Name,Reliability,Cost\nPump,0.9,30\n", {"Content-Type": "text/csv"}
    large = parts + b" " * (1 << 20)
    job_id = bob.solve(SMALL)["id"]
    assert ann.post("/v1/imports", parts, csv).status == 200
    started = [
        one
        for one in service.family()
        if is_alive(one) and "service.api.side_process" in one.cmdline()
    ]
    hers, _spare = sorted(started, key=lambda one: (one.create_time(), one.pid))
    with ThreadPoolExecutor(34) as pool:
        hers.send_signal(signal.SIGSTOP)
        try:
            bodies = [large] * 3 + [parts] * 31
            imports = [pool.submit(ann.post, "/v1/imports", body, csv) for body in bodies]
            # One is in hand, and her line is full.
            assert next(as_completed(imports)).result().status == 503
            assert bob.post("/v1/imports", parts, csv).status == 200
            assert bob.post("/v1/imports", large, csv).status in (200, 422)
            assert bob.post("/v1/validations", {"problem": SMALL}).status == 200
            assert bob.get(f"/v1/jobs/{job_id}/design.csv").status == 200
            assert sum(one.done() for one in imports) == 1
        finally:
            hers.send_signal(signal.SIGCONT)
    assert [one.result().status for one in imports].count(503) == 1


def test_a_restore_into_a_running_batch_gives_one_webhook_at_its_true_end(
    service, ann, receiver, tmp_path
):
    first, last, file = tmp_path / "first", tmp_path / "last", tmp_path / "jobs.gz"
    jobs = [{"problem": trial(gate=first)}] * 6 + [{"problem": trial(gate=last)}]
    batch = ann.post("/v1/batches", {"jobs": jobs, "webhook_url": receiver.url}).json
    path = f"/v1/batches/{batch['id']}"
    ann.running(batch["jobs"][0])
    run_kofn("backup", file, "--data-dir", service.data_dir)
    for job_id in batch["jobs"][4:]:
        ann.request("DELETE", f"/v1/jobs/{job_id}")
    assert run_kofn("restore", file, "--data-dir", service.data_dir).stderr == "Restored 3 jobs.\n"
    none = dict.fromkeys(["queued", "running", "succeeded", "failed", "cancelled"], 0)
    assert ann.get(path).json["counts"] == none | {"queued": 6, "running": 1}

    first.touch()
    ann.running(batch["jobs"][-1])
    assert ann.get(path).json["counts"] == none | {"running": 1, "succeeded": 6}
    assert receiver.received == []
    last.touch()
    eventually(lambda: ann.get(path).json["webhook"]["status"] == "delivered")
    (webhook,) = receiver.received
    assert webhook.event["type"] == "batch.succeeded"
    assert webhook.event["data"]["counts"] == none | {"succeeded": 7}

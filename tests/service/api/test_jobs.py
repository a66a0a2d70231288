"""The job routes, in process."""

import json
import re
from datetime import datetime

import pytest

from kofn.formats.examples import example_jobs
from schemas.openapi import openapi_document
from service.api.waiting import preferred_wait

JOB = example_jobs()["three-devices"]
TEXT = json.dumps(JOB)


def submit(api, **fields):
    return api.post("/v1/jobs", json={**JOB, **fields}).json["id"]


def assert_error(reply, status, words=""):
    assert (reply.status_code, reply.mimetype) == (status, "application/problem+json")
    assert reply.json["status"] == status and reply.json["title"] and reply.json["type"]
    assert words in reply.json["detail"]


def test_a_job_is_queued_and_read_back_as_it_was_given(api):
    metadata = {"serial": 10**30 + 1, "note": '</script>\n"\u2028💥', "empty": {}, "list": []}
    reply = api.post("/v1/jobs", json={**JOB, "metadata": metadata})
    job = reply.json
    assert (reply.status_code, reply.headers["Location"]) == (202, f"/v1/jobs/{job['id']}")
    assert api.get(reply.headers["Location"]).json == job
    assert datetime.fromisoformat(job.pop("created_at")).tzinfo is not None
    assert job == {
        "id": job["id"],
        "kind": "allocation",
        "status": "queued",
        "attempts": 0,
        "progress": 0,
        "batch": None,
        "best_so_far": None,
        "time_limit_seconds": 300,
        "metadata": metadata,
        "problem": JOB["problem"],
        **dict.fromkeys(["started_at", "finished_at", "result", "error", "webhook"]),
    }


def test_faults_are_listed_and_nothing_is_queued(api):
    problem = {**JOB["problem"], "subsystems": [{"name": "a", "reliability": 95}]}
    reply = api.post("/v1/jobs", json={"problem": problem, "time_limit": 5})
    assert_error(reply, 422)
    details = {fault["pointer"]: fault["detail"] for fault in reply.json["errors"]}
    assert "0.95" in details["/problem/subsystems/0/reliability"]
    assert "time_limit_seconds" in details["/time_limit"]
    assert api.get("/v1/jobs").json == {"jobs": [], "next": None}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_body_in_another_encoding_is_read(api, encoding):
    reply = api.post("/v1/jobs", data=TEXT.encode(encoding), mimetype="application/json")
    assert reply.json["problem"] == JOB["problem"]


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("", "line 1"),
        (TEXT.replace("105", "NaN"), "NaN"),
        (TEXT.replace('"cost": 105', '"cost": 1, "cost": 105'), "duplicate"),
    ],
    ids=["empty", "NaN", "duplicate"],
)
def test_an_unreadable_body(api, body, words):
    assert_error(api.post("/v1/jobs", data=body, mimetype="application/json"), 400, words)


def test_deep_nesting_is_a_fault(api):
    assert_error(
        api.post("/v1/jobs", data="[" * 100_000, mimetype="application/json"), 422, "nested"
    )


def test_an_empty_cursor_gives_the_first_page(api):
    assert api.get("/v1/jobs?limit=2&cursor=").status_code == 200


def test_other_errors_are_documents_too(api):
    assert_error(api.post("/v1/jobs", data=TEXT, mimetype="text/plain"), 415, "application/json")
    assert_error(api.get("/v2/jobs"), 404, "/docs")
    assert_error(api.get("/v1/jobs/unknown"), 404)
    assert_error(api.put("/v1/jobs"), 405, "POST")
    assert_error(api.get("/readyz"), 503, "no worker")
    for route in ("report.html", "design.csv"):
        assert_error(api.get(f"/v1/jobs/{submit(api)}/{route}"), 409, "queued")
    assert_error(api.post(f"/v1/jobs/{submit(api)}/webhook/resend"), 409, "webhook_url")


def test_an_idempotency_key_ignores_layout_but_not_content(api):
    key = {"Idempotency-Key": "order-17"}
    first = api.post("/v1/jobs", json=JOB, headers=key).json
    relaid = json.dumps(JOB, indent=2).encode("utf-16")
    again = api.post("/v1/jobs", data=relaid, mimetype="application/json", headers=key)
    assert (again.status_code, again.json["id"]) == (202, first["id"])
    other = api.post("/v1/jobs", json={**JOB, "time_limit_seconds": 5}, headers=key)
    assert_error(other, 422, "Idempotency-Key")
    assert_error(api.post("/v1/jobs", json=JOB, headers={"Idempotency-Key": "x" * 256}), 400)


def test_pages_hold_still_while_jobs_come_and_go(api):
    newest_first = [submit(api) for _ in range(6)][::-1]
    first = api.get("/v1/jobs?limit=3").json
    submit(api)
    api.delete(f"/v1/jobs/{newest_first[2]}")
    second = api.get(f"/v1/jobs?limit=3&cursor={first['next']}").json
    assert [job["id"] for job in first["jobs"] + second["jobs"]] == newest_first
    assert second["next"] is None
    assert not {"problem", "result"} & first["jobs"][0].keys()


def test_cancel_list_by_status_and_delete(api):
    kept, dropped = submit(api), submit(api)
    cancelled = api.post(f"/v1/jobs/{dropped}/cancel").json
    assert cancelled["status"] == "cancelled" and cancelled["finished_at"]
    assert api.post(f"/v1/jobs/{dropped}/cancel").json == cancelled
    for status, ids in {"queued": [kept], "cancelled": [dropped], "failed": []}.items():
        assert [job["id"] for job in api.get(f"/v1/jobs?status={status}").json["jobs"]] == ids
    assert [api.delete(f"/v1/jobs/{dropped}").status_code for _ in range(2)] == [204, 404]


@pytest.mark.parametrize(
    "query",
    ["limit=0", "limit=1001", "limit=x", "limit=1&limit=2", "status=done", "cursor=x", "page=2"],
)
def test_a_faulty_query(api, query):
    (fault,) = api.get(f"/v1/jobs?{query}").json["errors"]
    assert fault["pointer"] == "/" + query.partition("=")[0]


@pytest.mark.parametrize("setting", ["KOFN_SUBMISSIONS_PER_MINUTE", "KOFN_MAX_UNFINISHED_JOBS"])
def test_a_quota(start_api, setting):
    api = start_api(**{setting: "2"})
    *accepted, refused = (api.post("/v1/jobs", json=JOB) for _ in range(3))
    assert [reply.status_code for reply in accepted] == [202, 202]
    assert_error(refused, 429, setting)
    assert 1 <= int(refused.headers["Retry-After"]) <= 60


@pytest.mark.parametrize(
    ("header", "seconds"),
    [
        ("wait=5", 5),
        ('respond-async, Wait = "7"; x=y', 7),
        ("wait=0.5", 0.5),
        ("wait=" + "9" * 400, 3600),
        ("wait=-1", 0),
        ("nowait=5", 0),
        ("", 0),
    ],
    ids=lambda value: str(value)[:30],
)
def test_the_preferred_wait(header, seconds):
    assert preferred_wait(header) == seconds


def test_openapi_describes_every_route(api):
    described = {
        (method.upper(), path)
        for path, operations in openapi_document()["paths"].items()
        for method in operations
    }
    served = {
        (method, rule.rule.replace("<job_id>", "{id}").replace("<batch_id>", "{id}"))
        for rule in api.application.url_map.iter_rules()
        for method in rule.methods - {"HEAD", "OPTIONS"}
        if not rule.endpoint.startswith(("workbench.", "swagger_ui.", "status.openapi"))
    }
    assert served == described


def test_the_explorer_loads_nothing_from_elsewhere(api):
    page = api.get("/docs")
    assert page.status_code == 200 and '"validatorUrl": null' in page.text
    assets = re.findall(r'(?:src|href)="([^"]+)"', page.text)
    assert assets and all(path.startswith("/docs/") for path in assets)
    for path in assets:
        with api.get(path) as reply:
            assert reply.status_code == 200


@pytest.mark.parametrize(
    ("setting", "limit"),
    [
        ("KOFN_SUBMISSIONS_PER_MINUTE", "2"),
        ("KOFN_MAX_UNFINISHED_JOBS", "2"),
        ("KOFN_MAX_STORED_MB", "0.003"),
    ],
)
def test_a_batch_larger_than_the_whole_quota_is_told_not_to_retry(start_api, setting, limit):
    api = start_api(**{setting: limit})
    refused = api.post("/v1/batches", json={"jobs": [JOB] * 3})
    assert_error(refused, 429, setting)
    assert refused.json["retryable"] is False and refused.headers["Retry-After"] == "3600"
    first, second = (api.post("/v1/batches", json={"jobs": [JOB] * 2}) for _ in range(2))
    assert (first.status_code, second.status_code, second.json.get("retryable")) == (202, 429, None)

"""Keys, owners, and other sites' pages."""

import pytest

from kofn.formats.examples import example_jobs
from service.listener import open_listener
from workers.settings import SetupError, read_settings

JOB = example_jobs()["three-devices"]
KEYS = "ann:a1,ann:a2,bob:b1"
ELSEWHERE = "https://elsewhere.example"


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def calls(api, job_id, marker):
    """(method, path) for every route whose rule holds `marker`."""
    return [
        (method, rule.rule.replace("<job_id>", job_id).replace("<int:place>", "0"))
        for rule in api.application.url_map.iter_rules()
        for method in rule.methods - {"HEAD", "OPTIONS"}
        if marker in rule.rule
    ]


@pytest.mark.parametrize(
    "headers",
    [{}, bearer(""), bearer("a"), bearer("a1x"), bearer("ä"), {"Authorization": "Basic a1"}],
)
def test_every_route_with_job_data_needs_a_key(start_api, headers):
    api = start_api(KOFN_API_KEYS=KEYS)
    for method, path in calls(api, "any", "/v1/") + calls(api, "any", "<job_id>"):
        reply = api.open(path, method=method, headers=headers)
        assert reply.status_code == 401, path
        assert reply.headers["WWW-Authenticate"].startswith("Bearer")


def test_status_routes_need_no_key(start_api):
    api = start_api(KOFN_API_KEYS=KEYS)
    assert {api.get(path).status_code for path in ("/healthz", "/metrics", "/openapi.json")} == {
        200
    }


def test_another_owners_job_does_not_exist(start_api):
    api = start_api(KOFN_API_KEYS=KEYS)
    job = api.post("/v1/jobs", json=JOB, headers=bearer("a1")).json
    missing = api.get("/v1/jobs/unknown", headers=bearer("b1")).json
    for method, path in calls(api, job["id"], "<job_id>"):
        assert api.open(path, method=method, headers=bearer("b1")).json == missing, path
    assert api.get("/v1/jobs", headers=bearer("b1")).json["jobs"] == []
    assert start_api().get(f"/v1/jobs/{job['id']}").status_code == 404
    assert api.get(f"/v1/jobs/{job['id']}", headers=bearer("a2")).json == job


def test_an_owner_keeps_jobs_and_secret_when_a_token_is_rotated(start_api):
    before, after = start_api(KOFN_API_KEYS="ann:old"), start_api(KOFN_API_KEYS="ann:new")
    before.post("/v1/jobs", json=JOB, headers=bearer("old"))
    for path in ("/v1/jobs", "/v1/webhook-secret"):
        seen = before.get(path, headers=bearer("old")).json
        assert after.get(path, headers=bearer("new")).json == seen
        assert after.get(path, headers=bearer("old")).status_code == 401


def test_without_keys_the_secret_is_not_served(api):
    assert api.get("/v1/webhook-secret").status_code == 403


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": ELSEWHERE}, 403),
        ({"Origin": "null"}, 403),
        ({"Host": "localhost:8000", "Origin": "http://localhost:3000"}, 403),
        ({"Host": "rebound.example:8000", "Origin": "http://rebound.example:8000"}, 403),
        ({"Host": "127.0.0.1.example"}, 403),
        ({"Host": "127.0.0.1:8000", "Origin": "http://127.0.0.1:8000"}, 202),
        ({"Host": "[::1]:8000"}, 202),
        ({"Host": "api:8000"}, 202),
        ({"Host": "kofn.example", "Origin": "https://kofn.example"}, 202),
    ],
)
def test_without_keys_another_sites_page_is_refused(start_api, headers, status):
    api = start_api(KOFN_ALLOWED_HOSTS="Kofn.Example")
    reply = api.post("/v1/jobs", json=JOB, headers=headers)
    assert reply.status_code == status
    assert "Access-Control-Allow-Origin" not in reply.headers
    assert len(api.get("/v1/jobs").json["jobs"]) == (status == 202)


@pytest.mark.parametrize("keys", ["", KEYS])
def test_a_listed_origin_gets_cors_headers(start_api, keys):
    api = start_api(KOFN_CORS_ORIGINS="https://app.example/", KOFN_API_KEYS=keys)

    def preflight(origin):
        asked = {
            "Access-Control-Request-Method": "POST",
            "Access-Control-Request-Headers": "prefer",
        }
        return api.options("/v1/jobs", headers={"Origin": origin, **asked}).headers

    assert preflight("https://app.example")["Access-Control-Allow-Headers"] == "prefer"
    for origin in (ELSEWHERE, "https://app.example.net", "https://appxexample"):
        assert "Access-Control-Allow-Origin" not in preflight(origin)
    reply = api.post(
        "/v1/jobs", json=JOB, headers={"Origin": "https://app.example", **bearer("a1")}
    )
    assert reply.status_code == 202
    assert reply.headers["Access-Control-Allow-Origin"] == "https://app.example"
    assert "Location" in reply.headers["Access-Control-Expose-Headers"]


@pytest.mark.parametrize("exposure", [{"KOFN_PUBLISHED_ON": "0.0.0.0"}, {"KOFN_CORS_ORIGINS": "*"}])
def test_opening_up_takes_keys_or_explicit_consent(exposure):
    with pytest.raises(SetupError, match="KOFN_API_KEYS"):
        open_listener(read_settings(exposure), "127.0.0.1", 0)
    for consent in ({"KOFN_API_KEYS": KEYS}, {"KOFN_ALLOW_ANONYMOUS": "true"}):
        open_listener(read_settings(exposure | consent), "127.0.0.1", 0).close()

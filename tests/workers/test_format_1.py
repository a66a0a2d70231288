"""Every release must open the store that release 1.0.0 left in format_1.json, and carry on."""

import json
from pathlib import Path

import pytest
from standardwebhooks import Webhook

from tests.support.client import Client, eventually
from tests.support.processes import Tiers

STORED = Path(__file__).with_name("format_1.json").read_text()
STORED_WEBHOOK_URL = "http://127.0.0.1:9/hook"
SETTINGS = {
    "KOFN_API_KEYS": "ann:token",
    "KOFN_WEBHOOK_ALLOW": "127.0.0.1",
    "KOFN_RETENTION_DAYS": 100_000,
}


def write(redis, keys):
    redis.mset(keys["strings"])
    for key, fields in keys["hashes"].items():
        redis.hset(key, mapping=fields)
    for key, scores in keys["sorted_sets"].items():
        # Whatever today's date is, the lease has lapsed and the webhook is due.
        overdue = key in ("kofn:leases", "kofn:outbox")
        redis.zadd(key, dict.fromkeys(scores, 0) if overdue else scores)


@pytest.mark.slow
def test_results_are_there_and_unfinished_work_goes_on(tmp_path, receiver):
    keys = json.loads(STORED.replace(STORED_WEBHOOK_URL, receiver.url))
    with Tiers(tmp_path, **SETTINGS) as tiers:
        write(tiers.redis.client, keys)
        client = Client(tiers.url, "token")
        listed = client.get("/v1/jobs").json["jobs"]
        assert [job["status"] for job in listed] == [job["metadata"]["case"] for job in listed]
        queued, running, cancelled, failed, succeeded = (client.job(job["id"]) for job in listed)

        assert succeeded["result"]["reliability"] == 0.648
        assert succeeded["webhook"]["attempts"][0]["status_code"] == 204
        assert client.get(f"/v1/jobs/{succeeded['id']}/report.html").status == 200
        assert (failed["error"]["code"], failed["attempts"]) == ("worker_lost", 3)
        reused = client.post(
            "/v1/jobs", {"problem": queued["problem"]}, {"Idempotency-Key": "order-17"}
        )
        assert "Idempotency-Key" in reused.json["detail"]

        # As after an upgrade, so that the worker validates the problem again.
        tiers.redis.client.hset(f"kofn:job:{queued['id']}", "release", "0.0.1")
        tiers.add_worker()
        for job in (queued, running):
            result = client.finished(job["id"])["result"]
            assert [group["units"] for group in result["design"]] == [1, 2, 2]
        eventually(lambda: "0.648" in (client.get("/v1/jobs").json["jobs"][-1]["headline"] or ""))
        (webhook,) = receiver.await_webhooks(cancelled["id"])
        secret = keys["hashes"]["kofn:secrets"]["ann"]
        assert Webhook(secret).verify(webhook.body, webhook.headers)["type"] == "job.cancelled"

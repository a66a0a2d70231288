"""Webhooks, from a service with two owners and one solver."""

from datetime import datetime

import pytest
from standardwebhooks import Webhook, WebhookVerificationError

from tests.support.client import Client, eventually
from tests.support.processes import Tiers, run_kofn
from tests.support.receiver import Receiver
from tests.support.trial_jobs import trial

KEYS = "ann:token-of-ann,bob:token-of-bob"


@pytest.fixture(scope="module")
def tiers(tmp_path_factory):
    """The API allows one host more than the worker, as if its name had moved since submission."""
    allowed = "allowed.test"
    settings = {"KOFN_API_KEYS": KEYS, "KOFN_WEBHOOK_ALLOW": f"{allowed},moved.test"}
    with Tiers(tmp_path_factory.mktemp("tiers"), **settings) as running:
        running.add_worker(KOFN_WEBHOOK_ALLOW=allowed)
        running.await_status("/readyz")
        yield running


@pytest.fixture
def ann(tiers):
    return Client(tiers.url, "token-of-ann")


def url_of(receiver, host="allowed.test"):
    return receiver.url.replace("127.0.0.1", host)


def webhook_after(client, job_id, attempts):
    return client.job_when(job_id, lambda job: len(job["webhook"]["attempts"]) >= attempts)[
        "webhook"
    ]


def test_each_owner_has_a_secret_that_verifies_only_its_webhooks(tiers, ann, receiver):
    job = ann.solve(trial(), webhook_url=url_of(receiver) + "?a=b#c", metadata={"part": "Å-17"})
    (webhook,) = receiver.await_webhooks(job["id"])
    secret = ann.get("/v1/webhook-secret").json["secret"]

    event = Webhook(secret).verify(webhook.body, webhook.headers)
    assert (event["type"], event["timestamp"]) == ("job.succeeded", job["finished_at"])
    assert event["data"].keys() == job.keys() - {"problem"}
    assert (event["data"]["result"], event["data"]["metadata"]) == (job["result"], job["metadata"])
    assert webhook.path == "/hook?a=b"
    assert webhook_after(ann, job["id"], 1)["status"] == "delivered"

    settings = {"KOFN_REDIS_URL": tiers.redis.url, "KOFN_API_KEYS": KEYS}
    assert run_kofn("secret", "--owner", "ann", **settings).stdout.strip() == secret
    with pytest.raises(WebhookVerificationError):
        other = run_kofn("secret", "--owner", "bob", **settings).stdout.strip()
        Webhook(other).verify(webhook.body, webhook.headers)


@pytest.mark.parametrize("padding", [19_900, 100_000])
def test_a_large_result_is_left_out(ann, receiver, padding):
    job_id = ann.submit(trial(padding=padding), webhook_url=url_of(receiver))
    assert "result" not in receiver.await_webhooks(job_id)[0].event["data"]


def test_a_redirect_is_a_failure_and_is_retried_under_the_same_id(ann):
    with Receiver([307]) as receiver:
        job_id = ann.submit(trial(), webhook_url=url_of(receiver))
        pending = webhook_after(ann, job_id, 1)
        settled = webhook_after(ann, job_id, 2)
    first, second = receiver.received
    assert first.path == second.path == "/hook"
    assert first.headers["webhook-id"] == second.headers["webhook-id"]
    assert first.headers["webhook-timestamp"] < second.headers["webhook-timestamp"]

    (attempt,) = pending["attempts"]
    due, tried = map(datetime.fromisoformat, (pending["next_attempt_at"], attempt["attempted_at"]))
    assert pending["status"] == "pending" and 3.9 < (due - tried).total_seconds() < 10
    assert [attempt["status_code"] for attempt in settled["attempts"]] == [307, 200]
    assert (settled["status"], settled["next_attempt_at"]) == ("delivered", None)


def test_410_ends_it_until_it_is_sent_again(tiers, ann):
    with Receiver([410]) as receiver:
        job_id = ann.submit(trial(), webhook_url=url_of(receiver))
        webhook = webhook_after(ann, job_id, 1)
        assert (webhook["status"], webhook["next_attempt_at"]) == ("failed", None)

        path = f"/v1/jobs/{job_id}/webhook/resend"
        assert Client(tiers.url, "token-of-bob").post(path).status == 404
        assert ann.post(path).status == 202
        assert webhook_after(ann, job_id, 2)["status"] == "delivered"
    assert tiers.client.metrics()["kofn_webhooks_abandoned_total"] == 1


def test_a_slow_receiver_holds_up_neither_jobs_nor_other_receivers(ann, receiver):
    with Receiver() as slow:
        slow.answering.clear()
        held = [ann.submit(trial(), webhook_url=url_of(slow)) for _ in range(70)]
        receiver.await_webhooks(ann.submit(trial(), webhook_url=url_of(receiver)))
        assert len(slow.received) < len(held)
        slow.answering.set()
        eventually(lambda: all(map(slow.about, held)))


def test_a_backlog_is_sent_whole_and_each_webhook_once(ann, receiver):
    """Cancelling makes all its webhooks due at one moment."""
    jobs = [{"problem": trial(seconds=600), "webhook_url": url_of(receiver)}] * 300
    batch = ann.post("/v1/batches", {"jobs": jobs}).json
    ann.post(f"/v1/batches/{batch['id']}/cancel")
    eventually(lambda: len(receiver.received) == len(jobs))
    assert sorted(one.event["data"]["id"] for one in receiver.received) == sorted(batch["jobs"])


def test_the_address_is_checked_at_submission_and_again_at_delivery(ann, receiver):
    for url in (receiver.url, url_of(receiver, "other.test")):
        reply = ann.post("/v1/jobs", {"problem": trial(), "webhook_url": url})
        assert reply.pointers == ["/webhook_url"]
        assert "KOFN_WEBHOOK_ALLOW" in reply.json["detail"]

    job_id = ann.submit(trial(), webhook_url=url_of(receiver, "moved.test"))
    assert "KOFN_WEBHOOK_ALLOW" in webhook_after(ann, job_id, 1)["attempts"][0]["error"]
    assert receiver.received == []


def test_logs_are_json_with_the_job_id_and_without_secrets(tiers, ann, receiver):
    job_id = ann.submit(trial(), webhook_url=url_of(receiver) + "?key=token-in-url")
    Client(tiers.url, "token-of-nobody").get("/v1/jobs")
    malformed = tiers.client.get("/v1/jobs", {"Authorization Bearer token-of-ann": ""})
    assert (malformed.status, malformed.json["status"]) == (400, 400)

    processes = (tiers.api, *tiers.workers)

    def story():
        entries = (entry for process in processes for entry in process.log_entries)
        return {entry["message"] for entry in entries if entry.get("job_id") == job_id}

    whole = {"job accepted", "job started", "job succeeded", "webhook delivered"}
    eventually(lambda: story() == whole)
    for process in processes:
        assert len(process.log_entries) == len(process.output.splitlines())
        assert "token-" not in process.output and "whsec_" not in process.output

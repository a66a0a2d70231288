"""Many clients at once, over real connections to several API processes."""

import json
import socket
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from tests.support.client import eventually
from tests.support.processes import Tiers
from tests.support.trial_jobs import trial

JSON = {"Content-Type": "application/json"}


@pytest.fixture(scope="module")
def tiers(tmp_path_factory):
    with Tiers(tmp_path_factory.mktemp("tiers")) as running:
        running.add_worker(concurrency=2)
        running.await_status("/readyz")
        yield running


def client_connections(tiers):
    return sum(
        link.status == psutil.CONN_ESTABLISHED and link.laddr.port == tiers.port
        for process in tiers.api.family()
        for link in process.net_connections()
    )


def test_waiting_clients_block_nobody(tiers, tmp_path):
    client = tiers.client
    job_id = client.submit(trial(gate=tmp_path / "gate"))
    with ThreadPoolExecutor(200) as pool:
        waits = [pool.submit(client.finished, job_id) for _ in range(200)]
        eventually(lambda: client_connections(tiers) >= 200)
        assert client.get("/healthz").status == client.get("/readyz").status == 200
        assert client.post("/v1/jobs", {"problem": trial()}, {"Prefer": "wait=60"}).status == 200
        assert not any(wait.done() for wait in waits)
        (tmp_path / "gate").touch()
        assert {wait.result()["status"] for wait in waits} == {"succeeded"}


def test_a_wait_that_runs_out_gives_the_job_as_it_is(tiers):
    reply = tiers.client.post("/v1/jobs", {"problem": trial(seconds=600)}, {"Prefer": "wait=1"})
    assert (reply.status, reply.json["finished_at"]) == (202, None)
    again = tiers.client.get(reply.headers["Location"], {"Prefer": "respond-async, wait=1"})
    assert (again.status, again.json["status"]) == (200, "running")
    tiers.client.request("DELETE", reply.headers["Location"])


def test_one_idempotency_key_makes_one_job_however_it_races(tiers):
    def post(_):
        return tiers.client.post("/v1/jobs", {"problem": trial()}, {"Idempotency-Key": "race"})

    before = tiers.client.metrics()["kofn_jobs_accepted_total"]
    with ThreadPoolExecutor(30) as pool:
        replies = list(pool.map(post, range(30)))
    assert {reply.status for reply in replies} == {202}
    assert len({reply.json["id"] for reply in replies}) == 1
    assert tiers.client.metrics()["kofn_jobs_accepted_total"] == before + 1


def test_metrics_add_up_across_processes(tiers, tmp_path):
    client = tiers.client
    eventually(
        lambda: client.metrics()["kofn_jobs_queued"] + client.metrics()["kofn_jobs_running"] == 0
    )
    before = client.metrics()
    ids = [client.submit(trial(gate=tmp_path / "gate")) for _ in range(5)]
    ids.append(client.submit(trial(then="raise")))
    eventually(lambda: client.metrics()["kofn_jobs_running"] == 2)
    assert client.metrics()["kofn_jobs_queued"] == 4
    assert client.metrics()["kofn_queue_age_seconds"] > 0
    (tmp_path / "gate").touch()
    for job_id in ids:
        client.finished(job_id)

    expected = {
        "kofn_jobs_queued": 0,
        "kofn_jobs_running": 0,
        "kofn_jobs_accepted_total": 6,
        'kofn_jobs_finished_total{kind="trial",status="succeeded"}': 5,
        'kofn_job_errors_total{code="solver_error"}': 1,
        "kofn_job_duration_seconds_count": 6,
        'kofn_job_wait_seconds_bucket{le="262.144"}': 6,
    }
    for after in (client.metrics() for _ in range(6)):
        assert {name: after[name] - before[name] for name in expected} == expected


@pytest.mark.parametrize("closing", [{}, {"Connection": "close"}])
def test_a_body_over_16_mb_is_refused_in_words(tiers, closing):
    declared = tiers.client.post("/v1/jobs", b" " * (17 << 20), JSON | closing)
    chunked = tiers.client.post("/v1/jobs", iter([b" " * (1 << 20)] * 17), JSON | closing)
    for reply in (declared, chunked):
        assert (reply.status, "16 MB" in reply.json["detail"]) == (413, True)


@pytest.mark.parametrize(
    "rest",
    [
        b"Content-Length: 500\r\n\r\nName,Reliability,Cost\nPump,0.9,1",
        b"Transfer-Encoding: chunked\r\n\r\nnot a size\r\n",
    ],
    ids=["cut short", "malformed"],
)
def test_a_broken_body_is_not_half_read(tiers, rest):
    with socket.create_connection(("127.0.0.1", tiers.port)) as link:
        link.sendall(b"POST /v1/imports HTTP/1.1\r\nHost: localhost\r\n" + rest)
        link.shutdown(socket.SHUT_WR)
        assert link.recv(12) == b"HTTP/1.1 400"


def test_large_bodies_at_once_stay_within_a_memory_bound(tiers):
    body = json.dumps({"problem": {"kind": "allocation", "subsystems": [{}] * 3_900_000}}).encode()
    servers = tiers.api.family()[1:]
    with ThreadPoolExecutor(4) as pool:
        posts = [pool.submit(tiers.client.post, "/v1/jobs", body, JSON) for _ in range(4)]
        sizes = []

        def watched_to_the_end():
            sizes.extend(server.memory_info().rss for server in servers)
            return all(post.done() for post in posts)

        eventually(watched_to_the_end)
    assert {post.result().status for post in posts} == {422}
    assert max(sizes) < 700e6


def test_sigterm_answers_the_waiting_clients(tiers):
    job_id = tiers.client.submit(trial(seconds=600))
    with ThreadPoolExecutor(1) as pool:
        wait = pool.submit(tiers.client.get, f"/v1/jobs/{job_id}", {"Prefer": "wait=600"})
        tiers.client.running(job_id)
        eventually(lambda: client_connections(tiers) == 1)
        assert tiers.api.stop() == 0
        assert wait.result().json["status"] == "running"

"""What the service costs and how it scales.

Small jobs: the three-device example, really solved, beside a bare Flask + Celery task that does
nothing (bare_service.py). Each side has its own embedded Redis with the same settings, two
gunicorn processes and two pool processes. A client posts on an open connection and waits for the
result: one client for latency, eight for throughput. The sides take turns, and medians count.
The same jobs are then sent in batches of 500.

Workers: the same batch of CPU-bound jobs on one worker and on two.

Stored jobs: submitting and listing with 1,000 finished jobs in Redis and with 100,000, which are
copies of a real one. Two services hold them, and take turns.
"""

import http.client
import json
import os
import socket
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path
from statistics import median
from string import ascii_uppercase
from typing import Any

from benchmarks.harness import duration, print_table, print_targets, times
from benchmarks.live_service import live_service
from kofn.client import Client
from kofn.core.records import dump
from kofn.formats.examples import example_jobs
from kofn.formats.jobs import load_problem
from schemas.job_documents import to_json
from service.launcher.embedded_redis import embedded_redis
from workers.store.connection import connect
from workers.store.room import Room
from workers.store.steps import Steps
from workers.store.submit import Intake, Quota, Sender, Submission

SMALL = example_jobs()["three-devices"]["problem"]
CPU_BOUND = {
    "kind": "total_cost",
    "model": 5,
    "mission_time": 61_320,
    "failure_loss": 1000,
    "critical_output": 0.5,
    "critical_loss": 400,
    "suppliers": [
        {"name": name, "failure_rate": 1e-5, "full_size_cost": 1} for name in ascii_uppercase
    ],
}
ROUNDS = 5
CLIENTS = 8
BATCH = 1000

Target = tuple[str, str, bool]


def call(link: http.client.HTTPConnection, path: str, problem: Any = None, wait: int = 0) -> Any:
    headers = {"Content-Type": "application/json", "Prefer": f"wait={wait}"}
    body = problem and to_json({"problem": problem})
    link.request("POST" if problem else "GET", path, body, headers)
    response = link.getresponse()
    answer = json.load(response)
    assert response.status < 300 and (not wait or answer["status"] == "succeeded"), answer
    return answer


def latencies(url: str, count: int, path: str, problem: Any = None, wait: int = 0) -> list[float]:
    """The time of each of `count` requests, one after another."""
    seconds = []
    with closing(http.client.HTTPConnection(url.removeprefix("http://"))) as link:
        for _ in range(count):
            started = time.perf_counter()
            call(link, path, problem, wait)
            seconds.append(time.perf_counter() - started)
    return seconds


def job_latency(url: str) -> float:
    return median(latencies(url, 150, "/v1/jobs", SMALL, wait=60))


def jobs_per_second(url: str, problem: Any = SMALL, each: int = 60) -> float:
    started = time.perf_counter()
    with ThreadPoolExecutor(CLIENTS) as pool:
        list(pool.map(lambda _: latencies(url, each, "/v1/jobs", problem, 60), range(CLIENTS)))
    return CLIENTS * each / (time.perf_counter() - started)


def batched_per_second(url: str, count: int = 500) -> float:
    """Until every result is in the client's hands."""
    problems, started = [load_problem(SMALL)] * count, time.perf_counter()
    Client(url).solve_many(problems)
    return count / (time.perf_counter() - started)


def in_turns(
    measure: Callable[[str], float], urls: Sequence[str], rounds: int = ROUNDS
) -> list[float]:
    """The median for each service, after a round to warm up."""
    table = [[measure(url) for url in urls] for _ in range(rounds + 1)]
    return [median(column) for column in zip(*table[1:], strict=True)]


@contextmanager
def fresh_redis() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder, embedded_redis(Path(folder), 2048) as redis:
        yield redis.url


@contextmanager
def bare_service() -> Iterator[str]:
    with ExitStack() as stack:
        environment = {**os.environ, "KOFN_REDIS_URL": stack.enter_context(fresh_redis())}
        listener = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        for command in (
            f"gunicorn benchmarks.bare_service:app --bind fd://{listener.fileno()} --workers 2 "
            f"--threads {CLIENTS} --no-control-socket",
            "celery --app benchmarks.bare_service:queue worker --concurrency 2 "
            "--without-gossip --without-mingle --without-heartbeat",
        ):
            process = subprocess.Popen(
                [sys.executable, "-m", *command.split()],
                env=environment,
                pass_fds=[listener.fileno()],
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            stack.enter_context(process)
            stack.callback(process.terminate)
        yield f"http://127.0.0.1:{listener.getsockname()[1]}"


def small_jobs() -> list[Target]:
    with bare_service() as bare, live_service(workers=2) as kofn:
        waits = in_turns(job_latency, [bare, kofn])
        rates = in_turns(jobs_per_second, [bare, kofn])
        (batched,) = in_turns(batched_per_second, [kofn])
    rows = zip(["Bare Flask + Celery", "kofn"], waits, rates, strict=True)
    print_table(
        ["Small jobs", "Median latency", "Jobs a second"],
        ((name, duration(wait), f"{rate:.0f}") for name, wait, rate in rows),
    )
    slower, share = waits[1] / waits[0], rates[1] / rates[0]
    return [
        ("At least 0.8 of the bare throughput", times(share), share >= 0.8),
        ("Batches give 3× one client", times(batched * waits[1]), batched * waits[1] >= 3),
        ("Batches give 3× eight clients", times(batched / rates[1]), batched >= 3 * rates[1]),
        ("At most 2.5× the bare latency", times(slower), slower <= 2.5),
    ]


def more_workers() -> list[Target]:
    measure = partial(jobs_per_second, problem=CPU_BOUND, each=2)
    with live_service(workers=1) as one, live_service(workers=2) as two:
        rates = in_turns(measure, [one, two], rounds=3)
    print_table(
        ["Workers", "CPU-bound jobs a second"],
        zip([1, 2], (f"{rate:.2f}" for rate in rates), strict=True),
    )
    gain = rates[1] / rates[0]
    return [("Two workers give at least 1.7× one", times(gain), gain >= 1.7)]


def store_finished_jobs(redis_url: str, count: int) -> float:
    """Returns the bytes of Redis's memory that a job takes."""
    redis: Any = connect(redis_url)
    job = Submission(kind="allocation", problem=to_json(SMALL), time_limit_seconds=60)
    Intake(redis, Room(redis)).job(Sender(""), job, Quota(1, 1))
    claim = Steps(redis).claim()
    assert claim is not None
    Steps(redis).succeed(claim.lease, to_json(dump(load_problem(SMALL).solve())))

    before = redis.info("memory")["used_memory"]
    for _ in range(count // BATCH):
        last = redis.incrby("kofn:sequence", BATCH)
        positions = {uuid.uuid4().hex: last - place for place in range(BATCH)}
        batch = redis.pipeline()
        for job_id, position in positions.items():
            batch.copy(f"kofn:job:{claim.lease.job_id}", f"kofn:job:{job_id}")
            batch.hset(f"kofn:job:{job_id}", "position", position)
        batch.zadd("kofn:index:all:", positions).zadd("kofn:index:succeeded:", positions)
        batch.zadd("kofn:expirable", dict.fromkeys(positions, time.time() * 1000)).execute()
    return float(redis.info("memory")["used_memory"] - before) / count


def submit_and_settle(url: str) -> float:
    """The time to a 202. The job is then awaited, so that solving it slows no later request."""
    with closing(http.client.HTTPConnection(url.removeprefix("http://"))) as link:
        started = time.perf_counter()
        job = call(link, "/v1/jobs", SMALL)
        seconds = time.perf_counter() - started
        call(link, f"/v1/jobs/{job['id']}", wait=60)
    return seconds


def stored_jobs() -> list[Target]:
    counts, urls = [1000, 100_000], []
    with ExitStack() as stack:
        for count in counts:
            redis_url = stack.enter_context(fresh_redis())
            size = store_finished_jobs(redis_url, count)
            urls.append(stack.enter_context(live_service(KOFN_REDIS_URL=redis_url)))
        listing = in_turns(
            lambda url: median(latencies(url, 10, "/v1/jobs?status=succeeded")), urls, rounds=40
        )
        submitting = in_turns(submit_and_settle, urls, rounds=200)
    print_table(
        ["Stored jobs", "Submit", "List 50"],
        (
            (f"{count:,}", duration(submit), duration(page))
            for count, submit, page in zip(counts, submitting, listing, strict=True)
        ),
    )
    print(f"A finished three-device job takes {size / 1000:.1f} kB of Redis's memory.\n")
    return [
        (
            f"{name} costs the same with 100,000 jobs (within 25%)",
            times(many / few),
            many < 1.25 * few,
        )
        for name, (few, many) in {"Submitting": submitting, "Listing": listing}.items()
    ]


def main() -> None:
    print_targets(*small_jobs(), *more_workers(), *stored_jobs())


if __name__ == "__main__":
    main()

"""5,000 jobs under random kills: how many are lost?

Redis, the API and two workers run as separate processes, on default settings. While clients submit
jobs, one victim every two seconds or so gets SIGKILL: a pool process, a whole worker, an API
process, the whole API, or Redis. What was killed outright is started again. Two owners
submit: one single jobs, and the other batches of 50. They retry under an idempotency key until they
get a 202. A batch must be wholly there, once.

A job is lost unless it reaches a final state, a webhook for it arrives, every such webhook gives
that same state and time, and any result is the right one.
"""

import http.client
import json
import os
import random
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import chain
from pathlib import Path
from typing import Any

import psutil

from benchmarks.harness import duration, print_table, print_targets
from kofn.formats.examples import example_jobs
from service.launcher.embedded_redis import embedded_redis

JOBS = 5000
CLIENTS = 4
BATCH = 50
# Spreads the jobs over enough time for a few dozen kills.
JOBS_PER_SECOND = 70
PATIENCE_SECONDS = 120
PROBLEM = example_jobs()["three-devices"]["problem"]
RIGHT_UNITS = [1, 2, 2]

Ending = tuple[str, str]


class Deployment:
    def __init__(self, stack: ExitStack) -> None:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        self.redis = stack.enter_context(embedded_redis(folder, 2048))
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.log = stack.enter_context((folder / "service.log").open("ab"))
        self.tiers = {name: self._start(name) for name in ("api", "worker 1", "worker 2")}
        for name in self.tiers:
            stack.callback(self._kill, name)

    def _start(self, name: str) -> psutil.Popen:
        role = f"api --port {self.port}" if name == "api" else "worker --concurrency 2"
        settings = {
            "KOFN_REDIS_URL": self.redis.url,
            "KOFN_WEBHOOK_ALLOW": "127.0.0.1",
            "KOFN_API_KEYS": "singles:singles,batches:batches",
        }
        command = [sys.executable, "-m", "service", *role.split()]
        return psutil.Popen(
            command, env=os.environ | settings, stderr=self.log, stdout=subprocess.DEVNULL
        )

    def _kill(self, name: str) -> None:
        family = [self.tiers[name], *self.tiers[name].children()]
        for process in family:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self.tiers[name].wait()

    def kill_something(self, chance: random.Random) -> str | None:
        """What it was, or None if the choice fell on a process that had not started yet."""
        name = chance.choice([*self.tiers, "worker 1", "worker 2", "redis"])
        if name == "redis":
            self.redis.child.wait_or_kill(0)
            time.sleep(chance.uniform(0, 1))
            self.redis.child.start()
            return "Redis"
        tier = "the API" if name == "api" else "a worker"
        if chance.random() < 0.4:
            self._kill(name)
            time.sleep(0.2)
            self.tiers[name] = self._start(name)
            return f"All of {tier}"
        with suppress(IndexError, psutil.NoSuchProcess):
            chance.choice(self.tiers[name].children()).kill()
            return f"One process of {tier}"
        return None

    def insist(self, path: str, body: Any = None, key: str = "", owner: str = "singles") -> Any:
        """Repeat a request until it is answered with anything but a 503."""
        headers = {
            "Content-Type": "application/json",
            "Idempotency-Key": key,
            "Authorization": f"Bearer {owner}",
        }
        while True:
            link = http.client.HTTPConnection("127.0.0.1", self.port, timeout=30)
            with closing(link), suppress(OSError, http.client.HTTPException):
                link.request("POST" if body else "GET", path, body and json.dumps(body), headers)
                response = link.getresponse()
                if response.status != http.HTTPStatus.SERVICE_UNAVAILABLE:
                    return json.load(response)
            time.sleep(0.1)


@contextmanager
def receiver(endings: dict[str, list[Ending]]) -> Iterator[str]:
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            with suppress(OSError, ValueError):  # The sender may be killed at any moment.
                job = json.loads(self.rfile.read(int(self.headers["Content-Length"])))["data"]
                endings[job["id"]].append((job["status"], job["finished_at"]))
                self.send_response_only(204)
                self.end_headers()

    ThreadingHTTPServer.request_queue_size = 128
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


def is_lost(job: Any, endings: list[Ending]) -> bool:
    if set(endings) != {(job["status"], job.get("finished_at"))}:
        return True
    return bool(job["result"]) and [row["units"] for row in job["result"]["design"]] != RIGHT_UNITS


def main() -> None:
    endings: dict[str, list[Ending]] = defaultdict(list)
    kills: Counter[str | None] = Counter()
    chance = random.Random(1)
    with ExitStack() as stack:
        request = {"problem": PROBLEM, "webhook_url": stack.enter_context(receiver(endings))}
        deployment = Deployment(stack)
        deployment.insist("/readyz")
        started = time.monotonic()

        def submit(number: int) -> dict[str, str]:
            """The owner of each job."""
            time.sleep(max(0.0, started + 2 * number / JOBS_PER_SECOND - time.monotonic()))
            owners = {deployment.insist("/v1/jobs", request, str(number))["id"]: "singles"}
            if number % BATCH == 0:
                batch = deployment.insist(
                    "/v1/batches", {"jobs": [request] * BATCH}, str(number), "batches"
                )
                owners |= dict.fromkeys(batch["jobs"], "batches")
            return owners

        with ThreadPoolExecutor(CLIENTS) as pool:
            submissions = [pool.submit(submit, number) for number in range(JOBS // 2)]
            while not submissions[-1].done():
                time.sleep(chance.uniform(0.5, 3))
                kills[deployment.kill_something(chance)] += 1
        ids = dict(chain.from_iterable(one.result().items() for one in submissions))
        calm = time.monotonic()
        while not all(map(endings.get, ids)) and time.monotonic() < calm + PATIENCE_SECONDS:
            time.sleep(0.2)
        drained = time.monotonic() - calm
        jobs = [deployment.insist(f"/v1/jobs/{job_id}", owner=ids[job_id]) for job_id in ids]

    lost = sum(is_lost(job, endings[job_id]) for job_id, job in zip(ids, jobs, strict=True))
    print_table(["Killed", "Times"], sorted((name, n) for name, n in kills.items() if name))
    print_table(
        ["Jobs", "Count"],
        [
            ("Accepted", len(set(ids))),
            *Counter(str(job["status"]).capitalize() for job in jobs).items(),
            ("Started more than once", sum(job.get("attempts", 0) > 1 for job in jobs)),
            ("Webhook came more than once", sum(len(seen) > 1 for seen in endings.values())),
            ("Stored twice for one key", len(endings.keys() - set(ids))),
        ],
    )
    print(f"The last webhook came {duration(drained)} after the last kill.\n")
    print_targets((f"None of {JOBS:,} jobs is lost", f"{lost} lost", lost == 0))


if __name__ == "__main__":
    main()

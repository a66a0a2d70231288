"""5,000 jobs under random kills, with a backup and a restore in the middle: how many are lost?

Redis, the API and two workers run as separate processes, on default settings. While clients submit
jobs, one victim every two seconds or so gets SIGKILL: a pool process, a whole worker, an API
process, the whole API, or Redis. What was killed outright is started again. Two owners
submit: one single jobs, and the other batches of 50. They retry under an idempotency key until they
get a 202. A batch must be wholly there, once.

Half way, both workers are killed, so that work piles up while the clients go on. A backup is taken,
a tenth of the jobs so far are deleted, and the backup is restored as the workers start again.

A job is lost unless it reaches a final state, a webhook for it arrives, every such webhook gives
that same state and time, and any result is the right one. A batch must end with counts that
add up, and no sooner than its jobs.
"""

import http.client
import json
import os
import random
import socket
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from itertools import chain
from pathlib import Path
from typing import Any

import psutil

from benchmarks.harness import duration, print_table, print_targets
from benchmarks.webhooks import receiver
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
WORKERS = ("worker 1", "worker 2")
KOFN = (sys.executable, "-m", "service")

Ending = tuple[str, str]


class Deployment:
    def __init__(self, stack: ExitStack) -> None:
        self.folder = folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        self.redis = stack.enter_context(embedded_redis(folder, 2048))
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.log = stack.enter_context((folder / "service.log").open("ab"))
        self.tiers = {name: self._start(name) for name in ("api", *WORKERS)}
        for name in self.tiers:
            stack.callback(self._kill, name)

    @property
    def _environment(self) -> dict[str, str]:
        return os.environ | {
            "KOFN_REDIS_URL": self.redis.url,
            "KOFN_WEBHOOK_ALLOW": "127.0.0.1",
            "KOFN_API_KEYS": "singles:singles,batches:batches",
        }

    def _start(self, name: str) -> psutil.Popen:
        role = f"api --port {self.port}" if name == "api" else "worker --concurrency 2"
        return psutil.Popen(
            [*KOFN, *role.split()],
            env=self._environment,
            stderr=self.log,
            stdout=subprocess.DEVNULL,
        )

    def _run(self, command: str) -> str:
        """Return what `kofn backup` or `kofn restore` says."""
        arguments = [*KOFN, command, str(self.folder / "jobs.gz")]
        return subprocess.check_output(
            arguments, env=self._environment, stderr=subprocess.STDOUT, text=True
        ).strip()

    def back_up_delete_and_restore(self, accepted: Callable[[], dict[str, str]]) -> str:
        """Return what happened, in words. `accepted` gives the owner of each job so far."""
        for name in WORKERS:
            self._kill(name)
        time.sleep(3)
        doomed = list(accepted().items())[::10]
        backed_up, unfinished = self._run("backup"), 0
        for job_id, owner in doomed:
            unfinished += not self.insist(f"/v1/jobs/{job_id}", owner=owner)["finished_at"]
            self.insist(f"/v1/jobs/{job_id}", owner=owner, method="DELETE")
        self.tiers |= {name: self._start(name) for name in WORKERS}
        deleted = f"Deleted {len(doomed)}, of which {unfinished} were unfinished."
        return f"{backed_up} {deleted} {self._run('restore')}"

    def _kill(self, name: str) -> None:
        family = [self.tiers[name], *self.tiers[name].children()]
        for process in family:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self.tiers[name].wait()

    def kill_something(self, chance: random.Random) -> str | None:
        """What it was, or None if the choice fell on a process that had not started yet."""
        name = chance.choice([*self.tiers, *WORKERS, "redis"])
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

    def insist(
        self,
        path: str,
        body: Any = None,
        key: str = "",
        owner: str = "singles",
        method: str = "GET",
    ) -> Any:
        """Repeat a request until it is answered with anything but a 503."""
        headers = {
            "Content-Type": "application/json",
            "Idempotency-Key": key,
            "Authorization": f"Bearer {owner}",
        }
        while True:
            link = http.client.HTTPConnection("127.0.0.1", self.port, timeout=30)
            with closing(link), suppress(OSError, http.client.HTTPException):
                link.request("POST" if body else method, path, body and json.dumps(body), headers)
                response = link.getresponse()
                if response.status != http.HTTPStatus.SERVICE_UNAVAILABLE:
                    return json.loads(response.read() or "null")
            time.sleep(0.1)


def is_lost(job: Any, endings: list[Ending]) -> bool:
    if set(endings) != {(job["status"], job.get("finished_at"))}:
        return True
    return bool(job["result"]) and [row["units"] for row in job["result"]["design"]] != RIGHT_UNITS


def is_unsound(batch: Any, jobs: dict[str, Any]) -> bool:
    """Return whether its counts or its end disagree with the jobs that it still holds."""
    own = [jobs[job_id] for job_id in batch["jobs"] if jobs[job_id].get("batch")]
    counts = batch["counts"]
    return not (
        (sum(counts.values()), counts["succeeded"]) == (BATCH, len(own))
        and min(counts.values()) >= 0
        and all((job["finished_at"] or "never") <= (batch["finished_at"] or "") for job in own)
    )


def main() -> None:
    endings: dict[str, list[Ending]] = defaultdict(list)
    kills: Counter[str | None] = Counter()
    batch_ids: list[str] = []
    chance, middle = random.Random(1), ""
    with ExitStack() as stack:
        url = stack.enter_context(
            receiver(lambda job: endings[job["id"]].append((job["status"], job["finished_at"])))
        )
        request = {"problem": PROBLEM, "webhook_url": url}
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
                batch_ids.append(batch["id"])
            return owners

        def accepted() -> dict[str, str]:
            done = (one.result().items() for one in submissions if one.done())
            return dict(chain.from_iterable(done))

        with ThreadPoolExecutor(CLIENTS) as pool:
            submissions = [pool.submit(submit, number) for number in range(JOBS // 2)]
            while not submissions[-1].done():
                time.sleep(chance.uniform(0.5, 3))
                kills[deployment.kill_something(chance)] += 1
                if not middle and submissions[JOBS // 4].done():
                    middle = deployment.back_up_delete_and_restore(accepted)
        ids = accepted()
        calm = time.monotonic()
        while not all(map(endings.get, ids)) and time.monotonic() < calm + PATIENCE_SECONDS:
            time.sleep(0.2)
        drained = time.monotonic() - calm
        jobs = [deployment.insist(f"/v1/jobs/{job_id}", owner=ids[job_id]) for job_id in ids]
        batches = [deployment.insist(f"/v1/batches/{one}", owner="batches") for one in batch_ids]

    by_id = dict(zip(ids, jobs, strict=True))
    lost = sum(is_lost(job, endings[job_id]) for job_id, job in by_id.items())
    unsound = sum(is_unsound(batch, by_id) for batch in batches)
    print_table(["Killed", "Times"], sorted((name, n) for name, n in kills.items() if name))
    print_table(
        ["Jobs", "Count"],
        [
            ("Accepted", len(set(ids))),
            *Counter(str(job["status"]).capitalize() for job in jobs).items(),
            (
                "Restored after their batch had ended",
                sum(ids[one] == "batches" and not by_id[one].get("batch") for one in ids),
            ),
            ("Started more than once", sum(job.get("attempts", 0) > 1 for job in jobs)),
            ("Webhook came more than once", sum(len(seen) > 1 for seen in endings.values())),
            ("Stored twice for one key", len(endings.keys() - set(ids))),
        ],
    )
    print(f"Half way: {middle}")
    print(f"The last webhook came {duration(drained)} after the last kill.\n")
    print_targets(
        (f"None of {JOBS:,} jobs is lost", f"{lost} lost", lost == 0),
        (f"All {len(batches)} batches add up", f"{unsound} do not", unsound == 0),
    )


if __name__ == "__main__":
    main()

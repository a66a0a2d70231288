"""Does the rate of webhooks fall with the backlog, and does a slow receiver hold up others?

One worker sends them to a receiver on loopback that answers at once. A batch is cancelled, which
makes all its jobs' webhooks due at one moment, and the time runs from there to the last arrival.
The smaller backlogs are repeated before and after the largest, and medians count.

Then another receiver, which never answers, is owed the largest backlog, and the smallest is sent
to the healthy one again.
"""

import json
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from statistics import median
from typing import Any

from benchmarks.harness import print_table, print_targets, times
from benchmarks.live_service import live_service
from benchmarks.service import SMALL, fresh_redis
from schemas.job_documents import to_json
from workers.store.connection import connect
from workers.store.jobs import Jobs
from workers.store.room import Room
from workers.store.submit import Intake, Quota, Sender, Submission

BACKLOGS = (100, 1000, 100, 10_000, 100, 1000, 100)
PATIENCE_SECONDS = 120


@contextmanager
def receiver(on_record: Callable[[Any], object]) -> Iterator[str]:
    """Yield the address of a receiver that passes on the job or batch of each webhook."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            with suppress(OSError, ValueError):  # The sender may be killed at any moment.
                on_record(json.loads(self.rfile.read(int(self.headers["Content-Length"])))["data"])
                self.send_response_only(204)
                self.end_headers()

    ThreadingHTTPServer.request_queue_size = 128
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


def make_due(redis_url: str, count: int, url: str) -> None:
    redis = connect(redis_url)
    job = Submission(
        kind="allocation", problem=to_json(SMALL), time_limit_seconds=60, webhook_url=url
    )
    batch, _ = Intake(redis, Room(redis)).batch(
        Sender(""), [job] * count, Quota(10**6, 10**6), None
    )
    Jobs(redis).cancel(batch, "", "batch")


def per_second(redis_url: str, count: int) -> float:
    arrivals: dict[str, float] = {}
    with receiver(lambda job: arrivals.setdefault(job["id"], time.monotonic())) as url:
        make_due(redis_url, count, url)
        started = time.monotonic()
        while len(arrivals) < count:
            if time.monotonic() > started + PATIENCE_SECONDS:
                return len(arrivals) / PATIENCE_SECONDS
            time.sleep(0.05)
    return count / (max(arrivals.values()) - started)


def main() -> None:
    smallest, largest = min(BACKLOGS), max(BACKLOGS)
    with (
        fresh_redis() as redis_url,
        live_service(KOFN_REDIS_URL=redis_url, KOFN_WEBHOOK_ALLOW="127.0.0.1"),
        socket.create_server(("127.0.0.1", 0)) as silent,
    ):
        runs = [(count, per_second(redis_url, count)) for count in BACKLOGS]
        make_due(redis_url, largest, f"http://127.0.0.1:{silent.getsockname()[1]}/")
        beside = median(per_second(redis_url, smallest) for _ in range(5))
    rates = {count: median(rate for one, rate in runs if one == count) for count in BACKLOGS}
    print_table(
        ["Webhooks due", "Sent a second"],
        [
            *((f"{count:,}", f"{rate:.0f}") for count, rate in rates.items()),
            (f"{smallest:,}, behind {largest:,} for a silent receiver", f"{beside:.0f}"),
        ],
    )
    kept, shared = min(rates.values()) / rates[smallest], beside / rates[smallest]
    print_targets(
        ("A backlog keeps at least 0.8 of the rate", times(kept), kept >= 0.8),
        ("A silent receiver leaves others at least 0.8 of it", times(shared), shared >= 0.8),
    )


if __name__ == "__main__":
    main()

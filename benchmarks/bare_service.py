"""The least that Flask and Celery can do: queue a task that does nothing, and wait for it.

This is the yardstick in `benchmarks.service`. It validates nothing and survives no fault.
"""

import os
from typing import Any

from celery import Celery
from flask import Flask

from workers.broker import broker_settings

_BROKER_URL = broker_settings(os.environ["KOFN_REDIS_URL"])["broker_url"]

queue = Celery("bare", broker=_BROKER_URL, backend=_BROKER_URL)
app = Flask("bare")


@queue.task(name="nothing")  # type: ignore[untyped-decorator]
def nothing() -> None:
    pass


@app.post("/v1/jobs")
def submit() -> dict[str, Any]:
    return {"status": "succeeded", "result": nothing.delay().get(timeout=60)}

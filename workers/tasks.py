"""The Celery tasks. One is enough, since the store and not the message says what is to be done."""

import signal
from functools import cache
from typing import Any

from billiard.process import current_process
from celery import shared_task

from workers.broker import TASK, Broker, celery_app
from workers.runner import Runner
from workers.store.connection import connect
from workers.store.room import Room
from workers.store.steps import Steps


@shared_task(name=TASK, bind=True)  # type: ignore[untyped-decorator]
def run_next_step(task: Any) -> None:
    """Claim the steps whose turn it is, if any, solve them, and store what came of each."""
    # Process managers signal every process, but when a solver stops is the watchdog's say.
    usual = signal.signal(signal.SIGTERM, signal.SIG_IGN)
    try:
        _runner(task.app).run_steps()
    finally:
        signal.signal(signal.SIGTERM, usual)


@cache
def _runner(app: Any) -> Runner:
    """That of this pool process, from the two settings that `Worker` adds to its app."""
    # Fresh clients, because a thread may have held a lock of the inherited ones at the fork.
    settings = app.conf.kofn_settings
    redis = connect(settings.redis_url)
    broker = Broker(celery_app(settings.redis_url), redis)
    steps = Steps(redis, Room(redis, settings.redis_memory_mb << 20), settings.lease_seconds)
    return Runner(steps, broker, app.conf.kofn_slots[current_process().index])

"""Puts a worker together: a Celery pool of solvers, and the threads that look after jobs."""

import os
import signal
import socket
import uuid
from contextlib import suppress
from typing import Any

from celery.app import trace
from celery.worker import state
from redis import RedisError

from workers import sweeper, warm_up, watchdog
from workers.broker import Broker, celery_app
from workers.celery_parts import CarefulPool, PromptConsumer, leave_logging_to_kofn
from workers.periodic import Periodic
from workers.settings import Settings
from workers.slots import shared_slots
from workers.store import notices
from workers.store.connection import connect
from workers.store.health import Health
from workers.store.jobs import Jobs
from workers.store.outbox import Outbox
from workers.store.steps import Steps
from workers.store.upgrade import Upgrade
from workers.webhooks.courier import Courier

_ANNOUNCE_SECONDS = 2.0
_LAST_WEBHOOKS_SECONDS = 1.0


class Worker:
    def __init__(self, settings: Settings, concurrency: int) -> None:
        self._settings = settings
        self._name = f"{socket.gethostname()}-{os.getpid()}-{uuid.uuid4().hex[:6]}"
        redis_url = settings.required_redis_url()
        self._redis = redis = connect(redis_url)
        self._slots = shared_slots(concurrency)
        self._app = celery_app(redis_url)
        self._app.conf.update(
            imports=["workers.tasks"], kofn_settings=settings, kofn_slots=self._slots
        )
        self._health = Health(redis)
        jobs, broker = Jobs(redis), Broker(self._app, redis)
        steps = Steps(redis, lease_seconds=settings.lease_seconds)
        self._watchdog = watchdog.Watchdog(self._slots, steps, broker, settings.job_memory_mb << 20)
        self._courier = Courier(
            jobs, Outbox(redis, settings.webhook_secret), settings.webhook_allow
        )
        sweep = sweeper.Sweeper(jobs, steps, broker, settings.retention_days * 86_400).sweep
        self._chores = [
            Periodic("watchdog", self._watchdog.patrol, watchdog.INTERVAL_SECONDS),
            Periodic("sweeper", sweep, sweeper.INTERVAL_SECONDS),
            Periodic("announcer", lambda: self._health.announce(self._name), _ANNOUNCE_SECONDS),
            Periodic("upgrade", Upgrade(redis).carry_on, sweeper.INTERVAL_SECONDS),
            self._courier.rounds,
        ]

    def run(self) -> int:
        """Work until SIGTERM or SIGINT, and return the exit status."""
        self._health.check_at_start()
        warm_up.import_solvers()
        warm_up.build_schemas()
        warm_up.calm_garbage_collector()

        trace.setup_worker_optimizations(self._app, self._name)
        leave_logging_to_kofn()
        pool = self._app.WorkController(
            hostname=self._name,
            concurrency=len(self._slots),
            consumer_cls=PromptConsumer,
            pool_cls=CarefulPool,
            ready_callback=self._start_chores,
            without_gossip=True,
            without_mingle=True,
            without_heartbeat=True,
        )
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, self._begin_shutdown)
        try:
            pool.start()
        finally:
            self._finish_shutdown()
        return int(pool.exitcode or 0)

    def _start_chores(self, _consumer: Any) -> None:
        for chore in self._chores:
            chore.start()
        notices.listen(self._redis, notices.WEBHOOK_DUE, lambda _: self._courier.rounds.nudge())

    def _begin_shutdown(self, *_: Any) -> None:
        state.should_stop = 0  # Celery's warm shutdown, with this exit status.
        self._watchdog.shut_down_within(self._settings.shutdown_grace_seconds)

    def _finish_shutdown(self) -> None:
        for chore in self._chores:
            chore.stop()
        self._watchdog.shut_down_within(0)
        with suppress(RedisError):
            self._health.withdraw(self._name)
            self._watchdog.patrol()
        self._courier.finish(_LAST_WEBHOOKS_SECONDS)

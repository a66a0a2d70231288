"""The Celery app. Its one message is a wake-up: "claim the next step".

The store says what that step is. So messages are interchangeable: a surplus one does nothing, and
a lost one shows as a broker queue shorter than the store's.
"""

import logging
import ssl
from typing import Any
from urllib.parse import quote

from celery import Celery
from kombu.entity import Queue
from kombu.exceptions import KombuError
from redis import ReadOnlyError, Redis, RedisError
from redis.connection import parse_url

from workers.store.connection import TIMEOUT_SECONDS

TASK = "kofn.run_next_step"
QUEUE = "kofn:wakeups"

# A solver that is woken goes on while there is work, so one for each is enough.
_MOST_AT_ONCE = 64

logger = logging.getLogger(__name__)


def celery_app(redis_url: str) -> Any:
    """An app that can send wake-ups. A worker adds `workers.tasks` to it."""
    app = Celery("kofn")
    app.conf.update(
        **broker_settings(redis_url),
        broker_transport_options={
            # Leases do the work of acknowledgements.
            "ack_emulation": False,
            "priority_steps": [0],
            "socket_timeout": TIMEOUT_SECONDS,
            "socket_connect_timeout": TIMEOUT_SECONDS,
            "max_retries": 0,
        },
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        task_default_queue=QUEUE,
        # Declaring it would write a key outside `kofn:`, which an ACL or a full Redis refuses.
        task_queues=[Queue(QUEUE, routing_key=QUEUE, no_declare=True)],  # type: ignore[no-untyped-call]
        task_ignore_result=True,
        task_publish_retry=False,
        worker_disable_prefetch=True,
        worker_enable_prefetch_count_reduction=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_remote_control=False,
        # Pool processes inherit warm modules and the shared slots.
        worker_pool_start_method="fork",
        # In kB. A process that a large job has swollen is replaced, which returns the memory.
        worker_max_memory_per_child=512_000,
        worker_proc_alive_timeout=30,
    )
    return app


def broker_settings(redis_url: str) -> dict[str, Any]:
    """Celery's spelling of a redis-py address. Left to itself, Celery checks no certificate."""
    parts = parse_url(redis_url)  # type: ignore[no-untyped-call]
    user, password = (quote(parts.get(name, ""), safe="") for name in ("username", "password"))
    login = f"{user}:{password}@" if password else ""
    database = parts.get("db", 0)
    if redis_url.startswith("unix:"):
        return {"broker_url": f"redis+socket://{login}{parts['path']}?virtual_host={database}"}
    host = parts.get("host", "localhost")
    host = f"[{host}]" if ":" in host else host
    settings: dict[str, Any] = {
        "broker_url": f"redis://{login}{host}:{parts.get('port', 6379)}/{database}"
    }
    if redis_url.startswith("rediss:"):
        given = {name: value for name, value in parts.items() if name.startswith("ssl_")}
        settings["broker_use_ssl"] = {"ssl_cert_reqs": ssl.CERT_REQUIRED, **given}
    return settings


class Broker:
    def __init__(self, app: Any, redis: Redis) -> None:
        self._app = app
        self._redis = redis

    def wake(self, count: int = 1) -> None:
        """Never raises: the steps are stored, and a sweeper sends what is missing."""
        try:
            with self._app.producer_or_acquire() as producer:
                try:
                    for _ in range(min(count, _MOST_AT_ONCE)):
                        self._app.send_task(TASK, ignore_result=True, producer=producer)
                except (KombuError, ReadOnlyError):
                    producer.connection.collect()  # After a failover it leads to a replica.
                    raise
        except (KombuError, RedisError, OSError) as error:
            logger.warning("could not wake a worker", extra={"error": str(error)})

    def top_up(self, waiting_steps: int) -> None:
        """Replace lost wake-ups. A queue that is merely long gets none."""
        queued: Any = self._redis.llen(QUEUE)
        self.wake(min(waiting_steps, _MOST_AT_ONCE) - queued)

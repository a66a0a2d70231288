"""Hears from Redis the moment that something happens, so that nobody has to poll fast.

Notices are lost while the connection is down. Whoever listens also looks now and then.
"""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from redis import Redis, RedisError

JOB_ENDED = "kofn:ended"
WEBHOOK_DUE = "kofn:webhooks"

_QUIET_SECONDS = 10
_RECONNECT_SECONDS = 0.5


def listen(redis: Redis, channel: str, on_notice: Callable[[str], None]) -> None:
    """From now on, call `on_notice` with each job id that is published, in another thread."""

    def run() -> None:
        while True:
            with suppress(RedisError, OSError):
                _relay(redis, channel, on_notice)
            time.sleep(_RECONNECT_SECONDS)

    threading.Thread(target=run, name=channel, daemon=True).start()


def _relay(redis: Redis, channel: str, on_notice: Callable[[str], None]) -> None:
    client: Any = redis
    with client.pubsub() as subscription:
        subscription.subscribe(channel)
        while True:
            message = subscription.get_message(timeout=_QUIET_SECONDS)
            if message is None:
                subscription.ping()  # Brings out a connection that died without a word.
            elif message["type"] == "message":
                on_notice(message["data"].decode())

"""The parts of a Celery worker that kofn replaces, to recover from faults quickly and surely.

Celery has no setting for either, so both override its internals. pyproject.toml therefore caps its
version, and tests/workers/test_celery_parts.py fails if an override stops taking effect.
"""

import time
import warnings
from typing import Any

from billiard.util import get_logger
from celery import signals
from celery.concurrency.asynpool import AsynPool
from celery.concurrency.prefork import TaskPool
from celery.exceptions import CPendingDeprecationWarning
from celery.worker import state
from celery.worker.consumer import Consumer
from redis import RedisError

_RECONNECT_SECONDS = 0.5


class PromptConsumer(Consumer):  # type: ignore[misc]
    """Reconnects as soon as Redis is back."""

    def ensure_connected(self, conn: Any) -> Any:
        # Celery's own pauses grow to 30 s, which is the whole allowance for recovery.
        while True:
            state.maybe_shutdown()
            try:
                conn.ensure_connection(max_retries=0, reraise_as_library_errors=False)
            except (RedisError, OSError):
                time.sleep(_RECONNECT_SECONDS)
            else:
                self.first_connection_attempt = False
                # A wake-up is not worth putting back, or dumping to a file when that fails.
                conn.default_channel.do_restore = False
                return conn


class _CarefulProcesses(AsynPool):  # type: ignore[misc]
    def _event_process_exit(self, hub: Any, proc: Any) -> None:
        # This also fires just before a process can be reaped, and for a live one that inherited a
        # dead one's descriptor. Celery would stop watching it, and crash at the next reconnection.
        if proc.exitcode is not None:
            super()._event_process_exit(hub, proc)


class CarefulPool(TaskPool):  # type: ignore[misc]
    """Keeps watching a process until it has really ended."""

    Pool = _CarefulProcesses


def leave_logging_to_kofn() -> None:
    """Send what Celery and its pool log to the handler of `workers.logs`."""
    # Any receiver of this signal keeps Celery from installing handlers of its own.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    get_logger().propagate = True
    warnings.simplefilter("ignore", CPendingDeprecationWarning)

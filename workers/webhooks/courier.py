"""Empties the outbox, in threads of the worker's main process, so that no solver waits for it."""

import logging
import random
import threading
import time
from collections import Counter
from http import HTTPStatus

from redis import RedisError

from schemas.job_documents import WebhookAttempt, WebhookStatus
from workers.addresses import AddressGuard
from workers.periodic import Periodic
from workers.store.jobs import Jobs, NoSuchJob
from workers.store.outbox import Delivery, Outbox
from workers.webhooks.sending import MOST_BODY_BYTES, batch_event_body, event_body, send

_MINUTE, _HOUR = 60, 3600
RETRY_SECONDS = (
    *(5, 15, 45),
    *(2 * _MINUTE, 10 * _MINUTE, 30 * _MINUTE),
    *(2 * _HOUR, 6 * _HOUR, 12 * _HOUR, 24 * _HOUR),
)
_JITTER = 0.2
_MOST_IN_FLIGHT = 64
_INTERVAL_SECONDS = 0.5

logger = logging.getLogger(__name__)


def what_follows(attempt: WebhookAttempt, earlier_failures: int) -> tuple[WebhookStatus, float]:
    """The webhook's status after this attempt and, if that is pending, the seconds to the next."""
    if attempt.error is None:
        return "delivered", 0
    if attempt.status_code == HTTPStatus.GONE or earlier_failures >= len(RETRY_SECONDS):
        return "failed", 0
    return "pending", RETRY_SECONDS[earlier_failures] * random.uniform(1 - _JITTER, 1 + _JITTER)


class Courier:
    def __init__(self, jobs: Jobs, outbox: Outbox, guard: AddressGuard) -> None:
        self._jobs = jobs
        self._outbox = outbox
        self._guard = guard
        self._in_flight: dict[threading.Thread, str] = {}
        self.rounds = Periodic("courier", self._dispatch, _INTERVAL_SECONDS)

    def finish(self, seconds: float) -> None:
        """Give the open deliveries this long. Another worker repeats those that are cut short."""
        self.rounds.stop()
        deadline = time.monotonic() + seconds
        for thread in self._in_flight.copy():
            thread.join(max(0.0, deadline - time.monotonic()))

    def _dispatch(self) -> None:
        receivers = Counter(self._in_flight.copy().values())
        for delivery in self._outbox.claim(_MOST_IN_FLIGHT - receivers.total(), receivers):
            thread = threading.Thread(target=self._carry, args=[delivery], daemon=True)
            self._in_flight[thread] = delivery.receiver
            thread.start()

    def _carry(self, delivery: Delivery) -> None:
        about = {"job_id": delivery.job_id}
        try:
            self._deliver(delivery)
        except NoSuchJob:
            logger.info("webhook dropped with its deleted job", extra=about)
        except RedisError as error:
            logger.warning("webhook will be repeated", extra={**about, "error": str(error)})
        except Exception:
            logger.exception("webhook delivery raised", extra=about)
        finally:
            del self._in_flight[threading.current_thread()]
            self.rounds.nudge()

    def _deliver(self, delivery: Delivery) -> None:
        record_id, owner = delivery.job_id, delivery.owner
        if self._jobs.is_batch(record_id, owner):
            batch = self._jobs.batch(record_id, owner)
            webhook, body = batch.webhook, batch_event_body(batch)
        else:
            summary, result = self._jobs.outcome(record_id, owner, MOST_BODY_BYTES)
            webhook, body = summary.webhook, event_body(summary, result)
        assert webhook is not None
        attempt = send(
            webhook.url,
            body,
            message_id=f"msg_{record_id}",
            secret=self._outbox.secret(delivery.owner),
            guard=self._guard,
        )
        status, retry_seconds = what_follows(attempt, delivery.failures)
        self._outbox.record(record_id, attempt, status, retry_seconds)
        if attempt.error:
            about = {"job_id": record_id, "error": attempt.error, "webhook_status": status}
            logger.warning("webhook attempt failed", extra=about)
        else:
            logger.info("webhook delivered", extra={"job_id": record_id})

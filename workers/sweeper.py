"""Finds what has been dropped, and clears what has expired. Every worker runs one."""

import logging
import math
import time

from workers.broker import Broker
from workers.store.jobs import Jobs
from workers.store.steps import Steps

INTERVAL_SECONDS = 1.0

logger = logging.getLogger(__name__)


class Sweeper:
    def __init__(self, jobs: Jobs, steps: Steps, broker: Broker, retention_seconds: float) -> None:
        self._jobs = jobs
        self._steps = steps
        self._broker = broker
        self._retention_seconds = retention_seconds
        # After an outage every lease looks lapsed. Its holder gets this long to renew it.
        self._settling_seconds = steps.lease_seconds / 4
        self._last_contact = -math.inf
        self._in_contact_since = math.inf

    def sweep(self) -> None:
        """Delete expired jobs, queue the steps whose leases lapsed, and replace lost wake-ups."""
        if expired := self._jobs.expire(self._retention_seconds):
            logger.info("jobs expired", extra={"count": expired})
        if self._contact_seconds() > self._settling_seconds:
            for job_id in self._steps.reclaim():
                logger.warning("a lease lapsed", extra={"job_id": job_id})
        self._broker.top_up(self._steps.waiting())

    def _contact_seconds(self) -> float:
        """For how long sweeps have been reaching Redis without a break."""
        now = time.time()  # Unlike the monotonic clock, this one shows that a laptop slept.
        if abs(now - self._last_contact) > 2 * self._settling_seconds:
            self._in_contact_since = now
        self._last_contact = now
        return now - self._in_contact_since

"""Watches a worker's pool processes: renews their leases, and stops those that must stop."""

import logging
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import psutil

from schemas.job_documents import JobError
from workers import errors
from workers.broker import Broker
from workers.slots import Slot
from workers.store.steps import Lease, Renewal, Steps

INTERVAL_SECONDS = 0.2
# A solver that is asked to stop gets this long to do so, which keeps a cancel under two seconds.
_STOP_SECONDS = 1.0
# After its time limit a solver still has to put its best answer together.
_OVERRUN_SECONDS = 15.0

logger = logging.getLogger(__name__)


@dataclass
class _Watch:
    """What is known about one running step."""

    lease: Lease
    slot: Slot
    awake_at: float = field(default_factory=time.monotonic)
    kill_at: float = math.inf
    verdict: JobError | None = None
    dead: bool = False
    best: bytes = b""
    """What the store was last told of the best design."""


class Watchdog:
    def __init__(
        self, slots: Sequence[Slot], steps: Steps, broker: Broker, memory_limit_bytes: int
    ) -> None:
        self._slots = slots
        self._steps = steps
        self._broker = broker
        self._memory_limit_bytes = memory_limit_bytes
        self._frozen_seconds = steps.lease_seconds * 2 / 3
        self._hand_back_at = math.inf
        self._watches: dict[Lease, _Watch] = {}

    def shut_down_within(self, seconds: float) -> None:
        """Hand back whatever is still running after this long."""
        self._hand_back_at = min(self._hand_back_at, time.monotonic() + seconds)
        for slot in self._slots:
            slot.is_closing = True

    def patrol(self) -> None:
        """Look once at every running step: enforce its limits, then tell the store how it is."""
        # A verdict stays until the store has heard it, even if its slot has a new process.
        watches = {lease: watch for lease, watch in self._watches.items() if watch.verdict}
        for slot in self._slots:
            if lease := slot.lease():
                watches[lease] = self._watches.get(lease) or _Watch(lease, slot)
        self._watches = watches
        # Limits come first because they must hold while Redis is down.
        for watch in watches.values():
            if not watch.dead:
                self._enforce_limits(watch)
        for watch in watches.values():
            self._tell_store(watch)

    def _enforce_limits(self, watch: _Watch) -> None:
        now = time.monotonic()
        try:
            process = psutil.Process(watch.slot.pid)
            status, size = process.status(), process.memory_info().rss
            if watch.slot.lease() != watch.lease:
                return
            if status != psutil.STATUS_STOPPED:
                watch.awake_at = now
            if size > self._memory_limit_bytes:
                watch.verdict = errors.OUT_OF_MEMORY
            elif now > watch.slot.deadline + _OVERRUN_SECONDS:
                watch.verdict = errors.OVERRAN
            due = min(
                watch.kill_at,
                watch.awake_at + self._frozen_seconds,
                self._hand_back_at + _STOP_SECONDS,
            )
            if watch.verdict or now > due or status == psutil.STATUS_ZOMBIE:
                watch.dead = True
                process.kill()
        except psutil.NoSuchProcess:
            watch.dead = True

    def _tell_store(self, watch: _Watch) -> None:
        lease, stopping = watch.lease, self._hand_back_at < math.inf
        if verdict := watch.verdict:
            if self._steps.fail(lease, verdict):
                logger.warning("job failed", extra={"job_id": lease.job_id, "error": verdict.code})
            watch.verdict = None
        elif time.monotonic() > self._hand_back_at or (watch.dead and stopping):
            self._requeue(self._steps.hand_back, lease, "job handed back")
            self._ask_to_stop(watch)
        elif watch.dead:
            self._requeue(self._steps.lose, lease, "a solver's process died")
        else:
            self._renew(watch)

    def _renew(self, watch: _Watch) -> None:
        lease, slot, best = watch.lease, watch.slot, watch.slot.best
        # The slot may have gone on to another owner's job.
        is_news = best != watch.best and slot.lease() == lease
        renewal = self._steps.renew(lease, slot.progress, best if is_news else b"")
        watch.best = best
        if not renewal:
            self._ask_to_stop(watch)
        elif renewal is Renewal.FINISH:
            slot.ask_to_finish(lease)

    def _requeue(self, how: Callable[[Lease], bool], lease: Lease, message: str) -> None:
        if how(lease):
            logger.warning(message, extra={"job_id": lease.job_id})
            self._broker.wake()

    def _ask_to_stop(self, watch: _Watch) -> None:
        watch.slot.ask_to_stop(watch.lease)
        watch.kill_at = min(watch.kill_at, time.monotonic() + _STOP_SECONDS)

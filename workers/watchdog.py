"""Watches a worker's pool processes: renews their leases, and stops those that must stop."""

import logging
import math
import time
from collections.abc import Callable, Sequence

import psutil

from schemas.job_documents import JobError
from workers import errors
from workers.broker import Broker
from workers.slots import Slot
from workers.store.steps import Lease, Steps

INTERVAL_SECONDS = 0.2
# A solver that is asked to stop gets this long to do so, which keeps a cancel under two seconds.
_STOP_SECONDS = 1.0
# After its time limit a solver still has to put its best answer together.
_OVERRUN_SECONDS = 15.0

logger = logging.getLogger(__name__)


class Watchdog:
    def __init__(
        self, slots: Sequence[Slot], steps: Steps, broker: Broker, memory_limit_bytes: int
    ) -> None:
        self._slots = slots
        self._steps = steps
        self._broker = broker
        self._memory_limit_bytes = memory_limit_bytes
        self._hand_back_at = math.inf
        self._kill_at: dict[Lease, float] = {}
        self._verdicts: dict[Lease, JobError] = {}

    def shut_down_within(self, seconds: float) -> None:
        """Hand back whatever is still running after this long."""
        self._hand_back_at = min(self._hand_back_at, time.monotonic() + seconds)

    def patrol(self) -> None:
        held = {lease: slot for slot in self._slots if (lease := slot.lease())}
        self._kill_at = {lease: at for lease, at in self._kill_at.items() if lease in held}
        self._verdicts = {lease: why for lease, why in self._verdicts.items() if lease in held}
        # Limits come first because they must hold while Redis is down.
        processes = {lease: self._enforce_limits(slot, lease) for lease, slot in held.items()}
        for lease, slot in held.items():
            self._tell_store(slot, lease, processes[lease])

    def _enforce_limits(self, slot: Slot, lease: Lease) -> str:
        """Kill the process if it is due, and return its psutil status."""
        now = time.monotonic()
        try:
            process = psutil.Process(slot.pid)
            if process.memory_info().rss > self._memory_limit_bytes:
                self._verdicts[lease] = errors.OUT_OF_MEMORY
            elif now > slot.deadline + _OVERRUN_SECONDS:
                self._verdicts[lease] = errors.OVERRAN
            kill_at = min(self._kill_at.get(lease, math.inf), self._hand_back_at + _STOP_SECONDS)
            if (lease in self._verdicts or now > kill_at) and slot.lease() == lease:
                process.kill()
            return str(process.status())
        except psutil.NoSuchProcess:
            return str(psutil.STATUS_DEAD)

    def _tell_store(self, slot: Slot, lease: Lease, status: str) -> None:
        dead = status in (psutil.STATUS_DEAD, psutil.STATUS_ZOMBIE)
        about = {"job_id": lease.job_id}
        if verdict := self._verdicts.get(lease):
            if self._steps.fail(lease, verdict):
                logger.warning("job failed", extra={**about, "error": verdict.code})
        elif time.monotonic() > self._hand_back_at or (dead and self._hand_back_at < math.inf):
            self._requeue(self._steps.hand_back, lease, "job handed back")
            self._ask_to_stop(slot, lease)
        elif dead:
            self._requeue(self._steps.lose, lease, "a solver's process died")
        elif status != psutil.STATUS_STOPPED and not self._steps.renew(lease, slot.progress):
            self._ask_to_stop(slot, lease)

    def _requeue(self, how: Callable[[Lease], bool], lease: Lease, message: str) -> None:
        if how(lease):
            logger.warning(message, extra={"job_id": lease.job_id})
            self._broker.wake()

    def _ask_to_stop(self, slot: Slot, lease: Lease) -> None:
        slot.ask_to_stop(lease)
        self._kill_at.setdefault(lease, time.monotonic() + _STOP_SECONDS)

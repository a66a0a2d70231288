"""Memory shared between a worker and its pool processes: one slot each, saying what it runs.

A solver deep in native code can neither renew its lease nor stop itself. The worker does both for
it, and the solver's `Control` costs a memory access instead of a call to Redis.
"""

import ctypes
import math
import mmap
import os
import time
from collections.abc import Sequence

from workers.store.steps import Lease

MOST_BEST_BYTES = 500_000


class Slot(ctypes.Structure):
    """A pool process writes what it runs and how far it is. The worker writes when to stop."""

    _fields_ = (
        ("pid", ctypes.c_int64),
        ("_number", ctypes.c_int64),
        ("_stopped_number", ctypes.c_int64),
        ("_finishing_number", ctypes.c_int64),
        ("is_closing", ctypes.c_bool),
        ("_job_id", ctypes.c_char * 32),
        ("_step", ctypes.c_char * 16),
        ("deadline", ctypes.c_double),
        ("_started", ctypes.c_double),
        ("_reported", ctypes.c_double),
        ("_best_edition", ctypes.c_int64),
        ("_best", ctypes.c_char * (MOST_BEST_BYTES + 1)),
    )

    def occupy(self, lease: Lease, seconds: float) -> None:
        self._number = 0
        self.pid = os.getpid()
        self._job_id = lease.job_id.encode()
        self._step = lease.step.encode()
        self._started = time.monotonic()
        self.deadline = self._started + seconds
        self._reported = 0.0
        self.report_best(b"")
        # Written last, so that a reader never pairs it with the previous step.
        self._number = lease.number

    def lift_deadline(self) -> None:
        """The solver has returned, and what remains may have to wait for Redis."""
        self.deadline = math.inf

    def vacate(self) -> None:
        self._number = 0

    def lease(self) -> Lease | None:
        """That of the running step, or None if there is none or it is just changing."""
        number = self._number
        lease = Lease(self._job_id.decode(), self._step.decode(), number)
        return lease if number and number == self._number else None

    def ask_to_stop(self, lease: Lease) -> None:
        self._stopped_number = lease.number

    def asked_to_stop(self) -> bool:
        return bool(self._stopped_number == self._number)

    def ask_to_finish(self, lease: Lease) -> None:
        self._finishing_number = lease.number

    def asked_to_finish(self) -> bool:
        return bool(self._finishing_number == self._number)

    def report(self, progress: float) -> None:
        self._reported = progress

    @property
    def progress(self) -> float:
        """A search that cannot tell how far it is still ends at its time limit."""
        spent = (time.monotonic() - self._started) / max(self.deadline - self._started, 1e-3)
        return float(max(self._reported, min(spent, 0.99)))

    def report_best(self, best: bytes) -> None:
        """The edition is odd while the text is being written."""
        self._best_edition |= 1
        self._best = best
        self._best_edition += 1

    @property
    def best(self) -> bytes:
        """The best design so far, as JSON; empty if there is none or it is just changing."""
        edition, best = self._best_edition, bytes(self._best)
        return best if edition % 2 == 0 and edition == self._best_edition else b""


def shared_slots(count: int) -> Sequence[Slot]:
    """Slots that processes forked from now on share with this one."""
    return list((Slot * count).from_buffer(mmap.mmap(-1, count * ctypes.sizeof(Slot))))

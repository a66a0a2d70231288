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


class Slot(ctypes.Structure):
    """A pool process writes what it runs and how far it is. The worker writes when to stop."""

    _fields_ = (
        ("pid", ctypes.c_int64),
        ("_number", ctypes.c_int64),
        ("_stopped_number", ctypes.c_int64),
        ("_job_id", ctypes.c_char * 32),
        ("_step", ctypes.c_char * 16),
        ("deadline", ctypes.c_double),
        ("progress", ctypes.c_double),
    )

    def occupy(self, lease: Lease, seconds: float) -> None:
        self._number = 0
        self.pid = os.getpid()
        self._job_id = lease.job_id.encode()
        self._step = lease.step.encode()
        self.deadline = time.monotonic() + seconds
        self.progress = 0.0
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

    def report(self, progress: float) -> None:
        self.progress = progress


def shared_slots(count: int) -> Sequence[Slot]:
    """Slots that processes forked from now on share with this one."""
    return list((Slot * count).from_buffer(mmap.mmap(-1, count * ctypes.sizeof(Slot))))

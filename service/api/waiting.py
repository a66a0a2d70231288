"""`Prefer: wait=N` (RFC 7240): holds a request until its job ends."""

import re
import threading
import time
from collections.abc import Callable

from redis import Redis

from kofn.formats.jobs import LONGEST_JOB_SECONDS
from workers.store import notices

MOST_WAITING = 400
"""In each API process. The server has more threads than this, which keeps it answering."""

_LOOK_AGAIN_SECONDS = 1.0
_WAIT = re.compile(r'(?:^|[,;])\s*wait\s*=\s*"?([0-9]+(?:\.[0-9]+)?)"?\s*(?:[;,]|$)', re.IGNORECASE)


def preferred_wait(header: str) -> float:
    """The seconds that a Prefer header asks for. The RFC has other preferences ignored."""
    found = _WAIT.search(header)
    return min(float(found[1]), LONGEST_JOB_SECONDS) if found else 0.0


class Endings:
    """One subscription to Redis for all the waiting requests of a process."""

    def __init__(self, redis: Redis) -> None:
        self._redis = redis
        self._waiting: dict[threading.Event, str] = {}
        self._is_closing: Callable[[], bool] = lambda: False

    def listen(self, is_closing: Callable[[], bool]) -> None:
        """Call in each serving process, after the fork. Once it is closing, no request waits."""
        self._is_closing = is_closing
        notices.listen(self._redis, notices.JOB_ENDED, self._wake)

    def wait(self, job_id: str, seconds: float, is_over: Callable[[], bool]) -> None:
        """Return when the job ends, the time is up, or `is_over` says that there is no point."""
        if len(self._waiting) >= MOST_WAITING:
            return
        deadline = time.monotonic() + seconds
        ended = threading.Event()
        self._waiting[ended] = job_id
        try:
            while not self._is_closing() and not is_over():
                left = deadline - time.monotonic()
                if left <= 0 or ended.wait(min(left, _LOOK_AGAIN_SECONDS)):
                    return
        finally:
            del self._waiting[ended]

    def _wake(self, job_id: str) -> None:
        for ended, awaited in self._waiting.copy().items():
            if awaited == job_id:
                ended.set()

"""How much more the store may hold.

Redis says now and then how much memory it uses, and the scripts count every byte stored in between.
A *ceiling* is a limit on that count, so that many writers at once cannot pass it together.
"""

import math
import time
from typing import Any, NamedTuple

from redis import Redis, ResponseError

FOR_EXTRAS = 0.65
"""Of Redis's memory: for drawings, and for the results of an owner who is past their quota."""
FOR_JOBS = 0.8
FOR_RESULTS = 0.95

_FRESH_SECONDS = 0.5
NO_CEILING = 2**52


class _Reading(NamedTuple):
    taken_at: float
    limit: int
    used: int
    stored: int


def server_info(redis: Redis, *sections: str) -> dict[str, Any]:
    """Empty where the server does not allow INFO."""
    try:
        info: Any = redis.info(*sections)
    except ResponseError:
        return {}
    return dict(info)


class Room:
    def __init__(self, redis: Redis, assumed_limit: int = 0) -> None:
        """`assumed_limit` is in bytes, for a server that does not say."""
        self._redis, self._assumed_limit = redis, assumed_limit
        self._last = _Reading(-math.inf, 0, 0, 0)

    @property
    def limit(self) -> int:
        """In bytes, or 0 for none."""
        return self._reading().limit

    def ceiling(self, share: float) -> int:
        _, limit, used, stored = self._reading()
        return stored + round(share * limit) - used if limit else NO_CEILING

    def has(self, size: int, share: float) -> bool:
        return self._reading().stored + size <= self.ceiling(share)

    def forget(self) -> None:
        """After a refusal, so that the next request sees at once any room that is made."""
        self._last = self._last._replace(taken_at=-math.inf)

    def _reading(self) -> _Reading:
        if time.monotonic() > self._last.taken_at + _FRESH_SECONDS:
            counted: Any = self._redis.hget("kofn:counters", "stored")
            stored, info = int(counted or 0), server_info(self._redis, "memory")
            # As Redis itself does, leave out the buffers of its log and its replicas.
            used = info.get("used_memory", stored) - info.get("mem_not_counted_for_evict", 0)
            limit = info.get("maxmemory", self._assumed_limit)
            self._last = _Reading(time.monotonic(), limit, used, stored)
        return self._last

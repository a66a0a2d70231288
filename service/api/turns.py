"""A few places at which owners take turns, however many requests each has waiting."""

import math
import threading
from collections import Counter, deque
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count

from service.api.errors import retry_later


class Turns:
    """A free place goes to the owner whose last turn is longest ago, for their oldest request.

    A request gets a 503 if its owner has `most_waiting` already, or if its patience runs out.
    """

    def __init__(
        self,
        places: int,
        *,
        places_each: float = math.inf,
        most_waiting: float = math.inf,
        patience_seconds: float | None = None,
    ) -> None:
        self._places, self._places_each = places, places_each
        self._most_waiting, self._patience_seconds = most_waiting, patience_seconds
        self._lock = threading.Lock()
        self._waiting: dict[str, deque[threading.Event]] = {}
        self._held: Counter[str] = Counter()
        self._last_turn: dict[str, int] = {}
        self._numbers = count()

    @contextmanager
    def of(self, owner: str) -> Iterator[None]:
        """Hold a place for this owner."""
        called = threading.Event()
        with self._lock:
            line = self._waiting.setdefault(owner, deque())
            if len(line) >= self._most_waiting:
                raise retry_later(
                    503, "too many of your requests are in hand; try again shortly", 5
                )
            line.append(called)
            self._fill_places()
        try:
            if not called.wait(self._patience_seconds):
                raise retry_later(503, "too many requests are in hand; try again shortly", 10)
            yield
        finally:
            with self._lock:
                if called.is_set():
                    self._held[owner] -= 1
                    self._fill_places()
                else:
                    line.remove(called)

    def _fill_places(self) -> None:
        while self._held.total() < self._places:
            ready = [
                owner
                for owner, line in self._waiting.items()
                if line and self._held[owner] < self._places_each
            ]
            if not ready:
                return
            owner = min(ready, key=lambda one: self._last_turn.get(one, -1))
            self._held[owner] += 1
            self._last_turn[owner] = next(self._numbers)
            self._waiting[owner].popleft().set()

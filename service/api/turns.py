"""A lock at which owners take turns, however many requests each has waiting."""

import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count

from service.api.errors import retry_later

_MOST_WAITING_EACH = 32


class Turns:
    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._waiting: dict[int, str] = {}
        self._last_turn: dict[str, int] = {}
        self._numbers, self._is_taken = count(), False

    @contextmanager
    def of(self, owner: str) -> Iterator[None]:
        with self._changed:
            if Counter(self._waiting.values())[owner] >= _MOST_WAITING_EACH:
                raise retry_later(
                    503, "too many reports and imports are in hand; try again shortly", 5
                )
            self._waiting[ticket := next(self._numbers)] = owner
            self._changed.wait_for(lambda: not self._is_taken and self._next() == ticket)
            del self._waiting[ticket]
            self._is_taken, self._last_turn[owner] = True, next(self._numbers)
        try:
            yield
        finally:
            with self._changed:
                self._is_taken = False
                self._changed.notify_all()

    def _next(self) -> int:
        """The oldest ticket of the owner whose last turn is longest ago."""
        return min(self._waiting, key=lambda ticket: self._last_turn.get(self._waiting[ticket], -1))

"""A thread that does one chore again and again, whatever goes wrong."""

import logging
import threading
from collections.abc import Callable

from redis import RedisError

logger = logging.getLogger(__name__)


class Periodic(threading.Thread):
    def __init__(self, name: str, chore: Callable[[], None], seconds: float) -> None:
        super().__init__(name=name, daemon=True)
        self._chore = chore
        self._seconds = seconds
        self._nudged = threading.Event()
        self._stopping = False
        self._redis_was_down = False

    def run(self) -> None:
        while not self._stopping:
            self._try_chore()
            self._nudged.wait(self._seconds)
            self._nudged.clear()

    def nudge(self) -> None:
        """Do the chore now."""
        self._nudged.set()

    def stop(self) -> None:
        self._stopping = True
        self.nudge()

    def _try_chore(self) -> None:
        try:
            self._chore()
        except RedisError as error:
            if not self._redis_was_down:
                logger.warning(
                    "Redis is unavailable", extra={"chore": self.name, "error": str(error)}
                )
            self._redis_was_down = True
        except Exception:
            logger.exception("a chore raised", extra={"chore": self.name})
        else:
            self._redis_was_down = False

"""Reads request bodies within a bound on memory, however many arrive at once."""

import shutil
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from werkzeug.exceptions import ClientDisconnected

from service.api.errors import retry_later

_IN_MEMORY_BYTES = 1 << 20
_PATIENCE_SECONDS = 30


class BodyReader:
    """Parsing holds the GIL, so more at once would take no less time, and many times the memory."""

    def __init__(self) -> None:
        self._small_turns = threading.Semaphore(128)
        self._medium_turns = threading.Semaphore(8)
        self._large_turn = threading.Semaphore(1)

    @contextmanager
    def read(self, stream: IO[bytes], declared_size: int | None) -> Iterator[bytes]:
        """The content, for as long as it takes to parse. A large one awaits its turn on disk."""
        with tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES) as spool:
            shutil.copyfileobj(stream, spool, 1 << 18)
            if spool.tell() < (declared_size or 0):
                raise ClientDisconnected
            with self.turn(spool.tell()):
                spool.seek(0)
                yield spool.read()

    @contextmanager
    def turn(self, size: int) -> Iterator[None]:
        """For holding so many bytes in memory."""
        turn = self._turn_for(size)
        if not turn.acquire(timeout=_PATIENCE_SECONDS):
            raise retry_later(503, "too many requests are being read; try again shortly", 10)
        try:
            yield
        finally:
            turn.release()

    def _turn_for(self, size: int) -> threading.Semaphore:
        if size > _IN_MEMORY_BYTES:
            return self._large_turn
        return self._medium_turns if size > _IN_MEMORY_BYTES // 16 else self._small_turns

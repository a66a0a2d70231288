"""Reads request bodies within a bound on memory, however many arrive at once."""

import shutil
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from service.api.errors import retry_later

_SMALL_BYTES = 1 << 20
_PATIENCE_SECONDS = 30

# Parsing holds the GIL, so more at once would take no less time, and many times the memory.
_small_turns = threading.Semaphore(8)
_large_turn = threading.Semaphore(1)


@contextmanager
def whole_body(stream: IO[bytes]) -> Iterator[bytes]:
    """The content, for as long as it takes to parse. A large one waits for its turn on disk."""
    with tempfile.SpooledTemporaryFile(_SMALL_BYTES) as spool:
        shutil.copyfileobj(stream, spool, 1 << 18)
        turn = _large_turn if spool.tell() > _SMALL_BYTES else _small_turns
        if not turn.acquire(timeout=_PATIENCE_SECONDS):
            raise retry_later(503, "too many large requests are being read; try again shortly", 10)
        try:
            spool.seek(0)
            yield spool.read()
        finally:
            turn.release()

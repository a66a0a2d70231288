"""Reads request bodies within a bound on memory, however many arrive at once."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from flask import request
from werkzeug.exceptions import ClientDisconnected

from service.api.turns import Turns

_IN_MEMORY_BYTES = 1 << 20
_PATIENCE_SECONDS = 30


@contextmanager
def spooled_body() -> Iterator[IO[bytes]]:
    """Yield the request's whole body, as a file at its end. A large one is on disk."""
    with tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES) as spool:
        shutil.copyfileobj(request.stream, spool, 1 << 18)
        if spool.tell() < (request.content_length or 0):
            raise ClientDisconnected
        yield spool


class BodyReader:
    """Parsing holds the GIL, so more at once would take no less time, and many times the memory."""

    def __init__(self) -> None:
        self._small, self._medium, self._large = (
            Turns(places, patience_seconds=_PATIENCE_SECONDS) for places in (128, 8, 1)
        )

    @contextmanager
    def read(self, owner: str) -> Iterator[bytes]:
        """Yield the request's body in its owner's turn, which lasts while it is parsed."""
        with spooled_body() as spool, self._turns_for(spool.tell()).of(owner):
            spool.seek(0)
            yield spool.read()

    def _turns_for(self, size: int) -> Turns:
        if size > _IN_MEMORY_BYTES:
            return self._large
        return self._medium if size > _IN_MEMORY_BYTES // 16 else self._small

"""Files that the library is asked to read."""

import os
from pathlib import Path
from typing import NamedTuple

from kofn.core.faults import Fault, InvalidProblem


def read_file(path: str | os.PathLike[str]) -> bytes:
    """A file that cannot be read is a fault of the input, like any other."""
    try:
        return Path(path).read_bytes()
    except (OSError, ValueError) as error:
        why = getattr(error, "strerror", None) or error
        detail = f"{os.fspath(path)!r} cannot be read ({why}); give the path of a file"
        raise InvalidProblem([Fault((), detail)]) from error


class File(NamedTuple):
    name: str
    """As messages call it."""
    content: bytes
    path: Path | None = None
    """None for one that was uploaded or piped in."""

    @classmethod
    def at(cls, path: str | os.PathLike[str]) -> "File":
        return cls(Path(path).name, read_file(path), Path(path))

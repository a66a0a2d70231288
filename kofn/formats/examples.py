"""The example jobs, which a wheel carries along."""

import json
from functools import cache
from pathlib import Path
from typing import Any

_PACKAGED = Path(__file__).with_name("packaged_examples")
_IN_CHECKOUT = Path(__file__).parents[2] / "examples"


@cache
def example_jobs() -> dict[str, dict[str, Any]]:
    """Each job by its file's name, without `.json`. Its `metadata.title` says what it shows."""
    folder = _IN_CHECKOUT if not _PACKAGED.is_dir() else _PACKAGED
    return {path.stem: json.loads(path.read_bytes()) for path in sorted(folder.glob("*.json"))}

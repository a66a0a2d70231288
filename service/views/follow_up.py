"""Small further problems that a plot needs solved, such as a frontier nobody asked for."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

from kofn.control import Control, OutOfTime
from kofn.faults import InvalidProblem
from schemas.registry import load_problem
from service.views.summary import Json

SECONDS = 2.0

Answer = TypeVar("Answer")

# These run in the API's process. One at a time keeps its memory within that of one solve.
_TURN = threading.Lock()


def follow_up(problem: Json, work: Callable[[Any, Control], Answer]) -> Answer | None:
    """What `work` makes of the loaded problem; None if that is invalid or there is no time."""
    if not _TURN.acquire(timeout=2 * SECONDS):
        return None
    try:
        return work(load_problem(problem), Control(SECONDS))
    except (InvalidProblem, OutOfTime):
        return None
    finally:
        _TURN.release()

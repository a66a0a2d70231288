"""Small further problems that a plot needs solved, such as a frontier nobody asked for."""

from collections.abc import Callable
from typing import Any, TypeVar

from kofn.core.control import Control, OutOfTime, TooLarge
from kofn.core.faults import InvalidProblem
from kofn.formats.jobs import load_problem
from kofn.reports.pieces.summary import Json

SECONDS = 3.0

Answer = TypeVar("Answer")


def follow_up(problem: Json, work: Callable[[Any, Control], Answer]) -> Answer | None:
    """What `work` makes of the loaded problem; None if it is invalid, too large or too slow."""
    try:
        return work(load_problem(problem), Control(SECONDS))
    except (InvalidProblem, OutOfTime, TooLarge):
        return None

"""How a caller limits, stops and watches a solver."""

import copy
import itertools
import math
import time
from collections.abc import Callable
from typing import Any, Literal

EndedBy = Literal["time_limit", "stop", "size_limit"]

ENDINGS: dict[EndedBy, str] = {
    "time_limit": "time ran out",
    "stop": "the job was stopped on request",
    "size_limit": "a limit on size was reached",
}


class Cancelled(Exception):
    """The caller asked the solver to stop."""


class OutOfTime(Exception):
    """The time limit passed, and this kind of problem has no partial answer to give."""


class TooLarge(Exception):
    """An exact computation would pass its memory bound. Solvers catch it and settle for less."""


class Control:
    """A time limit, a way to cancel and a progress callback, all optional.

    Once `stopped` is true, the solver ends as at its time limit. Early in a long allocation,
    `on_design` gets a result with the best design so far, and `on_best` its objective, bound and
    gap. The others are called often, so should be cheap.
    """

    def __init__(
        self,
        time_limit_seconds: float = math.inf,
        *,
        cancelled: Callable[[], bool] | None = None,
        on_progress: Callable[[float], None] | None = None,
        stopped: Callable[[], bool] | None = None,
        on_best: Callable[[float, float | None, float | None], None] | None = None,
        on_design: Callable[[Any], None] | None = None,
    ) -> None:
        self.now: Callable[[], float] = time.monotonic
        self._start = self.now()
        self._deadline = self._start + time_limit_seconds
        self._cancelled = cancelled
        self._on_progress = on_progress
        self._stopped, self._deadline_if_stopped = stopped, -math.inf
        self.on_best, self.on_design = on_best, on_design

    @property
    def remaining_seconds(self) -> float:
        deadline = self._deadline
        if self._stopped is not None and self._stopped():
            deadline = min(deadline, self._deadline_if_stopped)
        return max(0.0, deadline - self.now())

    def expired(self) -> bool:
        """Whether it is time to return the best answer so far. Raises `Cancelled`."""
        if self._cancelled is not None and self._cancelled():
            raise Cancelled
        return not self.remaining_seconds

    def check(self) -> None:
        """Like `expired`, for work that is useless unless finished. Raises `OutOfTime`."""
        if self.expired():
            raise OutOfTime

    def interruption(self) -> EndedBy:
        """Return what cut short some work that ends only when `expired`."""
        return "stop" if self._stopped is not None and self._stopped() else "time_limit"

    def ended_by(self) -> EndedBy:
        """Return what ended a search that has just come back with no proof.

        A search keeps some time in hand, so only one with most of it left has met another limit.
        """
        has_time = self.remaining_seconds >= (self._deadline - self._start) / 2 > 0
        return "size_limit" if has_time else self.interruption()

    def report(self, fraction: float) -> None:
        """Say how much of the work is done, from 0 to 1."""
        if self._on_progress is not None:
            self._on_progress(min(1.0, max(0.0, fraction)))

    def phase(self, start: float, end: float, seconds: float = math.inf) -> "Control":
        """The control for a step that covers progress `start` to `end` and at most `seconds`."""
        step = copy.copy(self)
        step._start = self.now()
        step._deadline = min(self._deadline, step._start + seconds)
        if self._on_progress is not None:
            step._on_progress = lambda fraction: self.report(start + (end - start) * fraction)
        return step

    def without_progress(self, seconds: float = math.inf) -> "Control":
        """The control for a side step, which takes at most `seconds` and moves no progress bar."""
        step = self.phase(0, 1, seconds)
        step._on_progress = None
        return step

    def with_at_least(self, seconds: float) -> "Control":
        """The control for a step without which there would be no answer at all."""
        step = copy.copy(self)
        step._deadline_if_stopped = self.now() + seconds
        step._deadline = max(self._deadline, step._deadline_if_stopped)
        return step


def counted_control(seconds: float, tick: float) -> Control:
    """Return a control whose clock moves on by `tick` each time that it is read, and only then.

    So work under it ends at the same place on any machine, however busy.
    """
    control = Control()
    control.now = itertools.count(0.0, tick).__next__
    control._start, control._deadline = 0.0, seconds
    return control

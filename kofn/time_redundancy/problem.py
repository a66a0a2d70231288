"""The time-redundancy problem: its fields, joined to their checks and their solver."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar

from kofn.core.control import Control
from kofn.core.faults import Fault
from kofn.core.problem import Problem
from kofn.time_redundancy.checks import time_redundancy_faults
from kofn.time_redundancy.result import TimeRedundancyResult
from kofn.time_redundancy.spec import TimeRedundancySpec


@dataclass(frozen=True, kw_only=True)
class TimeRedundancy(Problem[TimeRedundancyResult], TimeRedundancySpec):
    """How likely a task is to succeed when there is time to spare, or how much time it needs.

    >>> job = TimeRedundancy(scheme="uninterrupted", task_time=30, window=100, mtbf=40)
    >>> round(job.solve().reliability, 4)
    0.9679
    """

    kind: ClassVar[str] = "time_redundancy"

    def _faults(self) -> Iterable[Fault]:
        return time_redundancy_faults(self)

    def _solve(self, control: Control) -> TimeRedundancyResult:
        from kofn.time_redundancy.solver import solve

        return solve(self, control)

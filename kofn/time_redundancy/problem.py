"""The time-redundancy problem: the faults between its fields, and the way to its solver."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import ClassVar

from kofn.core.between_fields import exactly_one
from kofn.core.control import Control
from kofn.core.faults import Fault, show
from kofn.core.problem import Problem
from kofn.time_redundancy.result import TimeRedundancyResult
from kofn.time_redundancy.spec import TimeRedundancySpec

_SCHEME_FIELDS = {
    "uninterrupted": ("task_time",),
    "cumulative": ("task_time", "mttr"),
    "tolerated_outage": ("max_outage", "mttr"),
}


@dataclass(frozen=True, kw_only=True)
class TimeRedundancy(Problem[TimeRedundancyResult], TimeRedundancySpec):
    """How likely a task is to succeed when there is time to spare, or how much time it needs.

    >>> job = TimeRedundancy(scheme="uninterrupted", task_time=30, window=100, mtbf=40)
    >>> round(job.solve().reliability, 4)
    0.9679
    """

    kind: ClassVar[str] = "time_redundancy"

    def _faults(self) -> Iterable[Fault]:
        yield from exactly_one(self, "failure_rate", "mtbf")
        yield from _goal_faults(self)
        yield from _scheme_faults(self)

    def _solve(self, control: Control) -> TimeRedundancyResult:
        from kofn.time_redundancy.solver import solve

        return solve(self, control)


def _scheme_faults(problem: TimeRedundancySpec) -> Iterator[Fault]:
    scheme = f"the scheme {show(problem.scheme)}"
    for name in ("task_time", "mttr", "max_outage"):
        given, needed = getattr(problem, name) is not None, name in _SCHEME_FIELDS[problem.scheme]
        if needed and not given:
            yield Fault((name,), f"{name} is missing, but {scheme} needs it")
        elif given and not needed:
            yield Fault((name,), f"{name} plays no part in {scheme}; remove it")


def _goal_faults(problem: TimeRedundancySpec) -> Iterator[Fault]:
    if problem.scheme != "tolerated_outage":
        yield from exactly_one(problem, "window", "target")
    elif problem.target is not None:
        yield Fault(
            ("target",),
            "target asks for the shortest window, but under 'tolerated_outage' a shorter "
            "window is always safer; give window instead",
        )
    elif problem.window is None:
        yield Fault(("window",), "window is missing, but the scheme 'tolerated_outage' needs it")
    if problem.target is not None:
        for fault in exactly_one(problem.target, "reliability", "unreliability"):
            yield fault.under("target")

"""The time-redundancy problem."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import ClassVar, Literal

from kofn.control import Control
from kofn.faults import Fault, show
from kofn.field_rules import exactly_one
from kofn.limits import NonNegative, Positive, Probability
from kofn.problem import Problem
from kofn.time_redundancy.result import TimeRedundancyResult

_SCHEME_FIELDS = {
    "uninterrupted": ("task_time",),
    "cumulative": ("task_time", "mttr"),
    "tolerated_outage": ("max_outage", "mttr"),
}


@dataclass(frozen=True, kw_only=True)
class WindowTarget:
    """How likely success must be. Give exactly one field."""

    reliability: Probability | None = None
    unreliability: Probability | None = None
    """Keeps its precision when tiny."""


@dataclass(frozen=True, kw_only=True)
class TimeRedundancy(Problem[TimeRedundancyResult]):
    """How likely a task is to succeed when there is time to spare, or how much time it needs.

    >>> job = TimeRedundancy(scheme="uninterrupted", task_time=30, window=100, mtbf=40)
    >>> round(job.solve().reliability, 4)
    0.9679
    """

    kind: ClassVar[str] = "time_redundancy"

    scheme: Literal["uninterrupted", "cumulative", "tolerated_outage"]
    """A failure restarts the task at once; pauses it for a repair; or is harmless if brief."""
    window: Positive | None = None
    """The time available. All times and rates share one unit."""
    target: WindowTarget | None = None
    """In place of `window`: find the shortest. Not for `tolerated_outage`."""
    failure_rate: NonNegative | None = None
    """Failures per unit of working time."""
    mtbf: Positive | None = None
    """In place of `failure_rate`."""
    task_time: Positive | None = None
    """The working time that the task needs. For `uninterrupted` and `cumulative`."""
    mttr: Positive | None = None
    """The mean of an exponential repair time. For `cumulative` and `tolerated_outage`."""
    max_outage: NonNegative | None = None
    """The longest outage that does no harm. For `tolerated_outage`."""

    def _faults(self) -> Iterable[Fault]:
        yield from exactly_one(self, "failure_rate", "mtbf")
        yield from self._goal_faults()
        scheme = f"the scheme {show(self.scheme)}"
        for name in ("task_time", "mttr", "max_outage"):
            given, needed = getattr(self, name) is not None, name in _SCHEME_FIELDS[self.scheme]
            if needed and not given:
                yield Fault((name,), f"{name} is missing, but {scheme} needs it")
            elif given and not needed:
                yield Fault((name,), f"{name} plays no part in {scheme}; remove it")

    def _goal_faults(self) -> Iterator[Fault]:
        if self.scheme != "tolerated_outage":
            yield from exactly_one(self, "window", "target")
        elif self.target is not None:
            yield Fault(
                ("target",),
                "target asks for the shortest window, but under 'tolerated_outage' a shorter "
                "window is always safer; give window instead",
            )
        elif self.window is None:
            yield Fault(
                ("window",), "window is missing, but the scheme 'tolerated_outage' needs it"
            )
        if self.target is not None:
            for fault in exactly_one(self.target, "reliability", "unreliability"):
                yield fault.under("target")

    def _solve(self, control: Control) -> TimeRedundancyResult:
        from kofn.time_redundancy.solver import solve

        return solve(self, control)

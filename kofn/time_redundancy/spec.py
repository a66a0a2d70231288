"""The fields of a time-redundancy problem."""

from dataclasses import dataclass
from typing import Literal

from kofn.core.limits import NonNegative, Probability, Time, TimeOrZero


@dataclass(frozen=True, kw_only=True)
class WindowTarget:
    """How likely success must be. Give exactly one field."""

    reliability: Probability | None = None
    """The least chance of success."""
    unreliability: Probability | None = None
    """The greatest chance of failure. Keeps its precision when tiny."""


@dataclass(frozen=True, kw_only=True)
class TimeRedundancySpec:
    """The fields of `TimeRedundancy`."""

    scheme: Literal["uninterrupted", "cumulative", "tolerated_outage"]
    """A failure restarts the task at once; pauses it for a repair; or is harmless if brief."""
    window: Time | None = None
    """The time available. All times and rates share one unit."""
    target: WindowTarget | None = None
    """In place of `window`: find the shortest. Not for `tolerated_outage`."""
    failure_rate: NonNegative | None = None
    """Failures per unit of working time."""
    mtbf: Time | None = None
    """Mean time between failures, in place of `failure_rate`."""
    task_time: Time | None = None
    """The working time that the task needs. For `uninterrupted` and `cumulative`."""
    mttr: Time | None = None
    """The mean of an exponential repair time. For `cumulative` and `tolerated_outage`."""
    max_outage: TimeOrZero | None = None
    """The longest outage that does no harm. For `tolerated_outage`."""

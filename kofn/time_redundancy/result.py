"""The answer to a time-redundancy problem."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from kofn.core.problem import Result


@dataclass(frozen=True, kw_only=True)
class WindowPoint:
    """The chance of success in a window of some length."""

    window: float
    reliability: float
    unreliability: float


@dataclass(frozen=True, kw_only=True)
class TimeRedundancyResult(Result):
    """The chance of success, or the window that a target needs."""

    status: Literal["optimal", "infeasible"] | None = None
    """With a `target`: the window is the shortest that meets it, or none does."""
    window: float | None
    """As given, or the shortest for the target."""
    reliability: float | None
    unreliability: float | None
    reliability_without_slack: float
    """The chance of success if the first failure were fatal."""
    reason: str | None = None
    """Why no window meets the target."""
    curve: Sequence[WindowPoint]
    """The chance of success in shorter and longer windows, shortest first."""

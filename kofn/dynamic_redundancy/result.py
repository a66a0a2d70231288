"""The answer to a dynamic-redundancy problem."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from kofn.core.control import EndedBy
from kofn.core.problem import Result


@dataclass(frozen=True, kw_only=True)
class PolicyRule:
    """What to do at the start of one period with a given number of spares left."""

    period: int
    """Counted from 0."""
    spares: int
    switch_on: Sequence[int]
    """How many to switch on if 0, 1, 2, ... units are running. Past the end of the list, none."""


@dataclass(frozen=True, kw_only=True)
class PeriodOutcome:
    """How one period goes. Means are taken over the missions that reach it."""

    start: float
    end: float
    mean_switched_on: float
    mean_running: float
    """Just after switching."""
    reliability: float
    """The chance of surviving from the start of the mission to `end`."""
    unreliability: float
    all_at_once_reliability: float
    """The same chance with every unit switched on at the start."""
    all_at_once_unreliability: float


@dataclass(frozen=True, kw_only=True)
class SwitchingIndices:
    """How good a way of switching is: its reliability, or else its MTTF."""

    reliability: float | None = None
    unreliability: float | None = None
    mttf: float | None = None


@dataclass(frozen=True, kw_only=True)
class DynamicRedundancyResult(Result, SwitchingIndices):
    """When to switch how many units on, and what that gains."""

    status: Literal["optimal", "feasible"]
    """`optimal` is proved. `feasible` is the best found. The index is exact either way."""
    bound: float
    """Proved: no allowed way of switching has a higher reliability or MTTF."""
    ended_by: EndedBy | None = None
    """What ended a search that has no proof."""
    periods: Sequence[float]
    """Their lengths, as given or chosen."""
    schedule: Sequence[int] | None = None
    """The `program` rule: how many units to switch on at the start of each period."""
    policy: Sequence[PolicyRule] | None = None
    """The `adaptive` rule, for every period and number of spares that can come about."""
    all_at_once: SwitchingIndices
    """The index with every unit switched on at the start."""
    gain: float
    """The index less that of `all_at_once`."""
    by_period: Sequence[PeriodOutcome]

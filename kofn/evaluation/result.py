"""The answer to an evaluation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from kofn.core.problem import Result
from kofn.systems.spec.system import GroupDesign, Index, Indices, LifeCycleCost, Outages


@dataclass(frozen=True, kw_only=True)
class CutSet:
    subsystems: Sequence[str]
    probability: float
    """The chance that they all fail, by `importance_index`."""


class Tolerance(NamedTuple):
    """`fault_tolerance` and `single_points_of_failure`, each None where the system has none."""

    failures: int | None
    single_points: Sequence[str] | None


@dataclass(frozen=True, kw_only=True)
class EvaluationResult(Result, Indices, Outages):
    """Every index that the data allow."""

    resources: Mapping[str, float]
    design: Sequence[GroupDesign]
    """One entry per subsystem, in input order."""
    importance_index: Index | None = None
    """The index that `birnbaum`, `criticality`, the two worths and the cut sets are by."""
    exact: bool = True
    """False where the index is a seeded Monte Carlo estimate."""
    interval: Sequence[float] | None = None
    """The low and high ends of the 95% confidence interval of an estimated index."""
    bounds: Sequence[float] | None = None
    """Proved lower and upper bounds on an estimated index."""
    complement_interval: Sequence[float] | None = None
    """`interval` for the chance of failure, at full precision."""
    complement_bounds: Sequence[float] | None = None
    """`bounds` for the chance of failure, at full precision."""
    curve: Sequence[float] | None = None
    """The reliability at each of `times`."""
    unreliability_curve: Sequence[float] | None = None
    """The complement of `curve`, at full precision."""
    mttf_with_repair: float | None = None
    """The mean time until a group is first down, when units are repaired."""
    reliability_with_repair: float | None = None
    """The chance that no group is ever down during the mission, when units are repaired."""
    unreliability_with_repair: float | None = None
    cut_sets: Sequence[Sequence[str]] | None = None
    """The minimal sets of subsystems whose failure fails the system, up to `cut_set_order`."""
    single_points_of_failure: Sequence[str] | None = None
    """The subsystems in which the failure of one unit stops the system."""
    fault_tolerance: int | None = None
    """Any this many failed units leave the system working. Switches and common causes are not
    counted. Under a demand curve, to work is to meet the peak."""
    cut_set_count: float | None = None
    """The number of minimal cut sets of all orders. It is exact up to 2⁵³."""
    likeliest_cut_sets: Sequence[CutSet] | None = None
    """Up to 20 minimal cut sets of any order, the likeliest first."""
    life_cycle_cost: LifeCycleCost | None = None
    """Given with `life_cycle`."""

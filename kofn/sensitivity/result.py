"""The answer to a sensitivity study."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from kofn.allocation.result import AllocationResult
from kofn.core.control import EndedBy
from kofn.core.problem import Result
from kofn.systems.spec.system import GroupDesign, Indices
from kofn.total_cost.result import CostedDesign, TotalCostResult


@dataclass(frozen=True, kw_only=True)
class Percentiles:
    """How a figure is spread over the runs. Each percentile is the value in some run."""

    mean: float
    min: float
    p5: float
    p25: float
    p50: float
    p75: float
    p95: float
    max: float


@dataclass(frozen=True, kw_only=True)
class FigureSpreads:
    """The spread of the objective, the index and each resource that the goal names."""

    objective: Percentiles
    reliability: Percentiles | None = None
    unreliability: Percentiles | None = None
    availability: Percentiles | None = None
    unavailability: Percentiles | None = None
    mttf: Percentiles | None = None
    mean_performance: Percentiles | None = None
    resources: Mapping[str, Percentiles]
    """For `total_cost`: `build_cost`, `launch_cost` and `expected_loss`."""


@dataclass(frozen=True, kw_only=True)
class RatedDesign(Indices):
    """A design, with its figures at the data as given."""

    design: Sequence[GroupDesign] | CostedDesign
    """One entry per subsystem, in input order; for `total_cost`, the supplier, n and k."""
    is_nominal: bool
    objective: float
    resources: Mapping[str, float]


@dataclass(frozen=True, kw_only=True)
class Rival(RatedDesign):
    """A design that is the optimum of some runs."""

    runs: int
    share: float
    interval: Sequence[float]
    """The low and high ends of the 95% confidence interval of `share`."""


@dataclass(frozen=True, kw_only=True)
class RobustDesign(RatedDesign):
    """The best design found that keeps the target and budgets in the share of runs asked for."""

    feasible_share: float
    """Measured on draws that had no part in finding it."""
    feasible_interval: Sequence[float]
    fresh_runs: int
    """How many such draws there were."""
    validated: bool
    """Whether `feasible_share` reaches `confidence`."""


@dataclass(frozen=True, kw_only=True)
class UnitsShare:
    units: int
    share: float


@dataclass(frozen=True, kw_only=True)
class SubsystemSpread:
    """How one subsystem is built, over the runs that have a design."""

    name: str
    nominal_units: int | None
    min_units: int
    max_units: int
    mean_units: float
    units: Sequence[UnitsShare]
    """Each number of units that occurs, fewest first."""
    changed_share: float | None
    """How often it is built otherwise than in the nominal design."""
    choices: Mapping[str, float] | None = None
    """How often each choice or supplier is used."""


@dataclass(frozen=True, kw_only=True)
class Driver:
    """One varied input, and what it does to the answer."""

    name: str
    """Its name in `vary`."""
    subsystem: str | None = None
    choice: str | None = None
    supplier: str | None = None
    step: int | None = None
    """Which step of `partial_loss`, from 0."""
    label: str
    """The above in a few words, such as `cost of Pump`."""
    influence: float
    """From 0 to 1: the share of the change in the optimal design that this input explains."""
    significant: bool
    """Whether `influence` is more than chance would give any of the inputs, at the 5% level."""
    optimal_share_low: float | None
    """`nominal_optimal_share` over the runs with this input in the lowest third of its range."""
    optimal_share_high: float | None
    """The same for the highest third."""
    objective_correlation: float
    """From −1 to 1: the rank correlation of this input with the objective of a run's optimum."""


@dataclass(frozen=True, kw_only=True)
class SensitivityResult(Result):
    """How the best design fares when its data vary. Shares are of all finished runs."""

    status: Literal["complete", "partial"]
    """`partial` means that it ended early, and the figures are of the runs that finished."""
    ended_by: EndedBy | None = None
    """What ended a study, or its search for a robust design, before it was done."""
    runs: int
    """How many runs finished."""
    nominal: AllocationResult | TotalCostResult
    """The answer for the data as given."""
    nominal_optimal_share: float | None
    """How often no design is better than the nominal one. Null without a nominal design."""
    nominal_optimal_interval: Sequence[float] | None
    """The low and high ends of its 95% confidence interval."""
    nominal_feasible_share: float | None
    """How often the nominal design keeps the target and the budgets."""
    nominal_feasible_interval: Sequence[float] | None
    regret: Percentiles | None
    """How far the nominal design's objective is from a run's best, where it is feasible."""
    relative_regret: Percentiles | None
    """The same as a share of the best objective, taken on the complement for a probability."""
    designs: Sequence[Rival]
    """The distinct optima, commonest first."""
    distinct_designs: int
    """How many there are, listed or not."""
    unlisted_share: float
    """The share of runs whose optimum is too rare to be in `designs`."""
    subsystems: Sequence[SubsystemSpread]
    """In input order. For `total_cost` there is one, whose choices are the suppliers."""
    percentiles: FigureSpreads | None
    """Of each run's own optimum."""
    nominal_percentiles: FigureSpreads | None
    """Of the nominal design under each run's data, feasible or not."""
    drivers: Sequence[Driver]
    """The inputs that matter most, strongest first."""
    infeasible_runs: int
    """Runs in which it is proved that no design keeps the target and the budgets."""
    unproved_runs: int
    """Runs that ended with no proof, with or without a design."""
    clipped_runs: int
    """Runs in which a drawn value was held to its limit, such as a probability to 1."""
    clipped_draws: int
    """How many such values there were in all."""
    robust: RobustDesign | None = None
    """With `confidence`, unless none is found; a warning then says how near the search came."""

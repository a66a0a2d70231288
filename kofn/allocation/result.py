"""The answer to an allocation problem."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from kofn.core.control import EndedBy
from kofn.core.problem import Result
from kofn.systems.spec.system import GroupDesign, Indices, LifeCycleCost, Outages

Method = Literal["auto", "dp", "descent"]
Status = Literal["optimal", "feasible", "infeasible", "unknown"]

NOTHING_TO_CHOOSE = (
    "Every subsystem is fixed, so there is nothing to choose and this is only an evaluation. "
    "Give min_units in place of units to allow spares."
)
UNPROVED: dict[EndedBy, str] = {
    "time_limit": "The search stopped at its time limit, so this design is not proved optimal.",
    "stop": "The search was stopped on request, so this design is not proved optimal.",
    "size_limit": "The search stopped at its size limit, so this design is not proved optimal.",
}


@dataclass(frozen=True, kw_only=True)
class DesignPoint(Indices):
    """A design, with what it uses and how good it is."""

    resources: Mapping[str, float]
    design: Sequence[GroupDesign]


@dataclass(frozen=True, kw_only=True)
class EvaluatedDesign(DesignPoint, Outages):
    """A design, with its outages and its life-cycle cost too."""

    life_cycle_cost: LifeCycleCost | None = None


@dataclass(frozen=True, kw_only=True)
class StageState(Indices):
    """An undominated design of the subsystems so far that can still be completed."""

    resources: Mapping[str, float]
    units: Sequence[int]
    """For each subsystem so far."""


@dataclass(frozen=True, kw_only=True)
class Stage:
    """The dynamic program after taking in one more subsystem."""

    subsystem: str
    max_units: int
    """The most units that the subsystem could be given."""
    states: Sequence[StageState]
    """Cheapest first."""


@dataclass(frozen=True, kw_only=True)
class Step(Indices):
    """The whole system after one step of steepest descent."""

    subsystem: str
    units: int
    """How many units that subsystem now has."""
    resources: Mapping[str, float]


@dataclass(frozen=True, kw_only=True)
class AllocationResult(Result, Indices, Outages):
    """The best design found, and what is proved about it."""

    status: Status
    """`optimal` and `infeasible` are proved, `feasible` is not, and `unknown` has no design."""
    method: Method
    objective: float | None
    """The index maximised, or the resource minimised plus any expected loss."""
    bound: float | None
    """Proved: no design has a better objective."""
    gap: float | None
    """|objective − bound| / objective, taken on the complement for a probability."""
    resources: Mapping[str, float] | None
    design: Sequence[GroupDesign] | None
    """One entry per subsystem, in input order."""
    ended_by: EndedBy | None = None
    """What ended a search that has no proof. After `size_limit`, more time cannot help."""
    as_it_stands: EvaluatedDesign | None = None
    """Where some subsystem gives `installed`: that design. Any other has its fewest units."""
    expected_loss: float | None = None
    """`failure_loss` times the chance that the system fails."""
    reason: str | None = None
    """Why there is no design, and what is the nearest attainable."""
    nearest: DesignPoint | None = None
    """The design that comes nearest to an impossible budget or target."""
    frontier: Sequence[DesignPoint] | None = None
    """The undominated designs by the named resources and the index, cheapest first."""
    frontier_thinned: bool | None = None
    """Whether `frontier` leaves undominated designs out."""
    stages: Sequence[Stage] | None = None
    """The working of `dp`."""
    steps: Sequence[Step] | None = None
    """The working of `descent`."""
    life_cycle_cost: LifeCycleCost | None = None
    """Given with `life_cycle`."""

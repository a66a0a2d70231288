"""The allocation problem."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Annotated, ClassVar, Literal

from kofn.allocation.result import AllocationResult, Method
from kofn.control import Control
from kofn.faults import Fault
from kofn.limits import Length, Name, NonNegative, Positive, Probability
from kofn.problem import Problem
from kofn.system import System

Index = Literal["reliability", "availability", "mttf", "mean_performance"]


@dataclass(frozen=True, kw_only=True)
class Target:
    """How good the system must be. Give exactly one field."""

    reliability: Probability | None = None
    unreliability: Probability | None = None
    availability: Probability | None = None
    unavailability: Probability | None = None
    mttf: Positive | None = None
    mean_performance: Positive | None = None


@dataclass(frozen=True, kw_only=True)
class Allocation(Problem[AllocationResult], System):
    """How many of which unit, where: the best within budgets, or the cheapest for a target."""

    kind: ClassVar[str] = "allocation"

    maximize: Index | None = None
    """The index to make as high as `budgets` allow."""
    minimize: Name | None = None
    """The resource to use least of, with `target` or `failure_loss`."""
    budgets: Annotated[Mapping[Name, NonNegative], Length(0, 8)] = field(default_factory=dict)
    """The limit on each resource. A design exactly on a limit fits."""
    target: Target | None = None
    failure_loss: NonNegative | None = None
    """Minimise the resource plus this loss times the chance that the system fails."""
    method: Method = "auto"
    """The fastest exact way; dynamic programming by stages; or steepest descent."""
    frontier: Name | None = None
    """A resource. Adds every undominated design by that resource and the index."""
    explain: bool = False
    """Adds the working: `stages` for `dp`, `steps` for `descent`."""

    def _faults(self) -> Iterable[Fault]:
        return ()

    def _solve(self, control: Control) -> AllocationResult:
        raise NotImplementedError

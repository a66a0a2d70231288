"""The fields of an allocation problem."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, cast

from kofn.allocation.result import Method
from kofn.core.limits import (
    Dimension,
    Length,
    Name,
    NonNegative,
    Positive,
    Probability,
    Range,
    Time,
)
from kofn.core.years import HOURS_PER_YEAR
from kofn.systems.checks import natural_index
from kofn.systems.spec.system import LIFE_CYCLE_COST, Index, System


@dataclass(frozen=True, kw_only=True)
class Target:
    """How good the system must be. Give exactly one field."""

    reliability: Probability | None = None
    """The least chance of surviving the mission, such as 0.999."""
    unreliability: Probability | None = None
    """The greatest chance of failing during the mission, such as 1e-6."""
    availability: Probability | None = None
    """The least share of time that it works, such as 0.9999."""
    unavailability: Probability | None = None
    """The greatest share of time that it is down."""
    downtime_hours_per_year: Annotated[float, Range(0, HOURS_PER_YEAR), Dimension.TIME] | None = (
        None
    )
    """The most hours that it may be down in an average year."""
    mttf: Time | None = None
    """The shortest mean life without repair."""
    mean_performance: Positive | None = None
    """The least expected capacity or level of performance."""

    @property
    def given(self) -> dict[str, float]:
        return {name: value for name, value in vars(self).items() if value is not None}


@dataclass(frozen=True, kw_only=True)
class AllocationSpec(System):
    """The fields of `Allocation`."""

    maximize: Index | None = None
    """The index to make as high as `budgets` allow."""
    minimize: Name | None = None
    """The resource to use least of, with `target` or `failure_loss`. Here, in `budgets` and in
    `frontier`, `units` is the number of units in all, unless a resource has that name. With
    `life_cycle` it may be `life_cycle_cost`, which needs no target."""
    budgets: Annotated[Mapping[Name, NonNegative], Length(0, 8)] = field(default_factory=dict)
    """The limit on each resource. A design exactly on a limit fits."""
    target: Target | None = None
    """Find the cheapest design that is at least this good."""
    failure_loss: NonNegative | None = None
    """Minimise the resource plus this loss times the chance that the system fails."""
    method: Method = "auto"
    """The fastest exact way; dynamic programming by stages; or steepest descent."""
    frontier: Name | Annotated[Sequence[Name], Length(1, 2)] | None = None
    """A resource, or a list of two. Adds every design undominated by those and the index."""
    explain: bool = False
    """Adds the working: `stages` for `dp`, `steps` for `descent`."""

    @property
    def frontier_resources(self) -> list[str]:
        return [self.frontier] if isinstance(self.frontier, str) else list(self.frontier or ())

    @property
    def by_life_cycle(self) -> bool:
        """Whether that is what is minimised, and not a resource of the same name."""
        return self.minimize == LIFE_CYCLE_COST and LIFE_CYCLE_COST not in self.resource_names

    @property
    def minimized_resource(self) -> str | None:
        """Return the resource that is minimised; for a life-cycle cost, that of its purchase."""
        return self.life_cycle.resource if self.life_cycle and self.by_life_cycle else self.minimize

    @cached_property
    def has_installed(self) -> bool:
        return any(group.installed is not None for group in self.subsystems)

    @cached_property
    def index(self) -> Index:
        """The index that the goal is about."""
        if self.maximize is not None:
            return self.maximize
        if self.target is None or not self.target.given:
            return "availability" if self.by_life_cycle else natural_index(self)
        return index_of_target(next(iter(self.target.given)))


def index_of_target(name: str) -> Index:
    return "availability" if name.startswith("downtime") else cast(Index, name.removeprefix("un"))

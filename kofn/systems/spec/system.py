"""A system of redundant groups, and the figures reported for one."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Annotated, Literal

from kofn.core.limits import Length, Name, NonNegative, Probability, Time
from kofn.core.resource_units import ResourceUnits
from kofn.systems.spec.structure import (
    Branching,
    Demand,
    Modes,
    Not,
    Performance,
    Series,
    Structure,
    within,
)
from kofn.systems.spec.subsystem import Redundancy, Subsystem

MOST_SUBSYSTEMS = 20_000
MOST_BLOCKS = 50_000
LIFE_CYCLE_COST = "life_cycle_cost"

Index = Literal["reliability", "availability", "mttf", "mean_performance"]
COMPLEMENTS = {"reliability": "unreliability", "availability": "unavailability"}


@dataclass(frozen=True, kw_only=True)
class LifeCycle:
    """What it costs to own the system: purchase, upkeep and downtime."""

    horizon: Time
    """The hours for which it is kept."""
    discount_rate: Probability = 0.0
    """A yearly rate, such as 0.07."""
    downtime_cost: NonNegative = 0.0
    """For each hour that the system is down."""
    resource: Name = "cost"
    """The resource that is the purchase."""


@dataclass(frozen=True, kw_only=True)
class System:
    subsystems: Annotated[Sequence[Subsystem], Length(1, MOST_SUBSYSTEMS)]
    mission_time: Time | None = None
    """How long it must work, which turns rates and lives into reliabilities. All times and rates
    share one unit, hours by convention."""
    structure: Structure | None = None
    """Which subsystems must work; all of them by default."""
    blocks: Annotated[Mapping[Name, Structure], Length(0, MOST_BLOCKS)] | None = None
    """Named structures. A block's name stands wherever a subsystem's can, also in other blocks."""
    performance: Performance | None = None
    """In place of `structure`, for a system that degrades."""
    resource_units: ResourceUnits | None = None
    """What each resource is measured in, such as `$` or `kg`. It changes no number."""
    life_cycle: LifeCycle | None = None
    """Adds `life_cycle_cost`."""

    @property
    def is_series(self) -> bool:
        """Whether it simply needs every subsystem, however that is written."""
        if self.performance is not None or self.structure is None:
            return self.performance is None
        return all(isinstance(part, str | Series) for part in self._every_part())

    @property
    def resource_names(self) -> dict[str, None]:
        """Every resource that a unit or a table names."""
        units = [unit for group in self.subsystems for unit in group.choices or (group,)]
        named = [unit.resources for unit in units]
        tables = [
            *(unit.resources_by_units for unit in units),
            *(group.overhead_by_units for group in self.subsystems),
        ]
        return dict.fromkeys(chain(*named, *filter(None, tables)))

    @property
    def has_negation(self) -> bool:
        return any(isinstance(part, Not) for part in self._every_part())

    @property
    def demand(self) -> Demand | None:
        return self.performance if isinstance(self.performance, Demand) else None

    def _every_part(self) -> Iterator[Structure]:
        roots = [self.structure, *(self.blocks or {}).values()]
        if isinstance(self.performance, Branching):
            roots += self.performance.outputs
        elif isinstance(self.performance, Modes):
            roots += (mode.structure for mode in self.performance.modes)
        return chain.from_iterable(map(within, filter(None, roots)))


@dataclass(frozen=True, kw_only=True)
class Indices:
    """How good a system is. Complements keep their relative precision however small."""

    reliability: float | None = None
    """The chance of surviving the mission without repair."""
    unreliability: float | None = None
    availability: float | None = None
    """The long-run share of time that it works, with repair."""
    unavailability: float | None = None
    mttf: float | None = None
    """The mean life without repair."""
    mean_performance: float | None = None
    """The expected level of performance; or capacity, including any above the demand."""
    downtime_hours_per_year: float | None = None
    """8,760 times the unavailability."""


@dataclass(frozen=True, kw_only=True)
class Outages:
    """In the long run, with repair."""

    failure_frequency: float | None = None
    """Outages an hour."""
    mean_up_time: float | None = None
    """The mean time from the end of one outage to the next."""
    mean_down_time: float | None = None
    """The mean length of an outage."""


@dataclass(frozen=True, kw_only=True)
class LifeCycleCost:
    """At present value."""

    purchase: float
    upkeep: float
    """Repairs and running."""
    downtime: float
    total: float


@dataclass(frozen=True, kw_only=True)
class GroupDesign:
    """How one subsystem is built, and how good it is by itself."""

    name: str
    units: int
    choice_units: Mapping[str, int] | None = None
    """How many of each choice that is used."""
    redundancy: Redundancy
    active_units: int | None = None
    """How many units of a `mixed` group run."""
    reliability: float | None = None
    unreliability: float | None = None
    availability: float | None = None
    unavailability: float | None = None
    mttf: float | None = None
    mean_performance: float | None = None
    downtime_hours_per_year: float | None = None
    failure_frequency: float | None = None
    mean_up_time: float | None = None
    mean_down_time: float | None = None
    birnbaum: float | None = None
    """The system's `importance_index` with this subsystem perfect, less that with it failed."""
    criticality: float | None = None
    """The share of the system's chance of failure that goes if this subsystem is perfect."""
    downtime_share: float | None = None
    """The share of the system's downtime that goes if this subsystem is perfect. Shares overlap,
    so they need not add up to 1."""
    risk_achievement_worth: float | None = None
    """How many times likelier the system is to fail with this subsystem failed."""
    risk_reduction_worth: float | None = None
    """How many times less likely it is to fail with this one perfect. Null if infinite."""
    labels: Mapping[str, str] | None = None
    """The subsystem's own, and those of the choices that are used. Not on a frontier."""

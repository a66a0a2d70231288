"""A system of redundant groups, and the figures reported for one."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Annotated, Literal

from kofn.core.limits import Length, Name, Positive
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

Index = Literal["reliability", "availability", "mttf", "mean_performance"]
COMPLEMENTS = {"reliability": "unreliability", "availability": "unavailability"}


@dataclass(frozen=True, kw_only=True)
class System:
    subsystems: Annotated[Sequence[Subsystem], Length(1, MOST_SUBSYSTEMS)]
    mission_time: Positive | None = None
    """All times and rates share one unit, hours by convention."""
    structure: Structure | None = None
    """Which subsystems must work; all of them by default."""
    blocks: Annotated[Mapping[Name, Structure], Length(0, MOST_BLOCKS)] | None = None
    """Named structures. A block's name stands wherever a subsystem's can, also in other blocks."""
    performance: Performance | None = None
    """In place of `structure`, for a system that degrades."""
    resource_units: ResourceUnits | None = None
    """What each resource is measured in, such as `$` or `kg`. It changes no number."""

    @property
    def is_series(self) -> bool:
        """Whether it simply needs every subsystem, however that is written."""
        if self.performance is not None or self.structure is None:
            return self.performance is None
        return all(isinstance(part, str | Series) for part in self._every_part())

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
    """The expected capacity or level of performance."""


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
    birnbaum: float | None = None
    """The system's index with this subsystem perfect, less that with it failed."""
    criticality: float | None = None
    """The share of the system's chance of failure that goes if this subsystem is perfect."""
    risk_achievement_worth: float | None = None
    """How many times likelier the system is to fail with this subsystem failed."""
    risk_reduction_worth: float | None = None
    """How many times less likely it is to fail with this one perfect. Null if infinite."""
    labels: Mapping[str, str] | None = None
    """The subsystem's own, and those of the choices that are used. Not on a frontier."""

"""One design of a system: which index it is judged by, and where it is weak."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from kofn.allocation.result import EvaluatedDesign
from kofn.allocation.spec import AllocationSpec
from kofn.core.control import Control
from kofn.core.records import assemble
from kofn.core.resource_units import summed
from kofn.evaluation.result import EvaluationResult, Tolerance
from kofn.systems.checks import lacks_required_level, natural_index
from kofn.systems.design import builds_of, capacity_of, resources_used
from kofn.systems.models.build import Build
from kofn.systems.spec.system import COMPLEMENTS, GroupDesign, Index, Indices, System

if TYPE_CHECKING:
    from kofn.evaluation.assessment import Assessment
    from kofn.systems.structures.logic import Logic

_MOST_TELLING_FIRST: tuple[Index, ...] = ("availability", "reliability", "mean_performance", "mttf")
_CUT_SET_ORDER = 3


def leading_index(system: System, figures: Indices) -> Index:
    """Return the index that an answer is about. This is the only rule that picks it.

    An allocation is about the index of its goal. An evaluation is about its availability if the
    data give one, since a plant that is repaired is judged by its downtime.
    """
    if isinstance(system, AllocationSpec):
        return system.index
    given = (index for index in _MOST_TELLING_FIRST if getattr(figures, index) is not None)
    return next(given, "mttf")


def figures_of(record: object) -> EvaluatedDesign:
    """Return the design and the figures of a result, or of a point on a frontier."""
    names = (field.name for field in dataclasses.fields(EvaluatedDesign))
    return assemble(EvaluatedDesign, {name: getattr(record, name, None) for name in names})


def named_resources(system: System) -> list[str]:
    """Return the resources that the goal, a budget or the life cycle names."""
    names = [system.life_cycle.resource] if system.life_cycle else []
    if isinstance(system, AllocationSpec):
        goal = [system.minimized_resource, *names, *system.budgets, *system.frontier_resources]
        names = list(filter(None, goal))
    return list(dict.fromkeys(names))


def frontier_resources(problem: AllocationSpec, figures: EvaluatedDesign) -> list[str]:
    """Return the resources to set the index against: those asked for, or the one that binds."""
    named = [problem.minimized_resource, *sorted(problem.budgets, key=lambda name: name != "cost")]
    others = summed(figures.resources, (), problem.resource_units or {})
    return problem.frontier_resources or list(filter(None, [*named, *others]))[:1]


class CutSets(NamedTuple):
    sets: Sequence[Sequence[str]]
    order: int
    """Larger sets were not sought."""
    missing: str | None = None
    """Which others are left out, if any."""


class Supply(NamedTuple):
    """Means under a demand curve."""

    demanded: float
    delivered: float
    short: float


@dataclass(frozen=True)
class DesignAnalysis:
    system: System
    figures: EvaluatedDesign
    evaluation: EvaluationResult | None = None
    """What an evaluation has worked out already."""

    @property
    def groups(self) -> Sequence[GroupDesign]:
        return self.figures.design

    @cached_property
    def builds(self) -> list[Build]:
        return builds_of(self.system, self.groups)

    @property
    def index(self) -> Index:
        return leading_index(self.system, self.figures)

    @cached_property
    def basis_index(self) -> Index:
        """Return what it means for a unit to work, in a mean performance: with repair or not."""
        is_goal = isinstance(self.system, AllocationSpec) and self.index in COMPLEMENTS
        return self.index if is_goal else natural_index(self.system)

    @cached_property
    def has_repair_data(self) -> bool:
        units = (unit for group in self.system.subsystems for unit in group.alternatives)
        return "availability" in self.chance_indices or any(unit.mttr for unit in units)

    @cached_property
    def chance_indices(self) -> list[Index]:
        """Return the indices by which each group has a chance of failure, the leading one first."""
        leading = self.basis_index if self.index == "mean_performance" else self.index
        return [
            index
            for index in dict.fromkeys([leading, *_MOST_TELLING_FIRST])
            if index in COMPLEMENTS and getattr(self.groups[0], COMPLEMENTS[index]) is not None
        ]

    @property
    def importance_index(self) -> Index:
        """Return the index of an evaluation's own importance measures, and so of its fault tree."""
        if self.evaluation and self.evaluation.importance_index:
            return self.evaluation.importance_index
        return next(iter(self.chance_indices), self.index)

    def fails(self, index: Index) -> dict[str, float]:
        """Return each group's own chance of failure by one of `chance_indices`."""
        return {group.name: getattr(group, COMPLEMENTS[index]) for group in self.groups}

    def shares(self, index: Index) -> dict[str, float]:
        """Return the share of the system's chance of failure that goes if each group is perfect.

        The largest come first. There are none if the system has no such chance.
        """
        if not getattr(self.figures, COMPLEMENTS.get(index, ""), None):
            return {}
        shares = [group.downtime_share for group in self.groups]
        if index != "availability":
            is_by_index = index == self.importance_index
            shares = [group.criticality if is_by_index else None for group in self.groups]
        known = [share for share in shares if share is not None]
        if len(known) < len(shares):
            known = self.assessment.weighing(index).criticality.tolist()
        named = zip((group.name for group in self.groups), known, strict=True)
        return dict(sorted(named, key=lambda entry: -entry[1]))

    @cached_property
    def tolerance(self) -> Tolerance:
        result = self.evaluation
        if result and result.single_points_of_failure is not None:
            return Tolerance(result.fault_tolerance, result.single_points_of_failure)
        from kofn.evaluation.cut_sets import tolerance

        return tolerance(self.assessment)

    @cached_property
    def cut_sets(self) -> CutSets | None:
        """Return the small minimal cut sets of a system that is no plain series."""
        if self.evaluation:
            order = getattr(self.system, "cut_set_order", _CUT_SET_ORDER)
            return CutSets(self.evaluation.cut_sets, order) if self.evaluation.cut_sets else None
        from kofn.evaluation.cut_sets import small_cut_sets

        sets, missing = small_cut_sets(self.assessment, _CUT_SET_ORDER)
        return CutSets(sets, _CUT_SET_ORDER, missing) if sets else None

    def cut_chances(self, sets: Sequence[Sequence[str]], index: Index) -> list[float]:
        """Return the chance that all the subsystems of each set have failed."""
        fails = self.fails(index)
        return [math.prod(fails[name] for name in names) for names in sets]

    @cached_property
    def resources(self) -> dict[str, float]:
        """Return the total of each resource that may be added up. Voltages and ages may not."""
        totals, units = self.figures.resources, self.system.resource_units or {}
        return {name: totals[name] for name in summed(totals, named_resources(self.system), units)}

    @cached_property
    def usage(self) -> list[dict[str, float]]:
        """Return what each group uses."""
        return [resources_used([build]) for build in self.builds]

    @cached_property
    def capacities(self) -> list[tuple[float, float]]:
        """Return each group's capacity with every unit at its best, and with its largest lost."""
        return [(full, full - losses[0]) for full, losses in map(capacity_of, self.builds)]

    @cached_property
    def supply(self) -> Supply | None:
        """Return what is delivered under a demand curve, which is never more than the demand."""
        demand = self.system.demand
        if demand is None or self.figures.mean_performance is None or not self.chance_indices:
            return None
        weights = math.fsum(one.weight for one in demand.demand)
        asked = math.fsum(one.level * one.weight for one in demand.demand) / weights
        short = self.assessment.mean_shortfall(self.basis_index)
        return Supply(asked, asked - short, short)

    @property
    def logic(self) -> Logic | None:
        """Return what says whether the system works, for other designs of it to share."""
        return None if lacks_required_level(self.system) else self.assessment.logic()

    @cached_property
    def assessment(self) -> Assessment:
        """Return what works out further figures. It has no time limit, and is seeded."""
        from kofn.evaluation.assessment import Assessment  # It loads slowly.

        return Assessment(self.system, self.builds, Control(), getattr(self.system, "seed", 0))

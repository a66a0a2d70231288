"""From the chances of the groups to an index of the system."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from kofn.core.control import Control, TooLarge
from kofn.core.years import HOURS_PER_YEAR
from kofn.numerics.arrays import Floats
from kofn.numerics.chances import HOPELESS, Chances, hazard_of
from kofn.systems.models import life
from kofn.systems.models.capacity import Capacity, attainable_capacities, distinct_levels
from kofn.systems.models.group import usable_units
from kofn.systems.models.measures import Measure, Mission, SteadyState
from kofn.systems.spec.subsystem import Subsystem
from kofn.systems.spec.system import COMPLEMENTS, Index, System
from kofn.systems.structures.logic import Logic, compile_logic

Number = TypeVar("Number", float, Floats)

_MOST_LEVEL_CELLS = 20_000_000


class SeriesLogic:
    """The `Logic` of a system that needs all its subsystems."""

    scale = 1.0

    def chances(
        self, works: Floats, fails: Floats, control: Control | None = None
    ) -> tuple[Floats, Floats]:
        return works.prod(axis=0), -np.expm1(-hazard_of(works, fails).sum(axis=0)) + 0.0

    def birnbaum(self, works: Floats, fails: Floats, control: Control | None = None) -> Floats:
        others = np.ones_like(works)
        others[1:] = np.cumprod(works[:-1], axis=0)
        others[:-1] *= np.cumprod(works[:0:-1], axis=0)[::-1]
        return others


@dataclass(frozen=True)
class Evaluator:
    """The index is the scale times the weighted sum of the chance of working at each point."""

    index: Index
    measure: Measure
    logic: Logic
    weights: Floats

    @property
    def is_probability(self) -> bool:
        return self.index in COMPLEMENTS

    @property
    def hazards_add(self) -> bool:
        """Whether the system's hazard is the sum of its groups' hazards."""
        return isinstance(self.logic, SeriesLogic) and isinstance(
            self.measure, Mission | SteadyState
        )

    def figures(self, groups: Chances) -> dict[str, float]:
        """The system's index, and its complement if it has one, by their names in a result."""
        works, fails = self.logic.chances(*groups)
        if not self.is_probability:
            return {self.index: float(self.logic.scale * (self.weights @ works))}
        index, complement = Chances(works, fails).weighted(self.weights)
        return probabilities(self.index, float(index), float(complement))

    def hazard(self, groups: Chances) -> float:
        return float(self.weighted_hazard(Chances(*self.logic.chances(*groups))))

    def weighted_hazard(self, system: Chances) -> Floats:
        """The hazard, from the system's chances at each point (the last axis)."""
        if self.is_probability:
            return hazard_of(system.works @ self.weights, system.fails @ self.weights)
        with np.errstate(divide="ignore"):
            return np.minimum(-np.log(self.logic.scale * (system.works @ self.weights)), HOPELESS)


def probabilities(index: Index, works: Number, fails: Number) -> dict[str, Number]:
    """An index and its complement, by their names in a result."""
    downtime = (
        {"downtime_hours_per_year": HOURS_PER_YEAR * fails} if index == "availability" else {}
    )
    return {index: works, COMPLEMENTS[index]: fails, **downtime}


def figures_at_hazard(index: Index, hazard: float) -> dict[str, float]:
    """The index, and any complement, by their names in a result."""
    if index in COMPLEMENTS:
        return probabilities(index, math.exp(-hazard), -math.expm1(-hazard) + 0.0)
    return {index: math.exp(-hazard)}


def logic_of(system: System, control: Control, *, mean_performance: bool = False) -> Logic:
    """Raises `TooLarge` for a structure beyond exact reach."""
    if system.is_series or system.demand:
        return SeriesLogic()
    return compile_logic(system, control, mean_performance=mean_performance)


def basis_of(system: System, index: Index, control: Control) -> Measure:
    """The *basis* of an index: what it means for a unit to work."""
    return (SteadyState if index == "availability" else Mission)(system.mission_time, control)


def probability_evaluator(system: System, index: Index, basis: Measure, logic: Logic) -> Evaluator:
    """For reliability or availability; under a demand curve, the mean over its levels."""
    if system.demand is None:
        return Evaluator(index, basis, logic, np.ones(1))
    levels, weights = np.array([(one.level, one.weight) for one in system.demand.demand]).T
    return Evaluator(index, Capacity(basis, levels), logic, weights / weights.sum())


def mean_performance_evaluator(
    system: System, basis: Measure, logic: Logic, most_units: Sequence[int], ceiling: float = 0.0
) -> Evaluator:
    """Under a demand curve this is the expected capacity: the sum of P(capacity ≥ each level).

    The levels are exact for groups of up to `most_units`, and go on to `ceiling` if that is higher.
    """
    if system.demand is None:
        return Evaluator("mean_performance", basis, logic, np.ones(1))
    ceiling = max(ceiling, greatest_capacity(system, most_units))
    attainable = [np.array([0, ceiling])]
    for group, units in zip(system.subsystems, most_units, strict=True):
        basis.control.check()
        together = [group.alternatives] if group.mixing else [[one] for one in group.alternatives]
        attainable += [attainable_capacities(some, units, ceiling) for some in together]
    levels = distinct_levels(np.concatenate(attainable))
    if len(levels) * len(system.subsystems) > _MOST_LEVEL_CELLS:
        raise TooLarge
    return Evaluator("mean_performance", Capacity(basis, levels), logic, np.diff(levels, prepend=0))


def greatest_capacity(system: System, most_units: Sequence[int]) -> float:
    """What the system delivers with `most_units` in each group, all at their best."""
    return min(
        units * max(max(life.capacities(unit)) for unit in group.alternatives)
        for group, units in zip(system.subsystems, most_units, strict=True)
    )


def typical_life(groups: Sequence[Subsystem], mission_time: float | None) -> float:
    """Where to start looking for the fall of a survival curve."""
    units = [unit for group in groups for unit in usable_units(group)]
    rates = [life.failure_rate(unit, mission_time) for unit in units]
    return 1 / min(max(float(np.median(rates)), 1e-60), 1e60)

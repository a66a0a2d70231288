"""Collects the figures of one design, an index at a time."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeGuard

import numpy as np

from kofn.core.control import Control, TooLarge
from kofn.core.years import discounted_hours
from kofn.evaluation.lives import mean_lives
from kofn.numerics.arrays import Floats
from kofn.numerics.chances import Chances, hazard_of
from kofn.numerics.mean_life import integrate
from kofn.systems.design import resources_used
from kofn.systems.evaluator import (
    Evaluator,
    SeriesLogic,
    basis_of,
    mean_performance_evaluator,
    probabilities,
    probability_evaluator,
    typical_life,
)
from kofn.systems.models.build import Build, builds_with, chances_of, walk
from kofn.systems.models.capacity import Capacity
from kofn.systems.models.measures import Survival
from kofn.systems.spec.subsystem import Subsystem
from kofn.systems.spec.system import COMPLEMENTS, Index, LifeCycleCost, System
from kofn.systems.structures.logic import Logic
from kofn.systems.structures.sampling.logic import Estimate, SampledLogic

# A difference this small beside the whole has lost its digits, and is worked out afresh.
_CANCELLED = 1e-5
_MOST_AFRESH = 300


class Weighing(NamedTuple):
    """How the system depends on each group, by one index.

    Its chance of failure is linear in each group's, so Birnbaum's importance gives that chance
    with any one group changed.
    """

    evaluator: Evaluator
    groups: Chances
    birnbaum: Floats
    """For each group and point."""
    fails: float
    """The system's chance of failure."""

    @property
    def removed(self) -> Floats:
        """Return the part of the system's chance of failure that goes with each group perfect."""
        return (self.groups.fails * self.birnbaum) @ self.evaluator.weights

    @property
    def criticality(self) -> Floats:
        return np.minimum(self.removed / self.fails, 1)


class Assessment:
    """The figures so far. Importance, `interval` and `bounds` are by the first index added."""

    def __init__(
        self,
        system: System,
        builds: Sequence[Build],
        control: Control,
        seed: int = 0,
        logic: Logic | None = None,
        *,
        with_importance: bool = True,
    ) -> None:
        """`logic` saves compiling it again."""
        self.system, self.builds, self.control, self._seed = system, builds, control, seed
        self._logics: dict[bool, Logic] = {False: logic} if logic else {}
        self._with_importance = with_importance
        self.figures: dict[str, Any] = {}
        self.group_figures: dict[str, Floats] = {}
        self.warnings: list[str] = []

    def logic(self, *, mean_performance: bool = False) -> Logic:
        system = self.system
        if mean_performance not in self._logics:
            if system.is_series or system.demand:
                return self._logics.setdefault(mean_performance, SeriesLogic())
            logic = SampledLogic(
                system, self._seed, self.control, mean_performance=mean_performance
            )
            self._logics[mean_performance] = logic
            if not logic.is_exact:
                self.figures["exact"] = False
        return self._logics[mean_performance]

    def weighing(self, index: Index) -> Weighing:
        """Return the weighing by reliability or availability. It adds no figure."""
        evaluator = self._evaluator(index)
        groups = chances_of(self.builds, evaluator.measure)
        return self._weighing(evaluator, groups, _estimate(evaluator, groups))

    def add_probability(self, index: Index) -> None:
        evaluator = self._evaluator(index)
        self.group_figures |= group_probabilities(index, self._add(evaluator), evaluator.weights)

    def add_plant_figures(self) -> None:
        """Add the outages and the life-cycle cost, once the availability is among the figures.

        The system goes down when a group does at a moment when that group is critical.
        """
        system, names = self.system, ("availability", "unavailability")
        whole = Chances(*(np.array(self.figures[name]) for name in names))
        repaired = (unit.mttr for build, _ in walk(self.builds) for unit, _ in build.lots)
        if not (system.demand or system.has_negation or None in repaired):
            groups = Chances(*(self.group_figures[name][:, None] for name in names))
            own = np.array([build.outages(system.mission_time) for build in self.builds])
            frequency = own @ self.logic().birnbaum(*groups, self.control)[:, 0]
            outages = _outages(frequency, whole).items()
            self.figures |= {name: float(value) for name, value in outages if value < math.inf}
            self.group_figures |= _outages(own, groups.take((slice(None), 0)))
        self.figures["life_cycle_cost"] = life_cycle_cost(system, self.builds, float(whole.fails))

    def add_mean_performance(self, basis_index: Index) -> None:
        try:
            evaluator = self._mean_performance_evaluator(basis_index)
            groups = self._add(evaluator)
        except TooLarge:
            self.warnings.append(
                "mean_performance is left out: the capacities add up to too many different "
                "totals. Round them to fewer digits."
            )
            return
        if self.system.demand is None:
            self.group_figures |= group_probabilities(basis_index, groups, evaluator.weights)

    def mean_shortfall(self, basis_index: Index) -> float:
        """Return the mean of what is demanded and not delivered, under a demand curve."""
        evaluator, demand = self._mean_performance_evaluator(basis_index), self.system.demand
        assert demand is not None and isinstance(evaluator.measure, Capacity)
        _, falls_short = evaluator.logic.chances(*chances_of(self.builds, evaluator.measure))
        steps = np.append(evaluator.measure.levels, math.inf)
        falls_short = np.append(falls_short, 1.0)
        # Each step of capacity is missed with its own chance, as far as it is demanded.
        shortfalls = [
            np.diff(steps.clip(max=one.level), prepend=0) @ falls_short for one in demand.demand
        ]
        return float(np.average(shortfalls, weights=[one.weight for one in demand.demand]))

    def add_mttf(self) -> None:
        logic = self.logic()
        # An estimated curve is a staircase, on which a fine step would be wasted.
        tolerance = 0.05 if is_sampled(logic) else 1e-6
        mttf, self.group_figures["mttf"] = mean_lives(
            self.system, self.builds, logic, self.control, tolerance
        )
        if mttf < math.inf:
            self.figures["mttf"] = mttf
        else:
            self.warnings.append("mttf is left out: with these data the system need never fail.")
        if self._lacks_importance:
            moment = np.array([min(mttf, 1e100)])
            groups = chances_of(
                self.builds, Survival(self.system.mission_time, self.control, moment)
            )
            self.figures["importance_index"] = "mttf"
            self.group_figures["birnbaum"] = logic.birnbaum(*groups, self.control)[:, 0]

    @property
    def _lacks_importance(self) -> bool:
        return self._with_importance and "importance_index" not in self.figures

    def _evaluator(self, index: Index) -> Evaluator:
        basis = basis_of(self.system, index, self.control)
        return probability_evaluator(self.system, index, basis, self.logic())

    def _mean_performance_evaluator(self, basis_index: Index) -> Evaluator:
        basis = basis_of(self.system, basis_index, self.control)
        units = [build.units for build in self.builds]
        return mean_performance_evaluator(
            self.system, basis, self.logic(mean_performance=True), units
        )

    def _add(self, evaluator: Evaluator) -> Chances:
        groups, index = chances_of(self.builds, evaluator.measure), evaluator.index
        if not (estimate := _estimate(evaluator, groups)):
            self.figures |= evaluator.figures(groups)
        elif evaluator.is_probability:
            self.figures |= probabilities(index, estimate.works, estimate.fails)
        else:
            self.figures[index] = evaluator.logic.scale * estimate.works
        if self._lacks_importance or (self._with_importance and index == "availability"):
            weighing = self._weighing(evaluator, groups, estimate)
            if index == "availability" and weighing.fails:
                self.group_figures["downtime_share"] = weighing.criticality
            if self._lacks_importance:
                self._add_importance(weighing, estimate)
        return groups

    def _weighing(
        self, evaluator: Evaluator, groups: Chances, estimate: Estimate | None
    ) -> Weighing:
        if estimate:
            return Weighing(evaluator, groups, estimate.birnbaum[:, None], estimate.fails)
        birnbaum = evaluator.logic.birnbaum(*groups, self.control)
        fails = evaluator.figures(groups).get(COMPLEMENTS.get(evaluator.index, ""), 0.0)
        return Weighing(evaluator, groups, birnbaum, fails)

    def _add_importance(self, weighing: Weighing, estimate: Estimate | None) -> None:
        evaluator, scale = weighing.evaluator, weighing.evaluator.logic.scale
        self.figures["importance_index"] = evaluator.index
        self.group_figures["birnbaum"] = scale * (weighing.birnbaum @ evaluator.weights)
        if evaluator.is_probability and weighing.fails:
            self.group_figures |= _risk_measures(weighing, None if estimate else self.control)
        if estimate:
            self.figures["interval"] = [scale * end for end in estimate.interval]
            self.figures["bounds"] = [scale * end for end in estimate.bounds]
            if evaluator.is_probability:
                self.figures["complement_interval"] = list(estimate.fails_interval)
                self.figures["complement_bounds"] = list(estimate.fails_bounds)


def is_sampled(logic: Logic) -> TypeGuard[SampledLogic]:
    return isinstance(logic, SampledLogic) and not logic.is_exact


def _estimate(evaluator: Evaluator, groups: Chances) -> Estimate | None:
    if not is_sampled(evaluator.logic):
        return None
    return evaluator.logic.estimate(groups.works[:, 0], groups.fails[:, 0])


def _risk_measures(weighing: Weighing, control: Control | None) -> dict[str, Floats]:
    """Return them by their names in a result. With no `control`, none is worked out afresh."""
    evaluator, groups, birnbaum, fails = weighing
    perfect, failed = (
        fails - weighing.removed,
        fails + (groups.works * birnbaum) @ evaluator.weights,
    )
    for chances, works in (perfect, 1.0), (failed, 0.0):
        for place in np.flatnonzero(chances < _CANCELLED * fails)[: _MOST_AFRESH if control else 0]:
            changed = Chances(groups.works.copy(), groups.fails.copy())
            changed.works[place], changed.fails[place] = works, 1 - works
            chances[place] = evaluator.logic.chances(*changed, control)[1] @ evaluator.weights
    with np.errstate(divide="ignore", over="ignore"):
        return {
            "criticality": weighing.criticality,
            "risk_achievement_worth": failed.clip(0, 1) / fails,
            "risk_reduction_worth": fails / perfect.clip(0, 1),
        }


def _outages(frequency: Floats, shares: Chances) -> dict[str, Floats]:
    with np.errstate(all="ignore"):
        return {
            "failure_frequency": frequency,
            "mean_up_time": shares.works / frequency,
            "mean_down_time": shares.fails / frequency,
        }


def life_cycle_cost(
    system: System, builds: Sequence[Build], unavailability: float
) -> LifeCycleCost | None:
    if (cycle := system.life_cycle) is None:
        return None
    hours = discounted_hours(cycle.horizon, cycle.discount_rate)
    hourly = (copies * build.upkeep(system.mission_time) for build, copies in walk(builds))
    purchase = resources_used(builds).get(cycle.resource, 0.0)
    kept_up, downtime = hours * math.fsum(hourly), hours * cycle.downtime_cost * unavailability
    return LifeCycleCost(
        purchase=purchase, upkeep=kept_up, downtime=downtime, total=purchase + kept_up + downtime
    )


def group_probabilities(index: Index, groups: Chances, weights: Floats) -> dict[str, Floats]:
    """Return each group's index and its complement, by their names in a result."""
    return probabilities(index, *groups.weighted(weights))


def best_build(
    system: System, group: Subsystem, counts: tuple[int, ...], index: Index, control: Control
) -> Build:
    """Return the build with these counts. An open arrangement is the best for it by `index`."""
    builds = builds_with(group, counts, repaired=index == "availability")
    if len(builds) == 1:
        return builds[0]
    if index != "mttf":
        return builds[hazard_of(*chances_of(builds, basis_of(system, index, control))).argmin()]
    lives = integrate(
        lambda times: chances_of(builds, Survival(system.mission_time, control, times)).works,
        typical_life([group], system.mission_time),
    )
    return builds[lives.means.argmax()]

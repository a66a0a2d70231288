"""Collects the figures of one design, an index at a time."""

import math
from collections.abc import Sequence
from typing import Any, TypeGuard

import numpy as np

from kofn.core.control import Control, TooLarge
from kofn.evaluation.importance import risk_measures
from kofn.evaluation.lives import mean_lives
from kofn.evaluation.plant import has_outages, life_cycle_cost, outages
from kofn.numerics.arrays import Floats
from kofn.numerics.chances import Chances
from kofn.systems.evaluator import (
    Evaluator,
    SeriesLogic,
    basis_of,
    mean_performance_evaluator,
    probabilities,
    probability_evaluator,
)
from kofn.systems.models.build import Build, chances_of
from kofn.systems.models.measures import Survival
from kofn.systems.spec.system import COMPLEMENTS, Index, System
from kofn.systems.structures.logic import Logic
from kofn.systems.structures.sampling.logic import SampledLogic


class Assessment:
    """The figures so far. `birnbaum`, `interval` and `bounds` refer to the first index added."""

    def __init__(
        self,
        system: System,
        builds: Sequence[Build],
        control: Control,
        seed: int = 0,
        logic: Logic | None = None,
    ) -> None:
        """`logic` saves compiling it again."""
        self.system, self.builds, self.control, self._seed = system, builds, control, seed
        self._logics: dict[bool, Logic] = {False: logic} if logic else {}
        self.figures: dict[str, Any] = {}
        self.group_figures: dict[str, Floats] = {}
        self.warnings: list[str] = []

    def logic(self, *, mean_performance: bool = False) -> Logic:
        system = self.system
        if system.is_series or system.demand:
            return SeriesLogic()
        if mean_performance not in self._logics:
            logic = SampledLogic(
                system, self._seed, self.control, mean_performance=mean_performance
            )
            self._logics[mean_performance] = logic
            if not logic.is_exact:
                self.figures["exact"] = False
        return self._logics[mean_performance]

    def add_probability(self, index: Index) -> None:
        basis = basis_of(self.system, index, self.control)
        evaluator = probability_evaluator(self.system, index, basis, self.logic())
        self.group_figures |= group_probabilities(index, self._add(evaluator), evaluator.weights)

    def add_plant_figures(self) -> None:
        """Outages and life-cycle cost, once the availability is among the figures."""
        system, names = self.system, ("availability", "unavailability")
        whole = Chances(*(np.array(self.figures[name]) for name in names))
        if has_outages(system, self.builds):
            groups = Chances(*(self.group_figures[name][:, None] for name in names))
            own, by_group = outages(system, self.builds, self.logic(), groups, whole, self.control)
            self.figures |= own
            self.group_figures |= by_group
        self.figures["life_cycle_cost"] = life_cycle_cost(system, self.builds, float(whole.fails))

    def add_mean_performance(self, basis_index: Index) -> None:
        basis = basis_of(self.system, basis_index, self.control)
        units = [build.units for build in self.builds]
        logic = self.logic(mean_performance=True)
        try:
            evaluator = mean_performance_evaluator(self.system, basis, logic, units)
            groups = self._add(evaluator)
        except TooLarge:
            self.warnings.append(
                "mean_performance is left out: the capacities add up to too many different "
                "totals. Round them to fewer digits."
            )
            return
        if self.system.demand is None:
            self.group_figures |= group_probabilities(basis_index, groups, evaluator.weights)

    def add_mttf(self) -> None:
        logic = self.logic()
        # An estimated curve is a staircase, on which a fine step would be wasted.
        tolerance = 0.05 if _is_sampled(logic) else 1e-6
        mttf, self.group_figures["mttf"] = mean_lives(
            self.system, self.builds, logic, self.control, tolerance
        )
        if mttf < math.inf:
            self.figures["mttf"] = mttf
        else:
            self.warnings.append("mttf is left out: with these data the system need never fail.")
        if "birnbaum" not in self.group_figures:
            moment = np.array([min(mttf, 1e100)])
            survival = Survival(self.system.mission_time, self.control, moment)
            groups = chances_of(self.builds, survival)
            self.group_figures["birnbaum"] = logic.birnbaum(*groups, self.control)[:, 0]

    def _add(self, evaluator: Evaluator) -> Chances:
        groups = chances_of(self.builds, evaluator.measure)
        if _is_sampled(evaluator.logic):
            self._add_estimate(evaluator, evaluator.logic, groups)
            return groups
        self.figures |= evaluator.figures(groups)
        if "birnbaum" not in self.group_figures:
            importance = evaluator.logic.birnbaum(*groups, self.control)
            self.group_figures["birnbaum"] = evaluator.logic.scale * (
                importance @ evaluator.weights
            )
            if evaluator.is_probability:
                fails = self.figures[COMPLEMENTS[evaluator.index]]
                self.group_figures |= risk_measures(
                    fails, importance, groups, evaluator, self.control
                )
        return groups

    def _add_estimate(self, evaluator: Evaluator, logic: SampledLogic, groups: Chances) -> None:
        estimate = logic.estimate(groups.works[:, 0], groups.fails[:, 0])
        self.figures[evaluator.index] = logic.scale * estimate.works
        if evaluator.is_probability:
            self.figures |= probabilities(evaluator.index, estimate.works, estimate.fails)
        if "birnbaum" not in self.group_figures:
            self.group_figures["birnbaum"] = logic.scale * estimate.birnbaum
            self.figures["interval"] = [logic.scale * end for end in estimate.interval]
            self.figures["bounds"] = [logic.scale * end for end in estimate.bounds]
            if evaluator.is_probability:
                self.figures["complement_interval"] = list(estimate.fails_interval)
                self.figures["complement_bounds"] = list(estimate.fails_bounds)
                importance = estimate.birnbaum[:, None]
                self.group_figures |= risk_measures(
                    estimate.fails, importance, groups, evaluator, None
                )


def _is_sampled(logic: Logic) -> TypeGuard[SampledLogic]:
    return isinstance(logic, SampledLogic) and not logic.is_exact


def group_probabilities(index: Index, groups: Chances, weights: Floats) -> dict[str, Floats]:
    """Each group's index and its complement, by their names in a result."""
    return probabilities(index, *groups.weighted(weights))

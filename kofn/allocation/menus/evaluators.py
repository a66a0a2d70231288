"""The evaluator by which an allocation compares its designs."""

import math
from functools import cached_property

import numpy as np

from kofn.allocation.spec import AllocationSpec
from kofn.core.control import Control
from kofn.numerics.arrays import Floats, Ints
from kofn.numerics.chances import Chances
from kofn.numerics.mean_life import integrate
from kofn.systems.checks import natural_index
from kofn.systems.evaluator import (
    Evaluator,
    basis_of,
    greatest_capacity,
    logic_of,
    mean_performance_evaluator,
    probability_evaluator,
    typical_life,
)
from kofn.systems.models import life
from kofn.systems.models.build import Build, builds_with, chances_of, counts_of
from kofn.systems.models.group import bound_of, usable_choices
from kofn.systems.models.measures import Measure, Survival
from kofn.systems.models.model import ACTIVE, COUNTLESS
from kofn.systems.spec.subsystem import Subsystem
from kofn.systems.spec.system import Index
from kofn.systems.structures.logic import Logic

# The error of a quadrature is about the square of the change at its last halving.
_LAST_CHANGE = 3e-6
_ROUNDING = 1e-9


class Evaluators:
    def __init__(self, problem: AllocationSpec, control: Control) -> None:
        self._problem, self._control = problem, control
        index = problem.index
        self.basis_index: Index = natural_index(problem) if index == "mean_performance" else index

    @cached_property
    def _logic(self) -> Logic:
        mean_performance = self._problem.index == "mean_performance"
        return logic_of(self._problem, self._control, mean_performance=mean_performance)

    def covering(self, least: Ints, listed: Ints, affordable: Ints) -> Evaluator:
        """Return one that is accurate from `least` to `listed` units, and reaches `affordable`."""
        problem = self._problem
        if problem.index == "mttf":
            return self._life_evaluator(least, listed, affordable)
        basis = basis_of(problem, self.basis_index, self._control)
        if problem.index != "mean_performance":
            return probability_evaluator(problem, problem.index, basis, self._logic)
        ceiling = greatest_capacity(problem, affordable.tolist()) if problem.demand else 0.0
        return mean_performance_evaluator(problem, basis, self._logic, listed.tolist(), ceiling)

    def could_meet(
        self, evaluator: Evaluator, best: Chances, affordable: Ints, max_hazard: float
    ) -> bool:
        """Return whether `COUNTLESS` units might meet a target that the listed groups miss.

        `best` has the best chances that are listed for each group, at the evaluator's points.
        """
        problem, target = self._problem, math.exp(-max_hazard)
        if problem.index == "mean_performance":
            greatest = greatest_capacity(problem, affordable.tolist()) if problem.demand else 0
            return greatest >= max(target, evaluator.weights.sum() * (1 + _ROUNDING))

        def bounds(measure: Measure) -> Chances:
            sizes = zip(problem.subsystems, affordable.tolist(), strict=True)
            return Chances(*np.hstack([bound_of(group, measure, units) for group, units in sizes]))

        def curves(times: Floats) -> Floats:
            return self._logic.chances(*bounds(self._survival(times)))[0][None]

        is_endless = affordable[:, None] == COUNTLESS
        at_best = Chances(*np.where(is_endless, bounds(evaluator.measure), best))
        if self._logic.chances(*at_best)[0][-2:].max() < _ROUNDING:
            return evaluator.hazard(at_best) <= max_hazard
        typical = typical_life(problem.subsystems, problem.mission_time)
        return bool(integrate(curves, typical).means[0] >= target)

    def _survival(self, times: Floats) -> Survival:
        return Survival(self._problem.mission_time, self._control, times)

    def _life_evaluator(self, least: Ints, listed: Ints, affordable: Ints) -> Evaluator:
        problem, logic = self._problem, self._logic
        groups = problem.subsystems
        probes = [
            [
                _extreme(group, count, problem.mission_time, longest)
                for group, count in zip(groups, units.tolist(), strict=True)
            ]
            for units in (least, listed)
            for longest in (False, True)
        ]

        def curves(times: Floats) -> Floats:
            designs = [chances_of(builds, self._survival(times)) for builds in probes]
            return np.array([logic.chances(*design)[0] for design in designs])

        times, weights, _ = integrate(
            curves, typical_life(groups, problem.mission_time), _LAST_CHANGE
        )
        if (affordable > listed).any():
            # One far point stands for all the life that unlisted groups could add. No listed design
            # is alive there, so it only keeps the open ends optimistic.
            times = np.append(times, times[-1] * 10)
            weights = np.append(weights, times[-2] * float((affordable / listed).max()))
        return Evaluator("mttf", self._survival(times), logic, weights)


def _extreme(group: Subsystem, units: int, mission_time: float | None, longest: bool) -> Build:
    """Return the group's shortest-lived or longest-lived build of this size, near enough."""
    choice = (min if longest else max)(
        usable_choices(group),
        key=lambda choice: life.failure_rate(group.alternatives[choice], mission_time),
    )
    counts = counts_of(len(group.alternatives), choice, units)
    by_running = sorted(builds_with(group, counts, repaired=False), key=_running)
    return by_running[0] if longest else by_running[-1]


def _running(build: Build) -> int:
    if build.arrangement == ACTIVE:
        return build.units
    return build.arrangement.active_units or build.group.required

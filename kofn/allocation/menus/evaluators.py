"""The evaluator by which an allocation compares its designs."""

from functools import cached_property

import numpy as np

from kofn.allocation.spec import AllocationSpec
from kofn.core.control import Control
from kofn.numerics.arrays import Floats, Ints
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
from kofn.systems.groups import life
from kofn.systems.groups.build import Build, arrangements, counts_of, usable_choices
from kofn.systems.groups.measures import Life
from kofn.systems.spec.subsystem import Subsystem
from kofn.systems.spec.system import Index
from kofn.systems.structures.logic import Logic

# The error of a quadrature is about the square of the change at its last halving.
_LAST_CHANGE = 3e-6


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
        """Accurate for groups of `least` to `listed` units; its points reach to `affordable`."""
        problem = self._problem
        if problem.index == "mttf":
            return self._life_evaluator(least, listed, affordable)
        basis = basis_of(problem, self.basis_index, self._control)
        if problem.index != "mean_performance":
            return probability_evaluator(problem, problem.index, basis, self._logic)
        ceiling = greatest_capacity(problem, affordable.tolist()) if problem.demand else 0.0
        return mean_performance_evaluator(problem, basis, self._logic, listed.tolist(), ceiling)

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

        def survival(times: Floats) -> Life:
            return Life(problem.mission_time, self._control, times)

        def curves(times: Floats) -> Floats:
            designs = [survival(times).of_design(groups, builds) for builds in probes]
            return np.array([logic.chances(*design)[0] for design in designs])

        times, weights, _ = integrate(
            curves, typical_life(groups, problem.mission_time), _LAST_CHANGE
        )
        if (affordable > listed).any():
            # One far point stands for all the life that unlisted groups could add. No listed design
            # is alive there, so it only keeps the open ends optimistic.
            times = np.append(times, times[-1] * 10)
            weights = np.append(weights, times[-2] * float((affordable / listed).max()))
        return Evaluator("mttf", survival(times), logic, weights)


def _extreme(group: Subsystem, units: int, mission_time: float | None, longest: bool) -> Build:
    """The group's shortest-lived or longest-lived build with this many units, near enough."""
    choice = (min if longest else max)(
        usable_choices(group),
        key=lambda choice: life.failure_rate(group.alternatives[choice], mission_time),
    )
    ways = [way for way, fewest in arrangements(group, units) if fewest <= units]
    if group.redundancy == "best":
        ways.reverse()
    return Build(
        counts_of(len(group.alternatives), choice, units), ways[0] if longest else ways[-1]
    )

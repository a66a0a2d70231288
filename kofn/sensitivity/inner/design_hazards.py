"""The hazard of one design in each of many runs."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from kofn.allocation.spec import AllocationSpec
from kofn.core.control import Control
from kofn.core.records import changed
from kofn.evaluation.lives import mean_lives
from kofn.numerics.arrays import Floats
from kofn.numerics.chances import HOPELESS, hazard_of
from kofn.sensitivity.inner.measures import measure_of_runs
from kofn.sensitivity.inputs.scaling import Scaled, Scaling
from kofn.systems.evaluator import (
    basis_of,
    logic_of,
    mean_performance_evaluator,
    probability_evaluator,
)
from kofn.systems.models.build import Build, chances_of
from kofn.systems.models.group import every_model, is_plain
from kofn.systems.spec.subsystem import Subsystem
from kofn.systems.spec.system import COMPLEMENTS
from kofn.systems.structures.logic import Logic

# Stands for an MTTF too long to integrate, so that sums of them stay finite.
_ENDLESS = 1e250


class DesignHazards:
    """Assesses designs of one allocation, and keeps its compiled logic between them."""

    def __init__(
        self, problem: AllocationSpec, groups: Sequence[Subsystem], scaling: Scaling
    ) -> None:
        """`groups` are the problem's subsystems, made of the units of `scaling`."""
        self._problem, self._groups, self._scaling = problem, groups, scaling
        self._logic: Logic | None = None
        # An MTTF and a demand curve need the points of a measure for their times and levels.
        self._runs_are_points = problem.index != "mttf" and problem.demand is None

    @cached_property
    def in_bulk(self) -> bool:
        """Whether many runs take little longer than one."""
        repaired = self._scaling.repaired
        return self._runs_are_points and all(
            model.is_vectorised(repaired)
            for group in self._groups
            if not is_plain(group)
            for model in every_model(group, repaired)
        )

    def of(self, builds: Sequence[Build], scaled: Scaled, control: Control) -> Floats:
        """Return the hazard of the design in each run. Raises `OutOfTime`."""
        problem = self._problem
        if self._logic is None:
            self._logic = logic_of(
                problem, control, mean_performance=problem.index == "mean_performance"
            )
        if not self._runs_are_points:
            runs = range(len(scaled.speeds))
            return np.array(
                [self._in_one_run(builds, scaled, run, self._logic, control) for run in runs]
            )
        groups = chances_of(builds, measure_of_runs(self._scaling, scaled, control))
        if problem.is_series:
            return np.asarray(hazard_of(*groups).sum(axis=0))
        works, fails = self._logic.chances(*groups, control)
        if problem.index in COMPLEMENTS:
            return hazard_of(works, fails)
        return np.array([_hazard_at(self._logic.scale * level) for level in works.tolist()])

    def groups_in(self, scaled: Scaled, run: int) -> list[Subsystem]:
        """Return the subsystems with one run's data."""
        place_of, groups = self._scaling.place_of, []
        for group in self._groups:
            if group.choices is None:
                groups.append(scaled.applied_to(group, run, place_of(group)))
            else:
                choices = [scaled.applied_to(unit, run, place_of(unit)) for unit in group.choices]
                groups.append(changed(group, choices=choices))
        return groups

    def builds_in(self, builds: Sequence[Build], scaled: Scaled, run: int) -> list[Build]:
        """Return the same design with one run's data."""
        groups = zip(builds, self.groups_in(scaled, run), strict=True)
        return [replace(build, group=group) for build, group in groups]

    def _in_one_run(
        self, builds: Sequence[Build], scaled: Scaled, run: int, logic: Logic, control: Control
    ) -> float:
        control.check()
        problem, builds = self._problem, self.builds_in(builds, scaled, run)
        system = changed(problem, subsystems=[build.group for build in builds])
        if problem.index == "mttf":
            return _hazard_at(mean_lives(system, builds, logic, control)[0])
        basis = basis_of(
            system, "availability" if self._scaling.repaired else "reliability", control
        )
        if problem.index in COMPLEMENTS:
            evaluator = probability_evaluator(system, problem.index, basis, logic)
        else:
            evaluator = mean_performance_evaluator(
                system, basis, logic, [build.units for build in builds]
            )
        return evaluator.hazard(chances_of(builds, evaluator.measure))


def _hazard_at(index: float) -> float:
    """For an index that is not a probability."""
    return -math.log(min(index, _ENDLESS)) if index else HOPELESS

"""An `allocation` as the inner problem."""

import dataclasses
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from kofn.allocation.problem import Allocation
from kofn.allocation.result import AllocationResult
from kofn.allocation.search.allocator import Allocator
from kofn.allocation.search.goal import Goal
from kofn.allocation.search.methods import METHODS
from kofn.allocation.search.targets import goal_of
from kofn.allocation.unit_count import with_count
from kofn.core.control import Control, OutOfTime, TooLarge
from kofn.core.faults import Fault, show
from kofn.core.limits import LARGEST
from kofn.core.records import assemble
from kofn.numerics.arrays import Floats
from kofn.sensitivity.inner.design_hazards import DesignHazards
from kofn.sensitivity.inner.interface import (
    Design,
    GroupLabel,
    InnerProblem,
    Optima,
    RunFigures,
    build_of,
    pick_of,
)
from kofn.sensitivity.inner.series import FEW_GROUPS, SeriesOfRuns
from kofn.sensitivity.inputs.allocation import AllocationInputs
from kofn.sensitivity.inputs.draws import Draws
from kofn.sensitivity.inputs.scaling import UPKEEP, Scaled
from kofn.systems.costs import Tariff, has_tables
from kofn.systems.design import builds_of, group_designs, labelled
from kofn.systems.models.build import Build
from kofn.systems.spec.system import LIFE_CYCLE_COST, GroupDesign

_BLOCK_SIZE = 512
_GROUPS_PER_BLOCK = 50_000
_PROBES = 16
_CELLS_AT_ONCE = 1_000_000


class InnerAllocation(InnerProblem):
    """Solves runs together where it is a series, and otherwise one by one."""

    def __init__(self, problem: Allocation, vary: Mapping[str, float]) -> None:
        self._given, self._problem, self._vary = problem, with_count(problem), vary
        self._varied = AllocationInputs(self._problem, vary)
        self.scaling = self._varied.scaling
        self.inputs = self._varied.inputs
        self.groups = [
            GroupLabel(group.name, [unit.name for unit in group.choices or ()] or None)
            for group in problem.subsystems
        ]
        self._cycle = problem.life_cycle if problem.by_life_cycle else None
        named = dict.fromkeys([problem.minimize, *problem.budgets])
        self.resources = [name for name in named if name is not None]
        self.index = problem.index
        self.maximizes = problem.maximize is not None
        self.is_constrained = bool(problem.target or problem.budgets)

    def faults(self) -> Iterator[Fault]:
        if self._problem is self._given:
            return self._varied.faults()
        # The count of units is no input, so it cannot be varied.
        return AllocationInputs(self._given, self._vary).faults()

    def warnings(self) -> Iterator[str]:
        for name in self.scaling.resources:
            if name not in self.resources and not (
                self._cycle and name in (self._cycle.resource, *UPKEEP)
            ):
                yield f"Varying {show(name)} changes nothing: it is neither minimised nor budgeted."

    def by_resource(self, usage: Iterable[Any]) -> dict[str, Any]:
        used = super().by_resource(usage)
        if self._cycle:
            del used[LIFE_CYCLE_COST]  # That column lacks the downtime; `objective` is the whole.
        return used

    def solve_nominal(self, control: Control) -> tuple[AllocationResult, Design | None]:
        result = self._given.solve(control)
        if result.design is None:
            return result, None
        return result, tuple(map(pick_of, builds_of(self._problem, result.design)))

    def block_size(self, nominal: Design | None, control: Control) -> int:
        """Runs are solved together if that settles nearly all of a fixed sample."""
        problem = self._problem
        if not (
            self.assesses_in_bulk
            and problem.is_series
            and problem.method != "descent"
            and problem.failure_loss is None
            and not any(group.mixing for group in problem.subsystems)
        ):
            return 1
        if len(problem.subsystems) > FEW_GROUPS:
            return max(1, min(_BLOCK_SIZE // 4, _GROUPS_PER_BLOCK // len(problem.subsystems)))
        factors = Draws(self.inputs, self._vary, seed=0).factors(range(_PROBES))
        settled = self._solve_together(self.scaling.scale(factors), nominal, control).proved
        return _BLOCK_SIZE if settled.mean() >= 0.8 else 1

    @property
    def assesses_in_bulk(self) -> bool:
        return self._hazards.in_bulk and self._has_fixed_prices

    def solve(self, factors: Floats, nominal: Design | None, control: Control) -> Optima:
        scaled = self.scaling.scale(factors)
        optima = (
            self.no_optima(1)
            if len(factors) == 1
            else self._solve_together(scaled, nominal, control)
        )
        losses = self._losses(factors)
        for run in np.flatnonzero(~optima.proved).tolist():
            if run and control.expired():
                break
            changes = {"subsystems": self._hazards.groups_in(scaled, run), "frontier": None}
            problem = assemble(Allocation, vars(self._problem) | changes)
            goal = dataclasses.replace(self._goal, failure_loss=losses.item(run))
            with suppress(TooLarge, OutOfTime):
                _solve_run(problem, goal, optima, run, control)
        return optima

    def assess(self, design: Design, factors: Floats, control: Control) -> RunFigures:
        builds = list(map(build_of, self._varied.groups, design))
        cells_per_run = len(self.scaling.units) + max(build.units for build in builds)
        batch = max(1, _CELLS_AT_ONCE // cells_per_run)
        hazards, usages = [], []
        for first in range(0, len(factors), batch):
            control.check()
            scaled = self.scaling.scale(factors[first : first + batch])
            hazards.append(self._hazards.of(builds, scaled, control))
            usages.append(self._usage(builds, scaled, control))
        hazard, usage, goal = np.concatenate(hazards), np.concatenate(usages), self._goal
        minimised = hazard
        if goal.cost_column is not None:
            minimised = usage[:, goal.cost_column] - self._losses(factors) * np.expm1(-hazard)
        feasible = (hazard <= goal.max_hazard) & (usage <= goal.limits).all(axis=1)
        return RunFigures(np.column_stack([minimised, hazard, usage]), feasible)

    def describe(self, design: Design) -> Sequence[GroupDesign]:
        builds = list(map(build_of, self._varied.groups, design))
        return labelled(self._problem, group_designs(builds, {}))

    @cached_property
    def _has_fixed_prices(self) -> bool:
        """Whether a design uses just its counts times its units' `resources`."""
        return not (self._problem.by_life_cycle or any(map(has_tables, self._problem.subsystems)))

    def _usage(self, builds: Sequence[Build], scaled: Scaled, control: Control) -> Floats:
        """A row for each run."""
        if self._has_fixed_prices:
            counts = [count for build in builds for count in build.counts]
            return np.asarray((self.scaling.amounts(scaled, self.resources) * counts).sum(axis=2).T)
        tariff, rows = Tariff(self._problem, self.resources, self._problem.by_life_cycle), []
        for run in range(len(scaled.speeds)):
            control.check()
            usages = map(tariff.usage, self._hazards.builds_in(builds, scaled, run))
            rows.append(np.sum([usage for usage in usages if usage is not None], axis=0))
        return np.array(rows)

    @cached_property
    def _goal(self) -> Goal:
        return goal_of(self._problem, list(self.resources))

    @cached_property
    def _hazards(self) -> DesignHazards:
        return DesignHazards(self._problem, self._varied.groups, self.scaling)

    def _solve_together(self, scaled: Scaled, nominal: Design | None, control: Control) -> Optima:
        optima = self.no_optima(len(scaled.speeds))
        series = SeriesOfRuns(self._varied.groups, self.resources, self._goal, self.scaling)
        with suppress(OutOfTime):
            series.solve(scaled, nominal, optima, control)
        return optima

    def _losses(self, factors: Floats) -> Floats:
        own = factors[:, -1] if self._varied.varies_loss else np.ones(len(factors))
        return np.minimum(self._goal.failure_loss * own, LARGEST)


def _solve_run(problem: Allocation, goal: Goal, optima: Optima, run: int, control: Control) -> None:
    """The search of `Allocation.solve`, without the reporting that a run has no use for."""
    found = Allocator(problem, control).best(goal, control, METHODS[problem.method])
    optima.proved[run] = found is None or found.outcome.proved
    if found is not None and (rows := found.outcome.rows) is not None:
        usage = found.options.usage(rows)
        hazard = found.evaluator.hazard(found.options.chances(rows))
        optima.designs[run] = tuple(map(pick_of, found.options.builds(rows)))
        optima.figures[run] = np.hstack([goal.objective(usage, hazard), hazard, usage])

"""What an allocation adds on request: the frontier, and the working."""

import math
from dataclasses import replace
from typing import Any

from kofn.allocation.answer.frontier import Frontier, trace_frontier
from kofn.allocation.answer.working import stages_of, steps_of
from kofn.allocation.search.allocator import Allocator
from kofn.allocation.search.goal import LIMIT_SLACK, Goal
from kofn.allocation.search.methods import Found
from kofn.allocation.search.series.stages import run_stages
from kofn.core.control import Control, OutOfTime, TooLarge
from kofn.numerics.arrays import Floats
from kofn.systems.groups.build import limits_its_units

_MOST_STAGES = 600


def frontier_fields(
    allocator: Allocator, goal: Goal, found: Found | None, control: Control, warnings: list[str]
) -> dict[str, Any]:
    column = allocator.resources.index(allocator.problem.frontier or "")
    try:
        limits = _frontier_limits(allocator, goal, found, column, control)
        points, thinned = trace_frontier(allocator, limits, column, control)
    except (TooLarge, OutOfTime):
        points, thinned = Frontier([], thinned=True)
    if thinned:
        why = "time ran out" if control.expired() else "there are too many to return"
        warnings.append(f"The frontier is thinned to {len(points)} undominated designs: {why}.")
    return {"frontier": points, "frontier_thinned": thinned}


def _frontier_limits(
    allocator: Allocator, goal: Goal, found: Found | None, column: int, control: Control
) -> Floats:
    """The budgets, cut to the first design that meets the target, or the last that could pay."""
    if found is None or found.outcome.rows is None or goal.cost_column is None:
        return goal.limits
    if goal.max_hazard < math.inf and (column != goal.cost_column or not found.outcome.proved):
        goal = replace(goal, cost_column=column)
        found = allocator.best(
            goal, control.without_progress(seconds=control.remaining_seconds / 2)
        )
        return goal.limits if found is None else _within_objective(goal, found)
    if goal.max_hazard == math.inf and goal.limits[goal.cost_column] < math.inf:
        return goal.limits
    return _within_objective(goal, found)


def _within_objective(goal: Goal, found: Found) -> Floats:
    """The budgets, with the cost held to the objective of the design that was found."""
    limits, design = goal.limits.copy(), found.outcome.rows
    if goal.cost_column is not None and design is not None:
        objective = float(goal.objective(*found.options.totals(design, found.evaluator)))
        limits[goal.cost_column] = min(limits[goal.cost_column], objective * (1 + LIMIT_SLACK))
    return limits


def explanation_fields(
    allocator: Allocator, goal: Goal, found: Found | None, control: Control, warnings: list[str]
) -> dict[str, Any]:
    problem = allocator.problem
    if found is None:
        return {"steps" if problem.method == "descent" else "stages": []}
    if problem.method == "descent":
        if found.descent is None and found.outcome.rows is not None:
            warnings.append("Descent met no design that is allowed; this one is from its bound.")
        return {"steps": steps_of(allocator, found)}
    if not all(map(limits_its_units, problem.subsystems)):
        goal = replace(goal, limits=_within_objective(goal, found))
    try:
        if len(problem.subsystems) > _MOST_STAGES:
            raise TooLarge
        options = allocator.complete_options(goal.limits)
        assert options is not None
        layers = run_stages(options.pruned.series_menus, goal, control)
    except (TooLarge, OutOfTime):
        warnings.append("stages is empty: the undominated states are too many to list.")
        return {"stages": []}
    found = found._replace(options=options.pruned)
    stages, thinned = stages_of(allocator, found, layers, allocator.most_units(goal.limits))
    if thinned:
        warnings.append(
            "Some stages show an even spread of their states, which are too many to list."
        )
    return {"stages": stages}

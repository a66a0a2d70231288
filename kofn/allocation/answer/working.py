"""The working of a method: the steps of `descent`, and the stages of `dp`."""

from dataclasses import replace
from typing import Any

import numpy as np

from kofn.allocation.menus.options import ARRANGEMENT, CHOICE, UNITS, Options
from kofn.allocation.result import Stage, StageState, Step
from kofn.allocation.search.allocator import Allocator
from kofn.allocation.search.goal import Goal
from kofn.allocation.search.methods import Found
from kofn.allocation.search.series.dynamic_programming import Layer, run_stages, trace
from kofn.core.control import Control, OutOfTime, TooLarge
from kofn.numerics.arrays import Ints, evenly_spread
from kofn.systems.costs import group_resources
from kofn.systems.design import as_written, resources_used
from kofn.systems.evaluator import figures_at_hazard
from kofn.systems.models.group import limits_its_units

_MOST_STAGES = 600
_MOST_STATE_ENTRIES = 400_000
_MOST_STATES_SHOWN = 2000


def working_fields(
    allocator: Allocator, goal: Goal, found: Found | None, control: Control, warnings: list[str]
) -> dict[str, Any]:
    problem = allocator.problem
    if found is None:
        return {"steps" if problem.method == "descent" else "stages": []}
    if problem.method == "descent":
        if found.descent is None and found.outcome.rows is not None:
            warnings.append("Descent met no design that is allowed; this one is from its bound.")
        return {"steps": _steps(allocator, found)}
    if not all(map(limits_its_units, problem.subsystems)):
        goal = replace(goal, limits=found.within_objective(goal))
    try:
        if len(problem.subsystems) > _MOST_STAGES:
            raise TooLarge
        options = allocator.complete_options(goal.limits)
        assert options is not None
        layers = run_stages(options.pruned.series_menus, goal, control)
    except (TooLarge, OutOfTime):
        warnings.append("stages is empty: the undominated states are too many to list.")
        return {"stages": []}
    stages, thinned = _stages(allocator, options.pruned, layers, allocator.most_units(goal.limits))
    if thinned:
        warnings.append(
            "Some stages show an even spread of their states, which are too many to list."
        )
    return {"stages": stages}


def _steps(allocator: Allocator, found: Found) -> list[Step]:
    """One per unit added, even where the descent took several at once to get over a dip."""
    if found.descent is None:
        return []
    problem, options, evaluator = allocator.problem, found.options, found.evaluator
    recipes, design = options.rows.recipe, found.descent.start.copy()
    totals = resources_used(options.builds(design))
    hazards = options.series_menus.hazard if evaluator.hazards_add else None
    steps = []
    for subsystem, target in found.descent.steps:
        group, first = problem.subsystems[subsystem], int(options.starts[subsystem])
        for row in _rows_between(recipes, first + design[subsystem], first + target):
            before = options.build(*recipes[first + design[subsystem]].tolist())
            after, design[subsystem] = options.build(*recipes[row].tolist()), row - first
            old, new = group_resources(before), group_resources(after)
            for name in new:
                totals[name] = as_written(totals[name] + (new[name] - old[name]))
            figures: dict[str, Any] = (
                evaluator.figures(options.chances(design))
                if hazards is None
                else figures_at_hazard(
                    evaluator.index, float(hazards[options.starts[:-1] + design].sum())
                )
            )
            steps.append(
                Step(**figures, subsystem=group.name, units=after.units, resources=dict(totals))
            )
    return steps


def _rows_between(recipes: Ints, start: int, end: int) -> list[int]:
    passed = np.arange(start + 1, end + 1)
    same_ladder = (
        recipes[passed][:, [CHOICE, ARRANGEMENT]] == recipes[start, [CHOICE, ARRANGEMENT]]
    ).all()
    return passed.tolist() if end > start and same_ladder else [end]


def _stages(
    allocator: Allocator, options: Options, layers: list[Layer], most_units: Ints
) -> tuple[list[Stage], bool]:
    """The stages, and whether any had more states than are shown."""
    shown = max(2, min(_MOST_STATES_SHOWN, 2 * _MOST_STATE_ENTRIES // len(layers) ** 2))
    stages = []
    for index, layer in enumerate(layers):
        states = evenly_spread(len(layer.hazard), shown)
        rows = options.starts[: index + 1] + trace(layers[: index + 1], states)
        entries = zip(
            layer.usage[states].tolist(),
            layer.hazard[states].tolist(),
            options.rows.recipe[rows, UNITS].tolist(),
            strict=True,
        )
        listed = [_stage_state(allocator, *entry) for entry in entries]
        name = allocator.problem.subsystems[index].name
        stages.append(Stage(subsystem=name, max_units=int(most_units[index]), states=listed))
    return stages, any(len(layer.hazard) > shown for layer in layers)


def _stage_state(
    allocator: Allocator, usage: list[float], hazard: float, units: list[int]
) -> StageState:
    figures: dict[str, Any] = figures_at_hazard(allocator.problem.index, hazard)
    resources = dict(zip(allocator.resources, map(as_written, usage), strict=True))
    return StageState(**figures, resources=resources, units=units)

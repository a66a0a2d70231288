"""Turns what a search found into the parts of a result."""

import math
from typing import Any

import numpy as np

from kofn.allocation.allocator import Allocator
from kofn.allocation.goal import Goal
from kofn.allocation.methods import Found, risks_add
from kofn.allocation.options import ARRANGEMENT, CHOICE, UNITS
from kofn.allocation.problem import Allocation
from kofn.allocation.result import DesignPoint, Stage, StageState, Step
from kofn.allocation.series.stages import Layer, trace
from kofn.arrays import Floats, Ints
from kofn.design import as_written, group_designs, resources_used
from kofn.evaluation.assessment import group_probabilities
from kofn.gauge import figures_at_risk
from kofn.system import COMPLEMENTS

_MOST_STATE_ENTRIES = 400_000
_MOST_STATES_SHOWN = 2000


def design_point(allocator: Allocator, found: Found, design: Ints) -> DesignPoint:
    problem, gauge = allocator.problem, found.gauge
    builds, groups = found.options.builds(design), found.options.chances(design)
    own: dict[str, Floats] = {}
    basis_index = allocator.gauges.basis_index
    if gauge.is_probability or (basis_index in COMPLEMENTS and problem.demand is None):
        own = group_probabilities(basis_index, groups, gauge.weights)
    figures: dict[str, Any] = gauge.figures(groups)
    return DesignPoint(
        **figures,
        resources=resources_used(problem, builds),
        design=group_designs(problem, builds, own),
    )


def steps_of(allocator: Allocator, found: Found) -> list[Step]:
    """One per unit added, even where the descent took several at once to get over a dip."""
    if found.descent is None:
        return []
    problem, options, gauge = allocator.problem, found.options, found.gauge
    recipes, design = options.rows.recipe, found.descent.start.copy()
    totals = resources_used(problem, options.builds(design))
    risks = options.series_menus.risk if risks_add(gauge) else None
    steps = []
    for subsystem, target in found.descent.steps:
        group, first = problem.subsystems[subsystem], int(options.starts[subsystem])
        for row in _rows_between(recipes, first + design[subsystem], first + target):
            before = options.build(*recipes[first + design[subsystem]].tolist())
            after, design[subsystem] = options.build(*recipes[row].tolist()), row - first
            for unit, old, new in zip(group.alternatives, before.counts, after.counts, strict=True):
                for name, amount in unit.resources.items():
                    totals[name] = as_written(totals[name] + (new - old) * amount)
            figures: dict[str, Any] = (
                gauge.figures(options.chances(design))
                if risks is None
                else figures_at_risk(gauge.index, float(risks[options.starts[:-1] + design].sum()))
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


def stages_of(
    allocator: Allocator, found: Found, layers: list[Layer], most_units: Ints
) -> tuple[list[Stage], bool]:
    """The stages, and whether any had more states than are shown."""
    problem, options = allocator.problem, found.options
    shown = max(2, min(_MOST_STATES_SHOWN, 2 * _MOST_STATE_ENTRIES // len(layers) ** 2))
    stages = []
    for index, layer in enumerate(layers):
        states = evenly_spread(len(layer.risk), shown)
        rows = options.starts[: index + 1] + trace(layers[: index + 1], states)
        entries = zip(
            layer.usage[states].tolist(),
            layer.risk[states].tolist(),
            options.rows.recipe[rows, UNITS].tolist(),
            strict=True,
        )
        listed = [_stage_state(allocator, *entry) for entry in entries]
        name = problem.subsystems[index].name
        stages.append(Stage(subsystem=name, max_units=int(most_units[index]), states=listed))
    return stages, any(len(layer.risk) > shown for layer in layers)


def _stage_state(
    allocator: Allocator, usage: list[float], risk: float, units: list[int]
) -> StageState:
    figures: dict[str, Any] = figures_at_risk(allocator.problem.index, risk)
    resources = dict(zip(allocator.resources, map(as_written, usage), strict=True))
    return StageState(**figures, resources=resources, units=units)


def evenly_spread(count: int, most: int) -> Ints:
    """Up to `most` of the numbers below `count`, with the first and the last."""
    return np.unique(np.rint(np.linspace(0, count - 1, min(count, most))).astype(np.int64))


def objective_fields(
    problem: Allocation, goal: Goal, point: DesignPoint | None, bound: float, proved: bool
) -> dict[str, Any]:
    """`objective`, `bound`, `gap` and `expected_loss`, on the scale that the user asked in."""
    index = problem.index
    complement = COMPLEMENTS.get(index)
    at_bound = figures_at_risk(index, max(bound, -700)) if goal.cost_column is None else {}
    if complement and bound < 0:
        at_bound = {index: 1.0, complement: 0.0}
    shown_bound = at_bound[index] if problem.maximize else max(bound, 0.0)
    if point is None:
        return {"objective": None, "bound": None if proved else shown_bound, "gap": None}
    fields: dict[str, Any] = {}
    if problem.minimize is None:
        objective = getattr(point, index)
        reached, best = getattr(point, complement or index), at_bound[complement or index]
    else:
        objective = point.resources[problem.minimize]
        if problem.failure_loss is not None:
            fields["expected_loss"] = problem.failure_loss * getattr(point, COMPLEMENTS[index])
            objective += fields["expected_loss"]
        reached, best = objective, shown_bound
    if proved or reached == best:
        return fields | {"objective": objective, "bound": objective, "gap": 0.0}
    gap = abs(reached - best) / reached if reached else math.inf
    return fields | {
        "objective": objective,
        "bound": shown_bound,
        "gap": gap if gap < math.inf else None,
    }

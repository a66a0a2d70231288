"""Turns what a search found into the parts of a result."""

import math
from collections.abc import Mapping
from typing import Any

from kofn.allocation.result import DesignPoint
from kofn.allocation.search.allocator import Allocator
from kofn.allocation.search.goal import Goal
from kofn.allocation.search.methods import Found
from kofn.allocation.spec import AllocationSpec
from kofn.evaluation.assessment import group_probabilities
from kofn.numerics.arrays import Floats, Ints
from kofn.systems.design import as_written, group_designs, resources_used
from kofn.systems.evaluator import figures_at_hazard
from kofn.systems.spec.system import COMPLEMENTS


def design_point(allocator: Allocator, found: Found, design: Ints) -> DesignPoint:
    problem, evaluator = allocator.problem, found.evaluator
    builds, groups = found.options.builds(design), found.options.chances(design)
    own: dict[str, Floats] = {}
    basis_index = allocator.evaluators.basis_index
    if evaluator.is_probability or (basis_index in COMPLEMENTS and problem.demand is None):
        own = group_probabilities(basis_index, groups, evaluator.weights)
    figures: dict[str, Any] = evaluator.figures(groups)
    if allocator.has_every_resource:
        usage = found.options.rows.usage[found.options.starts[:-1] + design].T.tolist()
        resources = dict(
            zip(allocator.resources, map(as_written, map(math.fsum, usage)), strict=True)
        )
    else:
        resources = resources_used(builds)
    return DesignPoint(
        **figures,
        resources=resources,
        design=group_designs(builds, own),
    )


def objective_fields(
    problem: AllocationSpec,
    goal: Goal,
    figures: Mapping[str, Any] | None,
    bound: float,
    proved: bool,
) -> dict[str, Any]:
    """`objective`, `bound`, `gap` and `expected_loss`, on the scale that the user asked in."""
    index = problem.index
    complement = COMPLEMENTS.get(index)
    at_bound = figures_at_hazard(index, max(bound, -700)) if goal.cost_column is None else {}
    if complement and bound < 0:
        at_bound = {index: 1.0, complement: 0.0}
    shown_bound = at_bound[index] if problem.maximize else max(bound, 0.0)
    if figures is None:
        return {"objective": None, "bound": None if proved else shown_bound, "gap": None}
    fields: dict[str, Any] = {}
    if problem.minimize is None:
        objective = figures[index]
        reached, best = figures[complement or index], at_bound[complement or index]
    elif problem.by_life_cycle:
        objective = figures["life_cycle_cost"].total
        reached, best = objective, shown_bound
    else:
        objective = figures["resources"][problem.minimize]
        if problem.failure_loss is not None:
            fields["expected_loss"] = problem.failure_loss * figures[COMPLEMENTS[index]]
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

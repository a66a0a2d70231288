"""Turns what a search found into the parts of a result."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from kofn.allocation.result import DesignPoint
from kofn.allocation.search.allocator import Allocator
from kofn.allocation.search.goal import Goal
from kofn.allocation.search.methods import Found
from kofn.allocation.spec import AllocationSpec
from kofn.core.control import Control, OutOfTime, TooLarge
from kofn.evaluation.assessment import Assessment, group_probabilities, life_cycle_cost
from kofn.numerics.arrays import Floats, Ints
from kofn.systems.checks import lacks_required_level
from kofn.systems.design import as_written, group_designs, resources_used
from kofn.systems.evaluator import figures_at_hazard
from kofn.systems.models.build import Build
from kofn.systems.spec.system import COMPLEMENTS
from kofn.systems.structures.logic import Logic

# A design is owed its figures, even when the time is up.
FINISHING_SECONDS = 2.0


def design_point(
    allocator: Allocator, found: Found, design: Ints, builds: Sequence[Build] = ()
) -> DesignPoint:
    """Return a design with its figures. `builds` saves making those again."""
    problem, evaluator = allocator.problem, found.evaluator
    builds, groups = builds or found.options.builds(design), found.options.chances(design)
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


def working_logic(found: Found | None) -> Logic | None:
    """Return the logic that the search used, if that says whether the system works."""
    return found.evaluator.logic if found and found.evaluator.index != "mean_performance" else None


def more_figures(
    allocator: Allocator,
    found: Found,
    point: DesignPoint,
    builds: Sequence[Build],
    control: Control,
    warnings: list[str],
) -> dict[str, Any]:
    """Return figures that the search had no need of, such as a plant's or a group's MTTF."""
    problem, basis_index = allocator.problem, allocator.evaluators.basis_index
    finishing = control.with_at_least(FINISHING_SECONDS)
    assessment = Assessment(
        problem, builds, finishing, logic=working_logic(found), with_importance=False
    )
    own = {name: value for name, value in vars(point).items() if value is not None}
    try:
        if problem.index == "mttf":
            assessment.add_mttf()
        elif problem.performance is None:
            assessment.figures |= own
            for name, value in vars(point.design[0]).items():
                if isinstance(value, float):
                    assessment.group_figures[name] = np.array(
                        [getattr(one, name) for one in point.design]
                    )
        else:
            if not lacks_required_level(problem):
                assessment.add_probability(basis_index)
            assessment.add_mean_performance(basis_index)
        if allocator.is_repaired:
            if "availability" not in assessment.figures:
                assessment.add_probability("availability")
            assessment.add_plant_figures()
    except (TooLarge, OutOfTime):
        warnings.append("The job ended before it had any figures besides the goal's own.")
        down = point.unavailability
        return {} if down is None else {"life_cycle_cost": life_cycle_cost(problem, builds, down)}
    warnings += assessment.warnings
    return assessment.figures | own | {"design": group_designs(builds, assessment.group_figures)}


def objective_fields(
    problem: AllocationSpec,
    goal: Goal,
    figures: Mapping[str, Any] | None,
    bound: float,
    proved: bool,
) -> dict[str, Any]:
    """Return `objective`, `bound`, `gap` and `expected_loss`, on the scale that was asked in."""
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

"""For a problem with no design: why, and what comes nearest."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kofn.allocation.answer.figures import design_point
from kofn.allocation.result import DesignPoint, Status
from kofn.allocation.search.allocator import Allocator
from kofn.allocation.search.goal import Goal
from kofn.allocation.search.methods import Found
from kofn.core.control import Control, OutOfTime, TooLarge
from kofn.core.faults import listing, show
from kofn.core.resource_units import with_unit
from kofn.numerics.arrays import Ints
from kofn.systems.design import labelled
from kofn.systems.groups.build import limits_its_units
from kofn.systems.spec.system import COMPLEMENTS

# Far more units than could be built, to tell what no number of units can do.
_COUNTLESS = 10**15


class Verdict(NamedTuple):
    status: Status
    """`unknown` where only kofn's own ceiling on units stands in the way."""
    reason: str
    nearest: DesignPoint | None


def explain_infeasible(allocator: Allocator, goal: Goal, control: Control) -> Verdict:
    try:
        if goal.max_hazard < np.inf and (verdict := _best_attainable(allocator, goal, control)):
            return verdict
        return Verdict("infeasible", *_least_budget(allocator, goal, control))
    except (TooLarge, OutOfTime):
        return Verdict(
            "infeasible", "No design meets the goal. There was no time to find the nearest.", None
        )


def _nearest(allocator: Allocator, goal: Goal, control: Control) -> DesignPoint | None:
    found = allocator.best(goal, control)
    if found is None or found.outcome.rows is None:
        return None
    return _labelled_point(allocator, found, found.outcome.rows)


def _labelled_point(allocator: Allocator, found: Found, rows: Ints) -> DesignPoint:
    point = design_point(allocator, found, rows)
    return replace(point, design=labelled(allocator.problem, point.design))


def _best_attainable(allocator: Allocator, goal: Goal, control: Control) -> Verdict | None:
    problem = allocator.problem
    assert problem.target is not None
    found = allocator.best(Goal(goal.limits), control)
    if found is None or found.outcome.rows is None:
        return None
    point = _labelled_point(allocator, found, found.outcome.rows)
    ((name, wanted),) = problem.target.given.items()
    reached = f"{name} {show(getattr(point, name))}"
    complement = COMPLEMENTS.get(problem.index)
    if complement and (fails := getattr(point, complement)) < 1e-9:
        reached = f"{complement} {fails:.3g}" if fails > 1e-290 else f"{complement} below 1e-290"
    best = f"The best {'attainable' if found.outcome.proved else 'found'} is {reached}."
    if names := _held_back_by_ceiling(allocator, found, goal):
        reason = (
            f"Reaching {name} {show(wanted)} would take more units of {listing(names)} than kofn "
            f"considers for such a group; use better units. {best}"
        )
        return Verdict("unknown", reason, point)
    within = " within the budgets" if problem.budgets else ""
    return Verdict("infeasible", f"No design{within} reaches {name} {show(wanted)}. {best}", point)


def _held_back_by_ceiling(allocator: Allocator, best: Found, goal: Goal) -> list[str]:
    """The groups on a ceiling that the user did not set, if lifting it might meet the target."""
    catalog, evaluator, design = allocator.catalog, best.evaluator, best.outcome.rows
    assert design is not None
    chances = best.options.chances(design)
    can_work = evaluator.measure.unit_chances(catalog.units).works.any(axis=1)
    not_yet_working = (chances.works == 0).any(axis=1) & np.logical_or.reduceat(
        can_work, catalog.starts[:-1]
    )
    stuck = (best.options.units(design) == catalog.most) | (
        not_yet_working & evaluator.is_probability
    )
    stuck &= (allocator.most_units(goal.limits) == catalog.most) & (goal.max_hazard != 0)
    places = [
        place
        for place in np.flatnonzero(stuck).tolist()
        if not limits_its_units(catalog.groups[place])
    ]
    groups = [catalog.groups[place] for place in places]
    chances.works[places], chances.fails[places] = evaluator.measure.at_best(
        groups, np.full(len(groups), _COUNTLESS)
    )
    # A life or a capacity that is still there at the last point could go on without end.
    is_endless = (
        not evaluator.is_probability
        and evaluator.logic.chances(*chances)[0][-1] > 0.5
        and len(evaluator.weights) > 1
    )
    return [
        group.name for group in groups if is_endless or evaluator.hazard(chances) <= goal.max_hazard
    ]


def _least_budget(
    allocator: Allocator, goal: Goal, control: Control
) -> tuple[str, DesignPoint | None]:
    """Frees one budget at a time; failing that, all of them."""
    budgets, units = allocator.problem.budgets, allocator.problem.resource_units or {}

    def amount(resources: Mapping[str, float], name: str) -> str:
        return with_unit(show(resources[name]), units.get(name))

    columns = {name: allocator.resources.index(name) for name in budgets}
    least = allocator.catalog.lightest.T @ allocator.catalog.least
    short = [name for name, column in columns.items() if least[column] > goal.limits[column]]
    for name in short[:1] or columns:
        limits = goal.limits.copy()
        limits[columns[name]] = np.inf
        if smallest := _nearest(allocator, Goal(limits, columns[name]), control):
            others = " that keeps the other budgets" if len(budgets) > 1 else ""
            return (
                f"No design fits the budgets. The smallest{others} uses "
                f"{amount(smallest.resources, name)} of {show(name)}, but its budget is "
                f"{amount(budgets, name)}."
            ), smallest
    first = columns[(short or list(budgets))[0]]
    smallest = _nearest(allocator, Goal(np.full_like(goal.limits, np.inf), first), control)
    if smallest is None:
        return "No design fits the budgets.", None
    over = [name for name in budgets if smallest.resources[name] > budgets[name]]
    needs = ", ".join(
        f"{amount(smallest.resources, name)} of {show(name)} (budget {amount(budgets, name)})"
        for name in over
    )
    return f"No design fits the budgets on {listing(over)}. A smallest one uses {needs}.", smallest

"""For a problem with no design: why, and what comes nearest."""

import numpy as np

from kofn.allocation.allocator import Allocator
from kofn.allocation.goal import Goal
from kofn.allocation.reporting import design_point
from kofn.allocation.result import DesignPoint
from kofn.control import Control, OutOfTime, TooLarge
from kofn.faults import listing, show
from kofn.system import COMPLEMENTS


def explain_infeasible(
    allocator: Allocator, goal: Goal, control: Control
) -> tuple[str, DesignPoint | None]:
    try:
        if goal.max_risk < np.inf and (explained := _best_attainable(allocator, goal, control)):
            return explained
        return _least_budget(allocator, goal, control)
    except (TooLarge, OutOfTime):
        return "No design meets the goal, and the nearest could not be found in time.", None


def _solved(allocator: Allocator, goal: Goal, control: Control) -> tuple[DesignPoint, bool] | None:
    found = allocator.best(goal, control)
    if found is None or found.outcome.rows is None:
        return None
    return design_point(allocator, found, found.outcome.rows), found.outcome.proved


def _best_attainable(
    allocator: Allocator, goal: Goal, control: Control
) -> tuple[str, DesignPoint] | None:
    problem = allocator.problem
    assert problem.target is not None
    solved = _solved(allocator, Goal(goal.limits), control)
    if solved is None:
        return None
    point, proved = solved
    ((name, wanted),) = problem.target.given.items()
    reached = f"{name} {show(getattr(point, name))}"
    if name in COMPLEMENTS and getattr(point, COMPLEMENTS[name]) < 1e-9:
        reached = f"{COMPLEMENTS[name]} {getattr(point, COMPLEMENTS[name]):.3g}"
    within = " within the budgets" if problem.budgets else ""
    best = "The best attainable is" if proved else "The best found is"
    return f"No design{within} reaches {name} {show(wanted)}. {best} {reached}.", point


def _least_budget(
    allocator: Allocator, goal: Goal, control: Control
) -> tuple[str, DesignPoint | None]:
    """Frees one budget at a time; failing that, all of them."""
    budgets = allocator.problem.budgets
    columns = {name: allocator.resources.index(name) for name in budgets}
    least = allocator.catalog.lightest.T @ allocator.catalog.least
    short = [name for name, column in columns.items() if least[column] > goal.limits[column]]
    for name in short[:1] or columns:
        limits = goal.limits.copy()
        limits[columns[name]] = np.inf
        if solved := _solved(allocator, Goal(limits, columns[name]), control):
            others = " that keeps the other budgets" if len(budgets) > 1 else ""
            return (
                f"No design fits the budgets. The smallest{others} uses "
                f"{show(solved[0].resources[name])} of {show(name)}, but its budget is "
                f"{show(budgets[name])}."
            ), solved[0]
    first = columns[(short or list(budgets))[0]]
    solved = _solved(allocator, Goal(np.full_like(goal.limits, np.inf), first), control)
    if solved is None:
        return "No design fits the budgets.", None
    over = [name for name in budgets if solved[0].resources[name] > budgets[name]]
    needs = ", ".join(
        f"{show(solved[0].resources[name])} of {show(name)} (budget {show(budgets[name])})"
        for name in over
    )
    return f"No design fits the budgets on {listing(over)}. A smallest one uses {needs}.", solved[0]

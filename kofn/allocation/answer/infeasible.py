"""For a problem with no design: why, and what comes nearest."""

from collections.abc import Mapping, Sequence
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
from kofn.systems.spec.system import COMPLEMENTS


class Verdict(NamedTuple):
    status: Status
    """`unknown` where only kofn's own ceiling on units stands in the way."""
    reason: str
    nearest: DesignPoint | None


def explain_infeasible(
    allocator: Allocator, goal: Goal, past_ceiling: Sequence[int], control: Control
) -> Verdict:
    """Return why there is no design. `past_ceiling` has the subsystems that could still help."""
    problem = allocator.problem
    status: Status = "unknown" if past_ceiling else "infeasible"
    reason = "No design meets the goal."
    if problem.target is not None:
        ((name, wanted),) = problem.target.given.items()
        within = " within the budgets" if problem.budgets else ""
        reason = f"No design{within} reaches {_figure(name, show(wanted))}."
        if names := [problem.subsystems[place].name for place in past_ceiling]:
            reason = (
                f"Reaching {_figure(name, show(wanted))} would take more units of "
                f"{listing(names)} than kofn considers for such a group; use better units."
            )
    try:
        if goal.max_hazard < np.inf and (best := _best_attainable(allocator, goal, control)):
            return Verdict(status, f"{reason} {best[0]}", best[1])
        return Verdict(status, *_least_budget(allocator, goal, control))
    except (TooLarge, OutOfTime):
        return Verdict(status, f"{reason} The search ended before it found the nearest.", None)


def _figure(name: str, value: str) -> str:
    if name == "downtime_hours_per_year":
        return f"a downtime of {value} hours a year"
    return f"MTTF {value}" if name == "mttf" else f"{name} {value}"


def _short(value: float, target: float) -> float:
    """Return a figure with just the digits that show its nines, and that it misses the target.

    >>> _short(0.99997451234, 0.99999), _short(9.78760604, 15), _short(0.98999612, 0.99)
    (0.9999745, 9.79, 0.989996)
    """
    error = min(0.005 * value, 0.005 * abs(1 - value), 0.1 * abs(value - target))
    shortened = (float(f"{value:.{digits}g}") for digits in range(3, 13))
    return next((short for short in shortened if abs(short - value) <= error), value)


def _nearest(allocator: Allocator, goal: Goal, control: Control) -> DesignPoint | None:
    found = allocator.best(goal, control)
    if found is None or found.outcome.rows is None:
        return None
    return _labelled_point(allocator, found, found.outcome.rows)


def _labelled_point(allocator: Allocator, found: Found, rows: Ints) -> DesignPoint:
    point = design_point(allocator, found, rows)
    return replace(point, design=labelled(allocator.problem, point.design))


def _best_attainable(
    allocator: Allocator, goal: Goal, control: Control
) -> tuple[str, DesignPoint] | None:
    """Return the best design within the budgets, and a sentence about it."""
    problem = allocator.problem
    assert problem.target is not None
    found = allocator.best(Goal(goal.limits), control)
    if found is None or found.outcome.rows is None:
        return None
    point = _labelled_point(allocator, found, found.outcome.rows)
    (name,) = problem.target.given
    reached = _figure(name, show(_short(getattr(point, name), getattr(problem.target, name))))
    complement = COMPLEMENTS.get(problem.index)
    if complement and (fails := getattr(point, complement)) < 1e-9:
        reached = f"{complement} {fails:.3g}" if fails > 1e-290 else f"{complement} below 1e-290"
    return f"The best {'attainable' if found.outcome.proved else 'found'} is {reached}.", point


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

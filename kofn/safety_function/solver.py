"""Sets the goal for the search of a series, and says what it found or what stands in the way."""

import math
from dataclasses import replace

import numpy as np

from kofn.allocation.search.goal import TIE, Goal, Outcome
from kofn.allocation.search.series.search import search_series
from kofn.core.control import Control
from kofn.core.faults import show
from kofn.safety_function.menus import COST_COLUMN, Menus
from kofn.safety_function.rating import design_warnings, rated
from kofn.safety_function.result import SafetyDesign, SafetyFunctionResult
from kofn.safety_function.spec import COST, SafetyFunctionSpec

_APART = 1e-9


def solve(problem: SafetyFunctionSpec, control: Control) -> SafetyFunctionResult:
    menus, goal = Menus(problem, control), None
    if problem.target:
        most = getattr(problem.target, problem.measure) * (1 + TIE)
        goal = Goal(menus.limits, COST_COLUMN, most)
    outcome = search_series(menus.series, goal or Goal(menus.limits), control)
    if outcome.rows is None:
        return _no_design(problem, menus, outcome, control)
    options = menus.options(outcome.rows)
    design = rated(problem, options)
    objective = cost_of(design) if goal else design.pfd or 0.0
    bound = objective if outcome.proved else min(outcome.bound, objective)
    return SafetyFunctionResult(
        **vars(design),
        status="optimal" if outcome.proved else "feasible",
        objective=objective,
        bound=bound,
        gap=1 - bound / objective if objective else 0.0,
        warnings=list(design_warnings(problem, options)),
    )


def cost_of(design: SafetyDesign) -> float:
    if design.life_cycle_cost:
        return design.life_cycle_cost.total
    return (design.resources or {}).get(COST, 0.0)


def neighbours(
    problem: SafetyFunctionSpec, cost: float, figure: float, steps: int, control: Control
) -> list[SafetyDesign]:
    """The frontier on both sides of a design of this cost and PFD or PFH, cheapest first."""
    menus, found = Menus(problem, control), []

    def cheaper(cost: float, _: float) -> Goal:
        return Goal(np.array([cost * (1 - _APART) - _APART, *menus.limits[1:]]))

    def safer(_: float, figure: float) -> Goal:
        return Goal(menus.limits, COST_COLUMN, math.nextafter(figure * (1 - _APART), -1))

    for goal_beyond in cheaper, safer:
        last = cost, figure
        for _ in range(steps):
            rows = search_series(menus.series, goal_beyond(*last), control).rows
            if rows is None:
                break
            found.append(design := rated(problem, menus.options(rows)))
            last = cost_of(design), getattr(design, problem.measure)
    return sorted(found, key=cost_of)


def _no_design(
    problem: SafetyFunctionSpec, menus: Menus, outcome: Outcome, control: Control
) -> SafetyFunctionResult:
    result = SafetyFunctionResult(
        design=None, status="unknown", objective=None, bound=None, gap=None
    )
    if not outcome.proved:
        return result
    safest = search_series(menus.series, Goal(menus.limits), control)
    if safest.rows is None:
        return replace(result, status="infeasible", reason=_why_nothing_fits(problem, menus))
    options = menus.options(safest.rows)
    nearest = rated(problem, options)
    reason = _why_not_safer(problem, menus, nearest, safest.proved)
    warnings = list(design_warnings(problem, options))
    return replace(result, status="infeasible", reason=reason, nearest=nearest, warnings=warnings)


def _why_nothing_fits(problem: SafetyFunctionSpec, menus: Menus) -> str:
    series = menus.series
    least = np.minimum.reduceat(series.usage, series.starts[:-1]).sum(axis=0)
    names = [COST, *problem.budgets, "the spurious trip rate"]
    for name, used, limit in zip(names, least, menus.limits, strict=False):
        if used > limit:
            return f"no design has {name} below {used:.6g}, but the limit is {limit:.6g}"
    return "no design keeps to all the limits at once, although each can be met by itself"


def _why_not_safer(
    problem: SafetyFunctionSpec, menus: Menus, nearest: SafetyDesign, proved: bool
) -> str:
    measure, series = problem.measure, menus.series
    best, target = getattr(nearest, measure), getattr(problem.target, measure)
    reason = (
        f"the target is {measure.upper()} {target:.6g}, but the least "
        f"{'attainable' if proved else 'found'} is {best:.3g}"
    )
    unlimited = np.minimum.reduceat(series.hazard, series.starts[:-1]).sum()
    if unlimited <= target:
        return f"{reason}; without the budgets and any limit on trips it would be {unlimited:.3g}"
    worst = max(nearest.design or (), key=lambda row: getattr(row, measure))
    own, common = getattr(worst, measure), getattr(worst, f"common_cause_{measure}")
    remedy = "allow it more channels, shorter test intervals or a better device"
    if 2 * common > own:
        remedy = (
            f"{math.floor(100 * common / own)}% of that is its common cause, which more channels "
            "do not lessen, "
            "so separate its channels or allow it a better device"
        )
    return f"{reason}; {show(worst.name)} gives {own / best:.0%} of it; {remedy}"

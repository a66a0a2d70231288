"""The undominated designs by one resource and the index."""

import heapq
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from kofn.allocation.answer.figures import design_point
from kofn.allocation.menus.menus import SeriesMenus
from kofn.allocation.result import DesignPoint
from kofn.allocation.search.allocator import Allocator
from kofn.allocation.search.goal import LIMIT_SLACK, TIE, Goal
from kofn.allocation.search.methods import Found
from kofn.allocation.search.series.dynamic_programming import run_stages, trace
from kofn.core.control import Control, OutOfTime, TooLarge
from kofn.numerics.arrays import Floats, Ints, evenly_spread
from kofn.numerics.pareto import comparable, undominated
from kofn.systems.structures.logic import ModularLogic

_MOST_POINTS = 5000
_MOST_GROUP_ENTRIES = 120_000
# Each swept point takes a few solves, so larger systems get fewer.
_MOST_SWEPT_GROUP_ENTRIES = 12_000
_MOST_SWEPT_POINTS = 600
_SWEPT_POINTS_OF_A_HARD_STRUCTURE = 60
# A finite limit makes a resource count when ties are broken.
_UNLIMITED = 1e80


class Frontier(NamedTuple):
    points: list[DesignPoint]
    thinned: bool


def frontier_fields(
    allocator: Allocator, goal: Goal, found: Found | None, control: Control, warnings: list[str]
) -> dict[str, Any]:
    column = allocator.resources.index(allocator.problem.frontier or "")
    try:
        limits = _frontier_limits(allocator, goal, found, column, control)
        points, thinned = _trace(allocator, limits, column, control)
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
        return goal.limits if found is None else found.within_objective(goal)
    if goal.max_hazard == math.inf and goal.limits[goal.cost_column] < math.inf:
        return goal.limits
    return found.within_objective(goal)


def _trace(allocator: Allocator, limits: Floats, column: int, control: Control) -> Frontier:
    """Every point is proved undominated. Where there are too many, an even spread is given."""
    goal = Goal(np.minimum(limits, _UNLIMITED))
    most = max(5, min(_MOST_POINTS, _MOST_GROUP_ENTRIES // len(allocator.problem.subsystems)))
    top = allocator.best(goal, control.without_progress())
    if top is None or top.outcome.rows is None:
        return Frontier([], thinned=top is not None and not top.outcome.proved)
    if top.evaluator.hazards_add or isinstance(top.evaluator.logic, ModularLogic):
        try:
            patience = control.phase(0, 0.2, seconds=control.remaining_seconds / 2)
            return _by_stages(allocator, top, goal, column, most, patience)
        except (TooLarge, OutOfTime):
            if not top.evaluator.hazards_add:
                most = min(most, _SWEPT_POINTS_OF_A_HARD_STRUCTURE)
    swept = max(20, _MOST_SWEPT_GROUP_ENTRIES // len(allocator.problem.subsystems))
    return _by_sweeping(allocator, top, goal, column, min(most, swept, _MOST_SWEPT_POINTS), control)


def _by_stages(
    allocator: Allocator, top: Found, goal: Goal, column: int, most: int, control: Control
) -> Frontier:
    found = top._replace(options=top.options.pruned)
    while True:
        menus, to_design = _as_series(found, goal, control)
        layers = run_stages(menus, goal, control)
        states = _rising(layers[-1].usage[:, column], layers[-1].hazard, found)
        designs = to_design(trace(layers, states))
        if not found.options.open_ended(designs).any():
            shown = designs[evenly_spread(len(states), most)]
            return Frontier(
                [design_point(allocator, found, row) for row in shown], len(states) > most
            )
        longer = allocator.lengthened(np.logical_or.reduce(found.options.too_short(designs)))
        found = found._replace(options=longer.options.pruned, evaluator=longer.evaluator)


def _as_series(
    found: Found, goal: Goal, control: Control
) -> tuple[SeriesMenus, Callable[[Ints], Ints]]:
    logic = found.evaluator.logic
    if found.options.pricers:
        raise TooLarge
    if not isinstance(logic, ModularLogic):
        return found.options.series_menus, lambda rows: rows
    from kofn.allocation.search.structured.frontier import as_series

    return as_series(found.options.menus, logic, found.evaluator.weights, goal.limits, control)


def _rising(costs: Floats, hazards: Floats, found: Found) -> Ints:
    """The undominated, cheapest first, without those that gain only by rounding."""
    kept = undominated(np.column_stack([comparable(costs), hazards]))
    gains = -np.diff(hazards[kept], prepend=math.inf)
    rounding = TIE * np.abs(hazards[kept]) if found.evaluator.is_probability else 10 * TIE
    return kept[gains > rounding]


def _by_sweeping(
    allocator: Allocator, top: Found, goal: Goal, column: int, most: int, control: Control
) -> Frontier:
    """Solves at budgets within the widest range that is still unexplored.

    An optimum that costs c at budget b settles all of [c, b].
    """
    points: list[tuple[float, float, DesignPoint]] = []
    catalog = allocator.catalog
    cheapest = float(catalog.lightest[:, column] @ catalog.least)
    # Each range: minus its width, its ends, and whether to try its middle before its top.
    ranges: list[tuple[float, float, float, bool]] = []
    found: Found | None = top
    low, budget, high = cheapest, math.inf, math.inf
    ranges.append((-math.inf, cheapest, cheapest, False))
    while found is None or found.outcome.proved:
        cost = -math.inf
        if found is not None and (design := found.outcome.rows) is not None:
            cost = float(found.options.usage(design)[column])
            if cost >= low * (1 - LIMIT_SLACK):
                hazard = found.evaluator.hazard(found.options.chances(design))
                points.append((cost, hazard, design_point(allocator, found, design)))
        if cost > low * (1 + 10 * LIMIT_SLACK):
            heapq.heappush(ranges, (low - cost, low, cost * (1 - 1e-11), cost - low > 1e-9 * cost))
        if budget < high:
            heapq.heappush(ranges, (budget - high, budget, high, cost >= low))
        if not ranges or len(points) >= most or control.expired():
            break
        control.report(len(points) / most)
        _, low, high, halve = heapq.heappop(ranges)
        limits = goal.limits.copy()
        limits[column] = budget = (low + high) / 2 if halve else high
        limits[column] *= 1 + LIMIT_SLACK
        found = allocator.best(Goal(limits), control.without_progress())
    thinned = bool(ranges) or not (found is None or found.outcome.proved)
    if not points:
        return Frontier([], thinned)
    costs, hazards, described = zip(*points, strict=True)
    kept = _rising(np.array(costs), np.array(hazards), top)
    return Frontier([described[index] for index in kept], thinned)

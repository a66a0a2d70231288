"""The undominated designs by one or two resources and the index."""

import heapq
import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from kofn.allocation.answer.figures import design_point
from kofn.allocation.menus.menus import SeriesMenus
from kofn.allocation.result import DesignPoint
from kofn.allocation.search.allocator import Allocator
from kofn.allocation.search.goal import LIMIT_SLACK, TIE, Goal
from kofn.allocation.search.methods import Found
from kofn.allocation.search.series.dynamic_programming import run_stages, trace
from kofn.core.control import ENDINGS, Control, OutOfTime, TooLarge
from kofn.numerics.arrays import Floats, Ints, evenly_spread
from kofn.numerics.pareto import comparable, undominated
from kofn.systems.structures.logic import ModularLogic

# For one resource, and for two.
_MOST_POINTS = (5000, 25_000)
_MOST_GROUP_ENTRIES = (120_000, 800_000)
_MOST_STAGE_WORK = (8e6, 1e9)
_MOST_SWEPT_POINTS = 600
_SWEPT_POINTS_OF_A_HARD_STRUCTURE = 60
# A finite limit makes a resource count when ties are broken.
_UNLIMITED = 1e80
_JUST_BELOW = 1 - 1e-11
# Multiples of these, less their whole parts, fill a square evenly.
_LATTICE = np.array([0.7548776662, 0.5698402910])


class Frontier(NamedTuple):
    points: list[DesignPoint]
    thinned: bool


def frontier_fields(
    allocator: Allocator, goal: Goal, found: Found | None, control: Control, warnings: list[str]
) -> dict[str, Any]:
    columns = list(map(allocator.resources.index, allocator.problem.frontier_resources))
    try:
        limits = _frontier_limits(allocator, goal, found, columns, control)
        points, thinned = _trace(allocator, limits, columns, control)
    except (TooLarge, OutOfTime):
        points, thinned = Frontier([], thinned=True)
    if thinned:
        why = ENDINGS[control.interruption()] if control.expired() else "there are too many to list"
        warnings.append(f"The frontier is thinned to {len(points)} undominated designs: {why}.")
    return {"frontier": points, "frontier_thinned": thinned}


def _frontier_limits(
    allocator: Allocator, goal: Goal, found: Found | None, columns: list[int], control: Control
) -> Floats:
    """Return the budgets, with the frontier's own resources cut to where it ends.

    No other resource gets a limit that the user did not set, or designs would go missing.
    """
    if found is None or found.outcome.rows is None or goal.cost_column is None:
        return goal.limits
    limits = goal.limits.copy()
    if goal.max_hazard < math.inf:
        ends = _least_to_meet_target(allocator, goal, found, columns, control)
        limits[columns] = np.minimum(limits[columns], ends)
    elif goal.limits[goal.cost_column] == math.inf:
        for column in columns:
            if limits[column] == math.inf:
                limits[column] = _most_that_could_pay(allocator, goal, found, column, control)
    return limits


def _most_that_could_pay(
    allocator: Allocator, goal: Goal, found: Found, column: int, control: Control
) -> float:
    """Return how much of a resource the best design uses whose cost is below the best total."""
    problem, within = allocator.problem, found.within_objective(goal)
    purchase = problem.life_cycle.resource if problem.life_cycle and problem.by_life_cycle else None
    if column == goal.cost_column or allocator.resources[column] == purchase:
        return float(within[goal.cost_column])
    patience = control.without_progress(seconds=control.remaining_seconds / 3)
    most = 0.0
    for one in (found, allocator.best(Goal(within), patience)):
        if one is not None and one.outcome.rows is not None:
            most = max(most, one.options.usage(one.outcome.rows)[column])
    return most * (1 + LIMIT_SLACK)


def _least_to_meet_target(
    allocator: Allocator, goal: Goal, found: Found, columns: list[int], control: Control
) -> Floats:
    """Return enough of each resource for the design that meets the target with least of any."""
    ends = []
    for column in columns:
        least: Found | None = found
        if column != goal.cost_column or not found.outcome.proved:
            patience = control.without_progress(seconds=control.remaining_seconds / 3)
            least = allocator.best(replace(goal, cost_column=column, failure_loss=0), patience)
        if least is None or least.outcome.rows is None:
            return goal.limits[columns]
        ends.append(least.options.usage(least.outcome.rows)[columns] * (1 + LIMIT_SLACK))
    most: Floats = np.max(ends, axis=0)
    return most


def _trace(allocator: Allocator, limits: Floats, columns: list[int], control: Control) -> Frontier:
    """Every point is proved undominated. Where there are too many, an even spread is given."""
    goal, subsystems = Goal(np.minimum(limits, _UNLIMITED)), len(allocator.problem.subsystems)
    most = max(
        5, min(_MOST_POINTS[len(columns) - 1], _MOST_GROUP_ENTRIES[len(columns) - 1] // subsystems)
    )
    top = allocator.best(goal, control.without_progress())
    if top is None or top.outcome.rows is None:
        return Frontier([], thinned=top is not None and not top.outcome.proved)
    if top.evaluator.hazards_add or isinstance(top.evaluator.logic, ModularLogic):
        try:
            patience = control.phase(0, 0.2, seconds=control.remaining_seconds / 2)
            return _by_stages(allocator, top, goal, columns, most, patience)
        except (TooLarge, OutOfTime):
            if not top.evaluator.hazards_add and len(columns) == 1:
                most = min(most, _SWEPT_POINTS_OF_A_HARD_STRUCTURE)
    if len(columns) == 1:
        most = min(most, _MOST_SWEPT_POINTS)
    return _by_sweeping(allocator, top, goal, columns, most, control)


def _by_stages(
    allocator: Allocator, top: Found, goal: Goal, columns: list[int], most: int, control: Control
) -> Frontier:
    listing = allocator.listing  # Unlike an unproved `top`, it has its open ends.
    assert listing is not None
    found = top._replace(options=listing.options.pruned, evaluator=listing.evaluator)
    while True:
        menus, to_design = _as_series(found, goal, control)
        layers = run_stages(menus, goal, control, _MOST_STAGE_WORK[len(columns) - 1])
        states = _rising(layers[-1].usage[:, columns], layers[-1].hazard, found)
        designs = to_design(trace(layers, states))
        too_short = np.logical_or.reduce(found.options.too_short(designs))
        if not too_short.any():
            # Any open end that is left can never be listed, so its designs are unknown.
            known = designs[~found.options.open_ended(designs).any(axis=1)]
            shown = known[evenly_spread(len(known), most)]
            points = [design_point(allocator, found, row) for row in shown]
            return Frontier(points, thinned=len(shown) < len(designs))
        longer = allocator.lengthened(too_short)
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


def _rising(usage: Floats, hazards: Floats, found: Found) -> Ints:
    """The undominated, cheapest first, without those that gain only by rounding."""
    order = np.argsort(hazards, kind="stable")
    rounding = TIE * np.abs(hazards[order]) if found.evaluator.is_probability else 10 * TIE
    ranks = np.empty_like(hazards)
    ranks[order] = np.cumsum(np.diff(hazards[order], prepend=-math.inf) > rounding)
    return undominated(np.column_stack([comparable(usage), ranks]))


def _by_sweeping(
    allocator: Allocator, top: Found, goal: Goal, columns: list[int], most: int, control: Control
) -> Frontier:
    sweep = Sweep(allocator, top, goal, control)
    optima = (
        sweep.along(*columns) if len(columns) == 1 else sweep.across(columns, _MOST_SWEPT_POINTS)
    )
    totals, points = [], []
    for found in islice(optima, most):
        assert found.outcome.rows is not None
        totals.append(found.options.totals(found.outcome.rows, found.evaluator))
        points.append(design_point(allocator, found, found.outcome.rows))
        control.report(len(points) / most)
    if points:
        usage, hazards = map(np.array, zip(*totals, strict=True))
        points = [points[place] for place in _rising(usage[:, columns], hazards, top)]
    return Frontier(points, thinned=not sweep.is_complete)


class Sweep:
    """The ε-constraint method: a frontier traced by solving at one set of budgets after another.

    It yields proved optima, spread evenly at first. `is_complete` says if there are no others.
    """

    def __init__(self, allocator: Allocator, top: Found, goal: Goal, control: Control) -> None:
        """`top` is the optimum within the goal's own budgets."""
        self._allocator, self._top, self._goal, self._control = allocator, top, goal, control
        self._cheapest: Floats = allocator.catalog.lightest.T @ allocator.catalog.least
        self.is_complete = False

    def along(self, column: int) -> Iterator[Found]:
        """Solves within the widest range that is still unexplored.

        An optimum that costs c at budget b settles all of [c, b].
        """
        low, budget, high = float(self._cheapest[column]), math.inf, math.inf
        # Each range: minus its width, its ends, and whether to try its middle before its top.
        ranges = [(-math.inf, low, low, False)]
        found: Found | None = self._top
        while found is None or found.outcome.proved:
            cost = float(usage[column]) if (usage := _usage(found)) is not None else -math.inf
            if found is not None and cost >= low * (1 - LIMIT_SLACK):
                yield found
            if cost > low * (1 + 10 * LIMIT_SLACK):
                heapq.heappush(
                    ranges, (low - cost, low, cost * _JUST_BELOW, cost - low > 1e-9 * cost)
                )
            if budget < high:
                heapq.heappush(ranges, (budget - high, budget, high, cost >= low))
            self.is_complete = not ranges
            if self.is_complete or self._control.expired():
                return
            _, low, high, halve = heapq.heappop(ranges)
            budget = (low + high) / 2 if halve else high
            found = self._solve([column], np.array([budget * (1 + LIMIT_SLACK)]))

    def across(self, columns: list[int], spread: int) -> Iterator[Found]:
        """Solves at `spread` pairs of budgets, and then just below each optimum on either side.

        An optimum that uses u within budgets b settles every pair between u and b.
        """
        cheapest, most = self._cheapest[columns], _usage(self._top)
        assert most is not None
        shares = np.arange(spread)[:, None] * _LATTICE % 1
        waiting = deque((cheapest + shares * (most[columns] - cheapest)) * (1 + LIMIT_SLACK))
        lows, highs = np.zeros((2, 0, 2))
        budgets = self._goal.limits[columns]
        found: Found | None = self._top
        while found is None or found.outcome.proved:
            used = np.zeros(2) if (usage := _usage(found)) is None else usage[columns]
            if found is not None and usage is not None and not (lows == used).all(axis=1).any():
                yield found
            lows, highs = np.vstack([lows, used]), np.vstack([highs, budgets])
            sides = np.where(np.eye(2), used * _JUST_BELOW, budgets)[used > 0]
            waiting.extend(sides[(sides >= cheapest).all(axis=1)])
            while waiting and ((lows <= waiting[0]) & (waiting[0] <= highs)).all(axis=1).any():
                waiting.popleft()
            self.is_complete = not waiting
            if self.is_complete or self._control.expired():
                return
            budgets = waiting.popleft()
            found = self._solve(columns, budgets)

    def _solve(self, columns: list[int], budgets: Floats) -> Found | None:
        limits = self._goal.limits.copy()
        limits[columns] = budgets
        return self._allocator.best(Goal(limits), self._control.without_progress())


def _usage(found: Found | None) -> Floats | None:
    if found is None or found.outcome.rows is None:
        return None
    return found.options.usage(found.outcome.rows)

"""The exact search for a series judged by MTTF or against a demand curve."""

import math

import numpy as np

from kofn.allocation.menus.menus import Menu
from kofn.allocation.search.curves import bounds
from kofn.allocation.search.curves.branching import DepthFirstSearch, branching_order
from kofn.allocation.search.curves.problem import CurveProblem
from kofn.allocation.search.goal import INFEASIBLE, Goal, Outcome
from kofn.allocation.search.series.search import search_series
from kofn.allocation.search.series.steepest_descent import exchange_rates
from kofn.core.control import Control, OutOfTime
from kofn.numerics.arrays import Ints
from kofn.systems.evaluator import Evaluator

_MOST_LINEARISATIONS = 8


def search_curves(
    menus: list[Menu], evaluator: Evaluator, goal: Goal, control: Control, start: Ints
) -> Outcome:
    """`start` need not be allowed. A system too large to branch on gets a design and a bound."""
    curves = CurveProblem(menus, evaluator, goal)
    least_usage = np.minimum.reduceat(curves.usage, curves.starts[:-1]).sum(axis=0)
    least_hazards = np.minimum.reduceat(curves.hazards, curves.starts[:-1]).sum(axis=0)
    if not goal.allows(least_usage, float(curves.score(least_hazards))):
        return INFEASIBLE
    no_time = control.without_progress(seconds=0)
    _find_good_design(curves, start, no_time)
    centre = start if curves.best is None else curves.best
    budget = bounds.MergedBudget(curves, exchange_rates(*curves.linearised(centre), no_time))
    bound = _branch(curves, budget, control)
    if bound is None:
        bound = bounds.objective_bound(curves, budget, bounds.priced_least_hazards(curves, budget))
    proved = bound >= curves.best_objective - curves.tolerance(curves.best_objective)
    curves.trim()
    return Outcome(curves.best, min(bound, curves.best_objective), proved)


def climbed(
    menus: list[Menu], evaluator: Evaluator, goal: Goal, control: Control, start: Ints
) -> Ints:
    """A good design without branching; `start` if none that is allowed was met."""
    curves = CurveProblem(menus, evaluator, goal)
    _find_good_design(curves, start, control.without_progress(seconds=0))
    return start if curves.best is None else curves.best


def _find_good_design(curves: CurveProblem, start: Ints, no_time: Control) -> None:
    _climb(curves, start, no_time)
    if curves.best is None:
        _climb(curves, curves.strongest(), no_time)


def _climb(curves: CurveProblem, design: Ints, no_time: Control) -> None:
    """Solves the series that touches the true index at the best design so far, and repeats."""
    curves.offer(design)
    for _ in range(_MOST_LINEARISATIONS):
        found = search_series(*curves.linearised(design), no_time).rows
        if found is None or not curves.offer(found):
            return
        design = found


def _branch(curves: CurveProblem, budget: bounds.MergedBudget, control: Control) -> float | None:
    """A bound on every design but the best; None where there was no time or room for tables."""
    cells = bounds.affordable_cells(curves)
    if not cells:
        return None
    order = branching_order(curves, budget)
    try:
        tables = bounds.Tables(curves, budget, order, cells, control)
    except OutOfTime:
        return None
    search = DepthFirstSearch(curves, budget, order, tables)
    if search.run(control):
        return math.inf
    bound = bounds.objective_bound(curves, budget, tables.least_hazards)
    return max(bound, search.least_open_hazard()) if curves.goal.cost_column is None else bound

"""The exact search for a series judged by MTTF or against a demand curve."""

import math

import numpy as np

from kofn.allocation.curves import bounds
from kofn.allocation.curves.branching import Branching, branching_order
from kofn.allocation.curves.problem import Curves
from kofn.allocation.goal import INFEASIBLE, Goal, Outcome
from kofn.allocation.menus import Menu
from kofn.allocation.series.descent import exchange_rates
from kofn.allocation.series.search import search_series
from kofn.arrays import Ints
from kofn.control import Control, OutOfTime
from kofn.gauge import Gauge

_MOST_LINEARISATIONS = 8


def search_curves(
    menus: list[Menu], gauge: Gauge, goal: Goal, control: Control, start: Ints
) -> Outcome:
    """`start` need not be allowed. A system too large to branch on gets a design and a bound."""
    curves = Curves(menus, gauge, goal)
    least_usage = np.minimum.reduceat(curves.usage, curves.starts[:-1]).sum(axis=0)
    least_risks = np.minimum.reduceat(curves.risks, curves.starts[:-1]).sum(axis=0)
    if not goal.allows(least_usage, float(curves.score(least_risks))):
        return INFEASIBLE
    no_time = control.phase(0, 0, seconds=0)
    _find_good_design(curves, start, no_time)
    centre = start if curves.best is None else curves.best
    budget = bounds.MergedBudget(curves, exchange_rates(*curves.linearised(centre), no_time))
    bound = _branch(curves, budget, control)
    if bound is None:
        bound = bounds.objective_bound(curves, budget, bounds.priced_least_risks(curves, budget))
    proved = bound >= curves.best_objective - curves.tolerance(curves.best_objective)
    curves.trim()
    return Outcome(curves.best, min(bound, curves.best_objective), proved)


def climbed(menus: list[Menu], gauge: Gauge, goal: Goal, control: Control, start: Ints) -> Ints:
    """A good design without branching; `start` if none that is allowed was met."""
    curves = Curves(menus, gauge, goal)
    _find_good_design(curves, start, control.phase(0, 0, seconds=0))
    return start if curves.best is None else curves.best


def _find_good_design(curves: Curves, start: Ints, no_time: Control) -> None:
    _climb(curves, start, no_time)
    if curves.best is None:
        _climb(curves, curves.strongest(), no_time)


def _climb(curves: Curves, design: Ints, no_time: Control) -> None:
    """Solves the series that touches the true index at the best design so far, and repeats."""
    curves.offer(design)
    for _ in range(_MOST_LINEARISATIONS):
        found = search_series(*curves.linearised(design), no_time).rows
        if found is None or not curves.offer(found):
            return
        design = found


def _branch(curves: Curves, budget: bounds.MergedBudget, control: Control) -> float | None:
    """A bound on every design but the best; None where there was no time or room for tables."""
    cells = bounds.affordable_cells(curves)
    if not cells:
        return None
    order = branching_order(curves, budget)
    try:
        tables = bounds.Tables(curves, budget, order, cells, control)
    except OutOfTime:
        return None
    search = Branching(curves, budget, order, tables)
    if search.run(control):
        return math.inf
    bound = bounds.objective_bound(curves, budget, tables.least_risks)
    return max(bound, search.least_open_risk()) if curves.goal.cost_column is None else bound

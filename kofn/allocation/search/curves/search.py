"""The exact search for a series judged by MTTF or against a demand curve."""

import math
from contextlib import suppress

import numpy as np

from kofn.allocation.menus.options import Options
from kofn.allocation.search.curves import bounds
from kofn.allocation.search.curves.branching import DepthFirstSearch, branching_order
from kofn.allocation.search.curves.chords import Chords
from kofn.allocation.search.curves.problem import CurveProblem
from kofn.allocation.search.goal import INFEASIBLE, Goal, Outcome
from kofn.allocation.search.series.search import search_series
from kofn.allocation.search.series.steepest_descent import exchange_rates
from kofn.core.control import Control, OutOfTime
from kofn.numerics.arrays import Ints
from kofn.systems.evaluator import Evaluator

_MOST_LINEARISATIONS = 8
# Up to here, branching ends before the chords would have closed in.
_FEW_SUBSYSTEMS = 20


def search_curves(
    options: Options, evaluator: Evaluator, goal: Goal, control: Control, start: Ints
) -> Outcome:
    """`start` need not be allowed. A system too large to branch on gets a design and a bound."""
    curves = CurveProblem(options.starts, options.rows.usage, options.hazards(), evaluator, goal)
    least_usage = np.minimum.reduceat(curves.usage, curves.starts[:-1]).sum(axis=0)
    least_hazards = np.minimum.reduceat(curves.hazards, curves.starts[:-1]).sum(axis=0)
    if not goal.allows(least_usage, float(curves.score(least_hazards))):
        return INFEASIBLE
    _find_good_design(curves, start, control)
    if curves.best is None or goal.failure_loss or len(curves) <= _FEW_SUBSYSTEMS:
        bound = _bound_by_branching(curves, start, control)
    else:
        bound = _bound_by_chords(curves, control)
    proved = bound >= curves.best_objective - curves.tolerance(curves.best_objective)
    curves.trim()
    return Outcome(curves.best, min(bound, curves.best_objective), proved)


def climbed(
    options: Options, evaluator: Evaluator, goal: Goal, control: Control, start: Ints
) -> Ints:
    """A good design without branching; `start` if none that is allowed was met."""
    curves = CurveProblem(options.starts, options.rows.usage, options.hazards(), evaluator, goal)
    _find_good_design(curves, start, control)
    return start if curves.best is None else curves.best


def _find_good_design(curves: CurveProblem, start: Ints, control: Control) -> None:
    no_time = control.without_progress(seconds=0)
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


def _bound_by_chords(curves: CurveProblem, control: Control) -> float:
    """Branches only on what the chords leave open."""
    chords = Chords(curves)
    chords.tighten(control.without_progress(seconds=control.remaining_seconds / 2))
    remaining, rows = chords.remaining_problem()
    assert curves.best is not None
    design = curves.best.copy()
    bound = _bound_by_branching(remaining, np.zeros(len(remaining), dtype=np.int64), control)
    if remaining.best is not None:
        chosen = rows[remaining.starts[:-1] + remaining.best]
        owners = curves.starts.searchsorted(chosen, "right") - 1
        design[owners] = chosen - curves.starts[owners]
        curves.offer(design)
    return max(bound, chords.bound)


def _bound_by_branching(curves: CurveProblem, start: Ints, control: Control) -> float:
    """A bound on every design but the best. It is weak if there was no time or room for tables."""
    centre = start if curves.best is None else curves.best
    rates = exchange_rates(*curves.linearised(centre), control.without_progress(seconds=0))
    budget = bounds.MergedBudget(curves, rates)
    if cells := bounds.affordable_cells(curves):
        with suppress(OutOfTime):
            return _branch(curves, budget, cells, control)
    return bounds.objective_bound(curves, budget, bounds.priced_least_hazards(curves, budget))


def _branch(
    curves: CurveProblem, budget: bounds.MergedBudget, cells: int, control: Control
) -> float:
    order = branching_order(curves, budget)
    tables = bounds.Tables(curves, budget, order, cells, control)
    search = DepthFirstSearch(curves, budget, order, tables)
    if search.run(control):
        return math.inf
    bound = bounds.objective_bound(curves, budget, tables.least_hazards)
    return max(bound, search.least_open_hazard()) if curves.goal.cost_column is None else bound

"""Steepest descent for an index that does not separate by subsystem.

The index is linear in each group's chances, so one gradient gives the exact gain of every step.
Open ends are no steps: they are for proofs.
"""

import math

import numpy as np

from kofn.allocation.menus.menus import SeriesMenus
from kofn.allocation.menus.options import OWNER, UNITS, Options
from kofn.allocation.search.goal import TIE, Descent, Goal
from kofn.allocation.search.series.search import search_series
from kofn.core.control import Control
from kofn.numerics.arrays import Floats, Ints
from kofn.systems.evaluator import Evaluator

# A large system takes a step in this share of its subsystems for each gradient.
_SHARE_PER_GRADIENT = 0.04
# Steps of more units than this are weighed only when no shorter one gains.
_SHORT_STEP = 8


def descend(
    options: Options,
    evaluator: Evaluator,
    goal: Goal,
    control: Control,
    most_gradients: float = math.inf,
) -> Descent:
    """From the cheapest design, until the target is met or no step fits or pays."""
    gradient = _Gradient(options, evaluator, goal)
    design = start = gradient.cheapest(control)
    batch = max(1, int(len(start) * _SHARE_PER_GRADIENT))
    steps: list[tuple[int, int]] = []
    usage, hazard = options.totals(design, evaluator)
    best_length, best = 0, goal.objective_if_met(usage, hazard)
    while len(steps) < len(gradient.cost) and most_gradients > 0 and not control.expired():
        most_gradients -= 1
        if goal.ends_descent(usage, hazard, best):
            break
        moves = gradient.steepest(design, hazard, batch)
        if not moves:
            break
        moved = Descent(design, moves).end
        moved_usage, moved_hazard = options.totals(moved, evaluator)
        if len(moves) > 1 and moved_hazard <= goal.max_hazard < hazard:
            batch = len(moves) // 2
            continue
        design, usage, hazard = moved, moved_usage, moved_hazard
        steps += moves
        objective = float(goal.objective(usage, hazard))
        if hazard > goal.max_hazard:
            best_length = len(steps)
        elif objective + TIE * abs(objective) < best:
            best_length, best = len(steps), objective
    return Descent(start, steps[:best_length])


class _Gradient:
    def __init__(self, options: Options, evaluator: Evaluator, goal: Goal) -> None:
        self._options, self._evaluator, self._goal = options, evaluator, goal
        self._firsts = options.starts[:-1]
        self._owner, self._units = options.rows.recipe[:, OWNER], options.rows.recipe[:, UNITS]
        least = np.minimum.reduceat(options.rows.usage, self._firsts).sum(axis=0)
        # A resource counts as the cost, or else by the share of its spare budget that it takes.
        rates = np.where(np.arange(len(least)) == goal.cost_column, 1.0, 0.0)
        if goal.cost_column is None:
            rates = 1 / np.maximum(goal.limits - least, 1e-9 * least + 1e-60)
        self.cost = options.rows.usage @ rates

    def cheapest(self, control: Control) -> Ints:
        """Within the budgets, if the choices can be made to fit them."""
        options, is_open = self._options, self._units == 0
        keys = options.rows.fails @ self._evaluator.weights, self.cost, is_open, self._owner
        design: Ints = np.lexsort(keys)[self._firsts] - self._firsts
        if (options.usage(design) <= self._goal.limits).all():
            return design
        usage = np.where(is_open[:, None], 1e100, options.rows.usage)
        by_cost = SeriesMenus(options.starts, usage, np.where(is_open, self.cost.max(), self.cost))
        fitting = search_series(
            by_cost, Goal(self._goal.limits), control.without_progress(seconds=1)
        ).rows
        return design if fitting is None else fitting

    def steepest(self, design: Ints, hazard: float, batch: int) -> list[tuple[int, int]]:
        """Up to `batch` steps, in different subsystems, that fit the budgets together."""
        usage, current = self._options.rows.usage, (self._firsts + design)[self._owner]
        extra, spare = usage - usage[current], self._goal.limits - self._options.usage(design)
        fits = (extra <= spare).all(axis=1) & (self._units > 0)
        is_short = np.abs(self._units - self._units[current]) <= _SHORT_STEP
        rows, gain = self._gains(design, np.flatnonzero(fits & is_short))
        if not len(rows):
            rows, gain = self._gains(design, np.flatnonzero(fits & ~is_short))
        gain = np.minimum(gain, self._shortfall(hazard))
        added_cost = np.maximum(self.cost[rows] - self.cost[current[rows]], 1e-200)
        moves: dict[int, int] = {}
        steepness = gain / gain.max(initial=1e-300) / added_cost
        for row in rows[np.argsort(-steepness, kind="stable")].tolist():
            if (subsystem := int(self._owner[row])) not in moves and (extra[row] <= spare).all():
                moves[subsystem], spare = row - int(self._firsts[subsystem]), spare - extra[row]
                if len(moves) == batch:
                    break
        return list(moves.items())

    def _gains(self, design: Ints, rows: Ints) -> tuple[Ints, Floats]:
        """Those of the rows that would gain, and how much."""
        evaluator, listed = self._evaluator, self._options.rows
        groups = self._options.chances(design)
        now = groups.take(self._owner[rows])
        rise = np.where(
            now.fails < 0.5, now.fails - listed.fails[rows], listed.works[rows] - now.works
        )
        slope = evaluator.logic.birnbaum(*groups) * evaluator.weights * evaluator.logic.scale
        gain = np.einsum("rp,rp->r", rise, slope[self._owner[rows]])
        if not (gain > 0).any():
            # Several groups fall short together, so no one step shows in the system. Mend any.
            gain = np.where((rise >= 0).all(axis=1), rise @ evaluator.weights, 0)
        return rows[gain > 0], gain[gain > 0]

    def _shortfall(self, hazard: float) -> float:
        """How far the index is from the target. Gaining more than that is worth nothing."""
        max_hazard = self._goal.max_hazard
        if max_hazard == math.inf or self._goal.failure_loss:
            return math.inf
        return -math.exp(-max_hazard) * math.expm1(max_hazard - hazard)

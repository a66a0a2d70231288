"""Steepest descent for an index that does not separate by subsystem.

The index is linear in each group's chances, so one gradient gives the exact gain of every step.
"""

import math

import numpy as np

from kofn.allocation.goal import TIE, Descent, Goal
from kofn.allocation.options import OWNER, Options
from kofn.arrays import Floats, Ints
from kofn.control import Control
from kofn.gauge import Gauge

# A large system takes a step in this share of its subsystems for each gradient.
_SHARE_PER_GRADIENT = 0.04


def descend(options: Options, gauge: Gauge, goal: Goal, control: Control) -> Descent:
    """From the cheapest design, until the target is met or no step fits or pays."""
    firsts, owner = options.starts[:-1], options.rows.recipe[:, OWNER]
    cost = options.rows.usage @ _exchange_rates(options, goal)
    start = np.lexsort((options.rows.fails @ gauge.weights, cost, owner))[firsts] - firsts
    design, batch = start, max(1, int(len(start) * _SHARE_PER_GRADIENT))
    steps: list[tuple[int, int]] = []
    risk = gauge.risk(options.chances(design))
    best_length, best = 0, float(goal.objective(options.usage(design), risk))
    while len(steps) < len(owner) and not control.expired():
        if goal.cost_column is not None and _is_done(goal, options.usage(design), risk, best):
            break
        moves = _steepest(options, gauge, goal, cost, design, batch)
        if not moves:
            break
        moved = design.copy()
        for subsystem, row in moves:
            moved[subsystem] = row
        moved_risk = gauge.risk(options.chances(moved))
        if len(moves) > 1 and moved_risk <= goal.max_risk < math.inf:
            batch = len(moves) // 2
            continue
        design, risk = moved, moved_risk
        steps += moves
        objective = float(goal.objective(options.usage(design), risk))
        if goal.max_risk < math.inf or objective < best - TIE * abs(best):
            best_length, best = len(steps), objective
    return Descent(start, steps[:best_length])


def _is_done(goal: Goal, usage: Floats, risk: float, best: float) -> bool:
    return bool(usage[goal.cost_column] >= best) if goal.failure_loss else risk <= goal.max_risk


def _exchange_rates(options: Options, goal: Goal) -> Floats:
    """A resource counts by the share of its spare budget that it takes, or as the cost."""
    least = np.minimum.reduceat(options.rows.usage, options.starts[:-1]).sum(axis=0)
    if goal.cost_column is not None:
        return np.where(np.arange(len(least)) == goal.cost_column, 1.0, 0.0)
    rates: Floats = 1 / np.maximum(goal.limits - least, 1e-9 * least + 1e-60)
    return rates


def _steepest(
    options: Options, gauge: Gauge, goal: Goal, cost: Floats, design: Ints, batch: int
) -> list[tuple[int, int]]:
    rows, firsts = options.rows, options.starts[:-1]
    owner = rows.recipe[:, OWNER]
    current, spare = (firsts + design)[owner], goal.limits - options.usage(design)
    extra = rows.usage - rows.usage[current]
    fitting = np.flatnonzero((extra <= spare).all(axis=1))
    now = options.chances(design).take(owner[fitting])
    rise = np.where(
        now.fails < 0.5, now.fails - rows.fails[fitting], rows.works[fitting] - now.works
    )
    slope = gauge.logic.birnbaum(*options.chances(design)) * gauge.weights
    gain = np.einsum("rp,rp->r", rise, slope[owner[fitting]])
    if not (gain > 0).any():
        # Several groups fall short together, so no one step shows in the system. Mend any of them.
        gain = np.where((rise >= 0).all(axis=1), rise @ gauge.weights, 0)
    useful = fitting[gain > 0]
    steepness = (
        gain[gain > 0]
        / gain.max(initial=1e-300)
        / np.maximum(cost[useful] - cost[current[useful]], 1e-200)
    )
    moves: dict[int, int] = {}
    for row in useful[np.argsort(-steepness, kind="stable")].tolist():
        if (subsystem := int(owner[row])) not in moves and (extra[row] <= spare).all():
            moves[subsystem], spare = row - int(firsts[subsystem]), spare - extra[row]
            if len(moves) == batch:
                break
    return list(moves.items())

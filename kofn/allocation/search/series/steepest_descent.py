"""Ushakov's steepest descent: always take the step that removes most hazard for what it uses."""

import heapq
from collections.abc import Iterator

import numpy as np

from kofn.allocation.menus.menus import SeriesMenus
from kofn.allocation.search.goal import Descent, Goal
from kofn.allocation.search.series.prices import Prices
from kofn.core.control import Control
from kofn.numerics.arrays import Floats, Ints


def descend_series(menus: SeriesMenus, goal: Goal, control: Control) -> Descent:
    """From the cheapest design, until the target is met or no step fits or pays."""
    cost = menus.usage @ exchange_rates(menus, goal, control)
    order = np.lexsort((menus.hazard, cost, menus.owner))
    start = order[menus.starts[:-1]] - menus.starts[:-1]
    walk = _Walk(menus, goal, cost, start)
    steps: list[tuple[int, int]] = []
    best_length, best = 0, goal.objective_if_met(walk.usage, walk.hazard)
    moves = walk.moves()
    while not goal.ends_descent(walk.usage, walk.hazard, best) and not control.expired():
        if (step := next(moves, None)) is None:
            break
        steps.append(step)
        objective = goal.objective_if_met(walk.usage, walk.hazard)
        if not goal.failure_loss or objective < best:
            best_length, best = len(steps), objective
    descent = Descent(start, steps[:best_length])
    if goal.max_hazard < np.inf and not goal.failure_loss:
        return _without_surplus(menus, goal, descent)
    return descent


def _without_surplus(menus: SeriesMenus, goal: Goal, descent: Descent) -> Descent:
    """The last step overshoots the target, so some earlier ones can be left out, dearest first."""
    usage, hazard = menus.totals(descent.end)
    if not goal.allows(usage, hazard):
        return descent
    visited = [[row] for row in (menus.starts[:-1] + descent.start).tolist()]
    for subsystem, row in descent.steps:
        visited[subsystem].append(int(menus.starts[subsystem]) + row)
    costs = menus.usage[:, goal.cost_column]
    moved = [rows for rows in visited if len(rows) > 1]
    for rows in sorted(moved, key=lambda rows: costs[rows[-2]] - costs[rows[-1]]):
        while len(rows) > 1 and costs[rows[-2]] < costs[rows[-1]]:
            usage_without = usage + (menus.usage[rows[-2]] - menus.usage[rows[-1]])
            hazard_without = hazard + float(menus.hazard[rows[-2]] - menus.hazard[rows[-1]])
            if not goal.allows(usage_without, hazard_without):
                break
            usage, hazard = usage_without, hazard_without
            rows.pop()
    kept = {row for rows in visited for row in rows}
    steps = [step for step in descent.steps if menus.starts[step[0]] + step[1] in kept]
    return Descent(descent.start, steps)


def exchange_rates(menus: SeriesMenus, goal: Goal, control: Control) -> Floats:
    """What each resource counts for in a step's cost: its price in the linear relaxation."""
    if len(goal.limits) < 2:
        return np.ones(len(goal.limits))
    rates = Prices.of_relaxation(menus, goal, goal.failure_loss, control).usage
    if goal.cost_column is not None:
        return rates
    # A budget that does not bind still counts for a little, so that it is not squandered.
    limits = np.clip(goal.limits, 1e-60, 1e80)
    return rates + 1e-6 * (float(rates @ limits) or 1.0) / limits


class _Walk:
    def __init__(self, menus: SeriesMenus, goal: Goal, cost: Floats, start: Ints) -> None:
        self._menus, self._goal, self._cost = menus, goal, cost
        self._current = menus.starts[:-1] + start
        self.usage, self.hazard = menus.totals(start)
        self._hazard_when_summed = self.hazard

    def moves(self) -> Iterator[tuple[int, int]]:
        """Takes each step, and yields its (subsystem, menu row)."""
        # A swap of choices can free a resource, so those passed over are asked again at the end.
        while queue := [move for move in map(self._best_move, range(len(self._menus))) if move]:
            heapq.heapify(queue)
            while queue:
                _, subsystem, row = heapq.heappop(queue)
                if self._take(subsystem, row):
                    yield subsystem, row - int(self._menus.starts[subsystem])
                if move := self._best_move(subsystem):
                    heapq.heappush(queue, move)

    def _take(self, subsystem: int, row: int) -> bool:
        menus, current = self._menus, self._current[subsystem]
        usage = self.usage + (menus.usage[row] - menus.usage[current])
        if (usage > self._goal.limits).any():
            return False
        self.usage, self._current[subsystem] = usage, row
        self.hazard += float(menus.hazard[row] - menus.hazard[current])
        if self.hazard < 0.1 * self._hazard_when_summed:
            # Running subtraction would lose a small hazard in the rounding of a large one.
            self.hazard = self._hazard_when_summed = float(menus.hazard[self._current].sum())
        return True

    def _best_move(self, subsystem: int) -> tuple[float, int, int] | None:
        menus, current = self._menus, self._current[subsystem]
        first, end = menus.starts[subsystem], menus.starts[subsystem + 1]
        gain = menus.hazard[current] - menus.hazard[first:end]
        usage = self.usage + (menus.usage[first:end] - menus.usage[current])
        useful = ((gain > 0) & (usage <= self._goal.limits).all(axis=1)).nonzero()[0]
        if not len(useful):
            return None
        steepness = gain[useful] / np.maximum(
            self._cost[first + useful] - self._cost[current], 1e-290
        )
        best = steepness.argmax()
        return -float(steepness[best]), subsystem, int(first + useful[best])

"""Surrogate bounds: the budgets are merged into one, and each point may have its own best design.

No one design can beat those at every point, so their index is a bound.
"""

import math
from collections.abc import Callable

import numpy as np

from kofn.allocation.search.curves.problem import CurveProblem
from kofn.core.control import Control
from kofn.numerics.arrays import Floats

_UNREACHABLE = 1e7
_MOST_CELLS = 4096
_MOST_TABLE_VALUES = 25_000_000
_MOST_TABLE_WORK = 1_500_000_000
_MOST_PRICED_WORK = 600_000_000
_COST_SLICES = 512

LeastHazards = Callable[[Floats], Floats]
"""From amounts of the merged budget to a floor on the hazard at each point, for each amount."""


class MergedBudget:
    """All budgets as one, at fixed exchange rates. Whatever fits them all fits this."""

    def __init__(self, curves: CurveProblem, rates: Floats) -> None:
        self.rates = np.where(curves.limits() < np.inf, rates, 0)
        merged = curves.usage @ self.rates
        self.least = np.minimum.reduceat(merged, curves.starts[:-1])
        self.extra = merged - np.repeat(self.least, np.diff(curves.starts))
        """What each row uses above the least of its subsystem."""

    def room(self, limits: Floats) -> Floats:
        """What is left of `limits` (the last axis) once every subsystem has its least."""
        whole = np.where(self.rates > 0, limits, 0) @ self.rates
        room: Floats = whole * (1 + 1e-12) - self.least.sum()
        return room


class Tables:
    """For each tail of `order`, each amount and each point: the least hazard, by a recursion.

    Usage is rounded down to whole cells, which can only lower the tables.
    """

    def __init__(
        self,
        curves: CurveProblem,
        budget: MergedBudget,
        order: list[int],
        cells: int,
        control: Control,
    ) -> None:
        most = np.maximum.reduceat(budget.extra, curves.starts[:-1]).sum()
        self._cell = max(min(float(budget.room(curves.limits())), most), 1e-200) / cells
        self._tables = [np.zeros((cells + 1, curves.hazards.shape[1]))]
        for subsystem in reversed(order):
            control.check()
            later, table = self._tables[0], np.full_like(self._tables[0], _UNREACHABLE)
            sizes = np.minimum(budget.extra[curves.rows(subsystem)] / self._cell, cells + 1)
            by_size = np.argsort(sizes)
            steps, firsts = np.unique(sizes[by_size].astype(np.int64), return_index=True)
            hazards = np.minimum.reduceat(curves.hazards[curves.rows(subsystem)][by_size], firsts)
            for step, hazard in zip(steps.tolist(), hazards, strict=True):
                np.minimum(table[step:], later[: cells + 1 - step] + hazard, out=table[step:])
            self._tables.insert(0, table)

    def least_hazards(self, amounts: Floats, depth: int = 0) -> Floats:
        table = self._tables[depth]
        cells = np.minimum(np.maximum(amounts, 0), self._cell * len(table)) / self._cell + 1e-9
        return table.take(np.minimum(cells.astype(np.int64), len(table) - 1), axis=0)


def affordable_cells(curves: CurveProblem) -> int:
    """How fine `Tables` can be in bounded time and memory; 0 if too coarse to be of use."""
    points = curves.hazards.shape[1]
    cells = min(_MOST_CELLS, 64 * len(curves) + 256, _MOST_TABLE_VALUES // (len(curves) * points))
    while (
        cells
        and np.minimum(np.diff(curves.starts), cells).sum() * cells * points > _MOST_TABLE_WORK
    ):
        cells = cells * 3 // 4
    return cells if cells >= 8 * len(curves) else 0


def priced_least_hazards(curves: CurveProblem, budget: MergedBudget) -> LeastHazards:
    """The Lagrangian bound at each point, with the price found by bisection."""
    room = max(float(budget.room(curves.limits())), 1e-200)
    firsts, sizes = curves.starts[:-1], np.diff(curves.starts)
    floor = np.minimum.reduceat(curves.hazards, firsts).sum(axis=0)
    ceiling = np.maximum.reduceat(curves.hazards, firsts).sum(axis=0)
    high = np.log(np.maximum(ceiling - floor, 1e-200) * len(curves)) - math.log(room)
    low = high - 60
    prices, levels = [np.zeros_like(floor)], [floor]
    for _ in range(min(22, max(8, _MOST_PRICED_WORK // (4 * curves.hazards.size)))):
        middle = (low + high) / 2
        price = np.exp(np.minimum(middle, 400))
        priced = curves.hazards + budget.extra[:, None] * price
        least = np.minimum.reduceat(priced, firsts)
        is_least = priced == np.repeat(least, sizes, axis=0)
        overspent = budget.extra @ is_least > room
        low, high = np.where(overspent, middle, low), np.where(overspent, high, middle)
        prices.append(price)
        levels.append(least.sum(axis=0) * (1 - 1e-14))

    def least_hazards(amounts: Floats) -> Floats:
        hazards = np.zeros((len(amounts), len(floor)))
        for price, level in zip(prices, levels, strict=True):
            np.maximum(hazards, level - amounts[:, None] * price, out=hazards)
        return hazards

    return least_hazards


def objective_bound(
    curves: CurveProblem, budget: MergedBudget, least_hazards: LeastHazards
) -> float:
    """No allowed design has a smaller objective, unless it is the best so far."""
    limits, column = curves.limits(), curves.goal.cost_column
    if column is None:
        return float(curves.score(least_hazards(budget.room(limits[None])))[0])
    cheapest = np.minimum.reduceat(curves.usage[:, column], curves.starts[:-1]).sum()
    costs = np.linspace(cheapest, limits[column], _COST_SLICES + 1)
    sliced = np.tile(limits, (_COST_SLICES, 1))
    sliced[:, column] = costs[1:]
    hazards = curves.score(least_hazards(budget.room(sliced)))
    sliced[:, column] = costs[:-1]
    objectives = curves.goal.objective(sliced, hazards)[hazards <= curves.goal.max_hazard]
    return float(objectives.min(initial=math.inf))

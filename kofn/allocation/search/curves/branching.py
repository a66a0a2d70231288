"""Depth-first branch and bound, a batch of partial designs at a time."""

from typing import NamedTuple

import numpy as np

from kofn.allocation.search.curves.bounds import MergedBudget, Tables
from kofn.allocation.search.curves.problem import CurveProblem
from kofn.core.control import Control
from kofn.numerics.arrays import Bools, Floats, Ints

_VALUES_PER_BATCH = 250_000
_LOSS_SLICES = 8


class _Batch(NamedTuple):
    """Partial designs of the same first subsystems."""

    rows: Ints
    usage: Floats
    point_hazards: Floats
    spent: Floats
    """Of the merged budget."""
    promise: Floats
    """No completion has a lower hazard."""

    def take(self, kept: Ints | Bools) -> "_Batch":
        return _Batch._make(part[kept] for part in self)


def branching_order(curves: CurveProblem, budget: MergedBudget) -> list[int]:
    """Those with the dearest steps first, which leaves the tables the smoothest part."""

    def key(subsystem: int) -> tuple[float, bytes]:
        rows = curves.rows(subsystem)
        steps = budget.extra[rows][budget.extra[rows] > 0]
        return -float(steps.min(initial=np.inf)), curves.hazards[rows][0].tobytes()

    return sorted(range(len(curves)), key=key)


class DepthFirstSearch:
    def __init__(
        self, curves: CurveProblem, budget: MergedBudget, order: list[int], tables: Tables
    ) -> None:
        self._curves, self._budget, self._order, self._tables = curves, budget, order, tables
        least = np.minimum.reduceat(curves.usage, curves.starts[:-1])[order]
        self._still_to_come = np.cumsum(np.vstack([least, 0 * least[0]])[::-1], axis=0)[::-1]
        self._follows_twin = [False, *map(self._are_twins, order, order[1:])]
        root = _Batch(
            np.zeros((1, 0), dtype=np.int64),
            np.zeros((1, curves.usage.shape[1])),
            np.zeros((1, curves.hazards.shape[1])),
            np.zeros(1),
            np.full(1, -np.inf),
        )
        self._open = [(root, 1.0)]

    def run(self, control: Control) -> bool:
        """Whether the search was finished."""
        done = 0.0
        while self._open and not control.expired():
            batch, share = self._open.pop()
            children = self._branch(batch.take(self._could_win(batch)))
            pieces = self._pieces(children)
            self._open += [(piece, share / len(pieces)) for piece in reversed(pieces)]
            done += 0 if pieces else share
            control.report(done)
        return not self._open

    def least_open_hazard(self) -> float:
        return min(float(batch.promise.min()) for batch, _ in self._open)

    def _are_twins(self, first: int, second: int) -> bool:
        curves = self._curves
        return all(
            np.array_equal(table[curves.rows(first)], table[curves.rows(second)])
            for table in (curves.usage, curves.hazards)
        )

    def _could_win(self, batch: _Batch) -> Bools:
        curves = self._curves
        if (column := curves.goal.cost_column) is None:
            return batch.promise < curves.best_hazard - curves.tolerance(curves.best_hazard)
        # What cannot be cheaper than the best design must be more reliable.
        least_cost = (batch.usage + self._still_to_come[batch.rows.shape[1]])[:, column]
        can_save = least_cost < curves.best_objective - curves.tolerance(curves.best_objective)
        could: Bools = can_save | (batch.promise < curves.best_hazard)
        return could & (batch.promise <= curves.goal.max_hazard)

    def _branch(self, batch: _Batch) -> _Batch:
        curves, depth = self._curves, batch.rows.shape[1]
        menu, limits = curves.rows(self._order[depth]), curves.limits()
        usage, extra = curves.usage[menu], self._budget.extra[menu]
        room = float(self._budget.room(limits))
        fits = batch.spent[:, None] + extra <= room
        for column, limit in enumerate(limits - self._still_to_come[depth + 1]):
            fits &= batch.usage[:, column, None] + usage[:, column] <= limit
        if self._follows_twin[depth]:
            fits &= np.arange(len(usage)) <= batch.rows[:, -1:]
        parent, row = fits.nonzero()
        spent = batch.spent[parent] + extra[row]
        point_hazards = batch.point_hazards.take(parent, axis=0) + curves.hazards[menu].take(
            row, axis=0
        )
        promise = curves.score(point_hazards + self._tables.least_hazards(room - spent, depth + 1))
        rows = np.column_stack([batch.rows[parent], row])
        children = _Batch(rows, batch.usage[parent] + usage[row], point_hazards, spent, promise)
        children = children.take(self._could_win(children))
        if curves.goal.failure_loss:
            children = children.take(self._could_pay(children, limits, room))
        return children

    def _could_pay(self, batch: _Batch, limits: Floats, room: float) -> Bools:
        """Whether, at any level of further spending, cost plus loss could match the best so far."""
        goal, depth = self._curves.goal, batch.rows.shape[1]
        assert goal.cost_column is not None
        cheapest = (batch.usage + self._still_to_come[depth])[:, goal.cost_column]
        slice_cost = (limits[goal.cost_column] - cheapest) / _LOSS_SLICES
        could = np.zeros(len(cheapest), dtype=bool)
        for level in range(_LOSS_SLICES):
            unspent = (_LOSS_SLICES - 1 - level) * slice_cost * self._budget.rates[goal.cost_column]
            later = self._tables.least_hazards(room - batch.spent - unspent, depth)
            loss = -goal.failure_loss * np.expm1(-self._curves.score(batch.point_hazards + later))
            could |= cheapest + level * slice_cost + loss <= self._curves.best_objective * (
                1 + 1e-12
            )
        return could

    def _pieces(self, children: _Batch) -> list[_Batch]:
        """The most promising first. Whole designs are offered instead."""
        curves, depth = self._curves, children.rows.shape[1]
        if depth < len(curves):
            menu = curves.hazards[curves.rows(self._order[depth])]
            size = max(1, _VALUES_PER_BATCH // menu.size)
            order = np.argsort(children.promise, kind="stable")
            return [children.take(order[at : at + size]) for at in range(0, len(order), size)]
        if len(children.promise):
            objective = curves.goal.objective(children.usage, children.promise)
            tied = np.flatnonzero(objective <= objective.min() + curves.tolerance(objective.min()))
            design = np.empty(depth, dtype=np.int64)
            design[self._order] = children.rows[tied[children.promise[tied].argmin()]]
            curves.offer(design)
        return []

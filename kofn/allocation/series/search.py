"""The exact search for a series: price the constraints, then widen a core until it holds a proof."""

import math

import numpy as np

from kofn.allocation.goal import INFEASIBLE, Goal, Outcome
from kofn.allocation.menus import SeriesMenus
from kofn.allocation.series.core import Core
from kofn.allocation.series.halves import meet
from kofn.allocation.series.knapsack import Knapsack, restate
from kofn.allocation.series.loss import search_with_loss
from kofn.allocation.series.relaxation import relax
from kofn.allocation.series.rounding import round_off
from kofn.arrays import Ints
from kofn.control import Control, OutOfTime, TooLarge


def search_series(menus: SeriesMenus, goal: Goal, control: Control) -> Outcome:
    """With no time left, this still gives a good design and the bound of the relaxation."""
    if goal.failure_loss:
        return search_with_loss(
            menus, goal, lambda price: _search(restate(menus, goal, price), control.phase(0, 0))
        )
    return _search(restate(menus, goal), control)


def _search(knapsack: Knapsack | None, control: Control) -> Outcome:
    if knapsack is None:
        return INFEASIBLE
    unconstrained = knapsack.best_rows(knapsack.value, knapsack.tie_weights @ knapsack.weights)
    if knapsack.fits(unconstrained):
        return _outcome(knapsack, unconstrained, math.inf)
    prices, bound, best = relax(knapsack, control)
    if bound == math.inf:
        return INFEASIBLE
    core = Core(knapsack, prices)
    search = _Widening(core, best)
    try:
        search.run(control)
    except OutOfTime:
        search.offer(round_off(core))
    except TooLarge:
        from kofn.allocation.series.milp import (
            solve_core,  # HiGHS loads slowly, and is rarely used.
        )

        search.offer(round_off(core))
        design, bound = solve_core(core, search.best, control)
        search.offer(design)
        search.bound = max(search.bound, bound)
    return _outcome(knapsack, search.best, search.bound)


def _outcome(knapsack: Knapsack, design: Ints | None, bound: float) -> Outcome:
    """`bound` holds for every design but this one."""
    if knapsack.whole_value and bound < math.inf:
        bound = math.ceil(bound)
    if design is None:
        return Outcome(None, knapsack.offset + knapsack.scale * bound, proved=bound == math.inf)
    value = float(knapsack.value[design].sum())
    proved = bound >= value - knapsack.tolerance(value)
    bound = value if proved else max(bound, 0)
    return Outcome(knapsack.menu_row[design], knapsack.offset + knapsack.scale * bound, proved)


class _Widening:
    def __init__(self, core: Core, best: Ints | None) -> None:
        self._core = core
        self.best = best
        self.bound = core.bound - core.rounding

    def offer(self, design: Ints | None) -> None:
        self.best = self._core.knapsack.better(self.best, design)

    def run(self, control: Control) -> None:
        core = self._core
        allowance = first = self._first_allowance()
        while True:
            control.check()
            needed, ceiling = self._needed(), self._value_to_beat()
            if allowance < needed:
                ceiling = min(ceiling, self._ceiling(allowance))
            allowance = min(allowance, needed)
            design, states = meet(core, allowance + core.rounding, ceiling + core.rounding, control)
            self.offer(design)
            needed, value = self._needed(), self._value_to_beat()
            if needed <= allowance + core.rounding and value <= ceiling + core.rounding:
                self.bound = math.inf
                return
            self.bound = min(core.bound + allowance, value)
            if needed > allowance >= first > 0:
                control.report(math.log(allowance / first) / math.log(needed / first))
            growth = 4 if states < 200 else 2 if states < 5000 else 1.4
            allowance = growth * max(allowance, core.rounding, 1e-300)

    def _first_allowance(self) -> float:
        """Enough for a handful of rows per constraint, which cost next to nothing to search."""
        core = self._core
        costs = core.reduced_cost[core.reduced_cost < math.inf]
        positive = costs[costs > core.rounding]
        if not len(positive):
            return math.inf
        place = min(4 + 5 * len(core.prices), len(costs) - 1)
        return max(float(np.partition(costs, place)[place]), float(positive.min()) / 16)

    def _ceiling(self, allowance: float) -> float:
        """A whole value rounds up: designs at the next one are worth meeting even with room unused."""
        value = self._core.bound + allowance
        return math.ceil(value) if self._core.knapsack.whole_value else value

    def _value_to_beat(self) -> float:
        knapsack = self._core.knapsack
        if self.best is None:
            return float(np.maximum.reduceat(knapsack.value, knapsack.starts).sum())
        return float(knapsack.value[self.best].sum())

    def _needed(self) -> float:
        """The allowance that covers every design as good as the best so far."""
        core, knapsack = self._core, self._core.knapsack
        gap = max(self._value_to_beat() - core.bound, 0)
        if self.best is None or not knapsack.whole_value:
            return gap
        # A cheaper design is a whole unit cheaper, and a more reliable one leaves more room.
        unused_risk = knapsack.room[-1] - knapsack.load(self.best)[-1]
        return max(gap - min(1.0, float(core.prices[-1] * unused_risk)), 0)

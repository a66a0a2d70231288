"""A chord relaxation, with optimality-based bound tightening.

At each point, every design that could matter has a hazard H within some range. Over that range the
convex exp(−H) lies under its chord, so the index lies under a function that is linear in the rows:
a series knapsack. That bounds the index, and rules rows out by their reduced costs. Its relaxation
then narrows each range, which brings the chords closer, and so on.
"""

import math
from dataclasses import replace

import numpy as np

from kofn.allocation.menus.menus import SeriesMenus
from kofn.allocation.search.curves.problem import CurveProblem
from kofn.allocation.search.goal import Goal
from kofn.allocation.search.series.knapsack import restate
from kofn.allocation.search.series.relaxation import relax
from kofn.allocation.search.series.search import search_series
from kofn.core.control import Control
from kofn.numerics.arrays import Floats, Ints

_MOST_ROUNDS = 30
# Rounds go on while each leaves less than this share of the ranges.
_PROGRESS = 0.9
# A range is left alone while its chord errs by less than this share of the worst.
_SLIGHT_ERROR = 0.03
_ROUNDING = 1e-11
_MOST_SECONDS_PER_KNAPSACK = 1.0


class Chords:
    """Covers the designs that are at least as good as the best so far, which must exist."""

    def __init__(self, curves: CurveProblem) -> None:
        self._curves = curves
        self._rows: Ints = np.arange(len(curves.usage))
        """Those not yet ruled out."""
        self._low, self._high = np.zeros(1), np.full(1, np.inf)
        self._reduced_costs, self._window = np.zeros(len(self._rows)), math.inf
        self.bound = -math.inf
        self._narrow_to_rows()

    def tighten(self, control: Control) -> None:
        """Until that stops helping. Better designs that turn up are offered."""
        spread = math.inf
        for _ in range(_MOST_ROUNDS):
            widths, shares = np.maximum(self._high - self._low, 0), self._shares()
            spread, before = shares @ np.log1p(widths), spread
            if spread >= _PROGRESS * before or control.expired():
                break
            errors = shares * np.minimum(widths**2 / 8, 1)
            self._narrow_ranges(np.flatnonzero(errors > _SLIGHT_ERROR * errors.max()), control)
            self._solve(control.without_progress(_MOST_SECONDS_PER_KNAPSACK / 10))
            self._rule_out_rows(control)
        self._solve(control.without_progress(_MOST_SECONDS_PER_KNAPSACK))
        self._rule_out_rows(control)

    def remaining_problem(self) -> tuple[CurveProblem, Ints]:
        """The subsystems that still have a choice, and the row of the whole behind each row.

        The rest are added to the first of them. The reduced costs become one more budget.
        """
        curves, starts = self._curves, self._starts()
        sizes = np.diff(starts)
        is_free = (sizes > 1) | (np.arange(len(sizes)) == 0)
        free = np.repeat(is_free, sizes)

        def folded(table: Floats) -> Floats:
            kept: Floats = table[free]
            kept[: sizes[0]] += table[~free].sum(axis=0)
            return kept

        usage = folded(np.column_stack([curves.usage[self._rows], self._reduced_costs]))
        hazards = folded(curves.hazards[self._rows])
        goal = replace(curves.goal, limits=np.append(curves.goal.limits, self._window))
        smaller = CurveProblem(
            np.cumsum([0, *sizes[is_free]]), usage, hazards, curves.evaluator, goal
        )
        assert curves.best is not None
        best = self._rows.searchsorted(curves.starts[:-1] + curves.best) - starts[:-1]
        smaller.offer(best[is_free])
        return smaller, self._rows[free]

    def _starts(self) -> Ints:
        return self._rows.searchsorted(self._curves.starts)

    def _shares(self) -> Floats:
        """What each point gives to the index at the low end of every range."""
        shares: Floats = self._curves.evaluator.weights * np.exp(self._low.min() - self._low)
        return shares / (float(shares.sum()) or 1.0)

    def _linear(self) -> tuple[SeriesMenus, float, float]:
        """A series, its hazard at the low end of every range, and the most that can matter.

        A design's index is at most that at the low end, times 1 less its excess of this hazard.
        """
        curves = self._curves
        width = np.maximum(self._high - self._low, 1e-300)
        slopes = self._shares() * (-np.expm1(-width) / width)
        ceiling = curves.best_hazard if curves.goal.cost_column is None else curves.goal.max_hazard
        at_low = float(slopes @ self._low)
        most = at_low - math.expm1(min(float(curves.score(self._low)) - ceiling, 1))
        most += _ROUNDING * (abs(most) if curves.evaluator.is_probability else 1 + abs(most))
        hazard = curves.hazards[self._rows] @ slopes
        return SeriesMenus(self._starts(), curves.usage[self._rows], hazard), at_low, most

    def _solve(self, control: Control) -> None:
        curves, (menus, at_low, most) = self._curves, self._linear()
        goal = (
            curves.goal
            if curves.goal.cost_column is None
            else replace(curves.goal, max_hazard=most)
        )
        rows, bound, _ = search_series(menus, goal, control)
        if rows is None:
            return
        curves.offer(self._rows[menus.starts[:-1] + rows] - curves.starts[:-1])
        if goal.cost_column is None:
            lost = min(bound - at_low - _ROUNDING * abs(bound), 1 - 1e-16)
            bound = float(curves.score(self._low)) - math.log1p(-lost)
        self.bound = max(self.bound, bound)

    def _rule_out_rows(self, control: Control) -> None:
        curves, (menus, _, most) = self._curves, self._linear()
        if (knapsack := restate(menus, Goal(curves.limits()))) is None:
            return
        prices = relax(knapsack, control).prices
        priced = knapsack.value + prices @ knapsack.weights
        least, paid = knapsack.least(priced), float(prices @ knapsack.room)
        reduced_costs = priced - least[knapsack.owner]
        self._window = most - (knapsack.offset + float(least.sum()) - paid) + _ROUNDING * paid
        rows = self._rows[menus.starts[knapsack.owner] + knapsack.menu_row]
        assert curves.best is not None
        kept = (reduced_costs <= self._window) | (
            rows == (curves.starts[:-1] + curves.best)[knapsack.owner]
        )
        self._rows, self._reduced_costs = rows[kept], reduced_costs[kept]
        self._narrow_to_rows()

    def _narrow_to_rows(self) -> None:
        hazards, firsts = self._curves.hazards[self._rows], self._starts()[:-1]
        self._low = np.maximum(self._low, np.minimum.reduceat(hazards, firsts).sum(axis=0))
        self._high = np.minimum(self._high, np.maximum.reduceat(hazards, firsts).sum(axis=0))

    def _narrow_ranges(self, points: Ints, control: Control) -> None:
        menus, _, most = self._linear()
        usage = np.column_stack([menus.usage, menus.hazard])
        goal = Goal(np.append(self._curves.limits(), most))

        def least_total(per_row: Floats) -> float:
            knapsack = restate(SeriesMenus(menus.starts, usage, per_row), goal)
            if knapsack is None or (bound := relax(knapsack, control).bound) == math.inf:
                return -math.inf
            return knapsack.offset + bound - _ROUNDING * (abs(knapsack.offset) + abs(bound))

        for point in points.tolist():
            if control.expired():
                break
            hazard = self._curves.hazards[self._rows, point]
            self._low[point] = max(self._low[point], least_total(hazard))
            self._high[point] = min(self._high[point], -least_total(-hazard))

"""Surrogate relaxation, for a structure with several scarce resources.

Whatever fits every budget fits any weighted sum of them. With that one budget a module has far
fewer undominated designs, so its optimum is found quickly, and is a bound. The weights are chosen
by cutting planes, so as to rule out every such optimum that overruns a true budget. Those optima
differ in a few subsystems only, and a search among their rows gives a design close to the bound.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from kofn.allocation.menus.menus import Menu
from kofn.allocation.search.goal import INFEASIBLE, TIE, Goal, Outcome
from kofn.core.control import Control
from kofn.numerics.arrays import Floats, Ints

Solve = Callable[[Sequence[Menu], Goal, Control, Ints | None], Outcome]
"""The exact search, from an allowed design if there is one."""

_MOST_WEIGHTINGS = 14
_SHARE_FOR_WEIGHTS = 0.8
_SHARE_PER_WEIGHTING = 0.5
_DESIGNS_CROSSED = (2, 3, 5, _MOST_WEIGHTINGS)


class Surrogate:
    """Keeps the best design and the best bound of every search that it is told of."""

    def __init__(
        self, menus: Sequence[Menu], goal: Goal, solve: Solve, hazard: Callable[[Ints], float]
    ) -> None:
        self._menus, self._goal, self._solve, self._hazard = menus, goal, solve, hazard
        self.best: Ints | None = None
        self._objective, self._bound = math.inf, -math.inf
        self._optima: list[tuple[float, Ints]] = []

    @property
    def outcome(self) -> Outcome:
        if self._bound == math.inf and self.best is None:
            return INFEASIBLE
        proved = self._bound >= self._objective * (1 - TIE)
        return Outcome(self.best, min(self._bound, self._objective), proved)

    def learn(self, rows: Ints | None, bound: float = -math.inf) -> None:
        self._bound = max(self._bound, bound)
        if rows is not None:
            usage, hazard = self._usage(rows), self._hazard(rows)
            objective = float(self._goal.objective(usage, hazard))
            if self._goal.allows(usage, hazard) and objective <= self._objective:
                self.best, self._objective = rows, objective

    def run(self, control: Control) -> None:
        self._weigh(control.phase(0, 0.5, _SHARE_FOR_WEIGHTS * control.remaining_seconds))
        self._optima.sort(key=lambda optimum: -optimum[0])
        for count in _DESIGNS_CROSSED:
            if self.outcome.proved or control.expired() or len(self._optima) < 2:
                break
            patience = control.without_progress(control.remaining_seconds / 2)
            if not self._cross([rows for _, rows in self._optima[:count]], patience):
                break

    def _usage(self, rows: Ints) -> Floats:
        usage: Floats = np.sum(
            [menu.usage[row] for menu, row in zip(self._menus, rows, strict=True)], axis=0
        )
        return usage

    def _weigh(self, control: Control) -> None:
        goal, column = self._goal, self._goal.cost_column
        most = np.sum([menu.usage.max(axis=0) for menu in self._menus], axis=0)
        limits = np.minimum(goal.limits, most)
        if column is not None:
            limits[column] = min(limits[column], self._objective)
        scale = np.maximum(limits, 1e-100)
        weights, overruns = np.full(len(limits), 1 / len(limits)), []
        seconds = _SHARE_PER_WEIGHTING * control.remaining_seconds
        for _ in range(_MOST_WEIGHTINGS):
            rows, bound, proved = self._relaxed(
                weights / scale, limits, control.without_progress(seconds)
            )
            self.learn(rows, bound)
            if rows is None or not proved or self.outcome.proved:
                return
            self._optima.append((bound, rows))
            usage = self._usage(rows)
            if column is not None:
                # A higher bound is wanted, so that stands in for a budget on the objective.
                usage[column] = goal.objective(usage, self._hazard(rows))
                limits[column] = self._bound
            overruns.append(usage)
            cutting = _cutting_off((np.array(overruns) - limits) / scale)
            if cutting is None or control.expired():
                return
            weights = cutting if cutting.all() else (weights + cutting) / 2

    def _relaxed(self, rates: Floats, limits: Floats, control: Control) -> Outcome:
        goal, column = self._goal, self._goal.cost_column
        if column is not None:
            rates = rates / rates[column]
        menus = [replace(menu, usage=(menu.usage @ rates)[:, None]) for menu in self._menus]
        if column is None:
            return self._solve(
                menus, Goal(np.array([rates @ limits * (1 + TIE)])), control, self.best
            )
        priced = replace(goal, limits=np.array([math.inf]), cost_column=0)
        outcome = self._solve(menus, priced, control, self.best)
        others = float(np.delete(rates * limits, column).sum())
        return outcome._replace(bound=outcome.bound - others * (1 + TIE))

    def _cross(self, designs: list[Ints], control: Control) -> bool:
        """Searches the rows of these designs and of the best. Did that search end?"""
        table = np.array(designs if self.best is None else [*designs, self.best])
        kept = [np.unique(rows) for rows in table.T]
        menus = [
            Menu(menu.usage[rows], menu.works[rows], menu.fails[rows])
            for menu, rows in zip(self._menus, kept, strict=True)
        ]
        start = None if self.best is None else np.array(list(map(np.searchsorted, kept, self.best)))
        outcome = self._solve(menus, self._goal, control, start)
        if outcome.rows is not None:
            self.learn(np.array([rows[row] for rows, row in zip(kept, outcome.rows, strict=True)]))
        return outcome.proved


def _cutting_off(overruns: Floats) -> Floats | None:
    """The weights under which each of these designs overruns by most; None if one never would."""
    from scipy.optimize import linprog  # SciPy loads slowly, and most problems do without it.

    designs, budgets = overruns.shape
    least_overrun = np.eye(1, budgets + 1, budgets)[0]
    solution = linprog(
        -least_overrun,
        A_ub=np.hstack([-overruns, np.ones((designs, 1))]),
        b_ub=np.zeros(designs),
        A_eq=[1 - least_overrun],
        b_eq=[1],
    )
    return np.maximum(solution.x[:-1], 0) if solution.success and solution.x[-1] > 1e-7 else None

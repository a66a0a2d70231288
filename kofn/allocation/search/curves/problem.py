"""A series whose index is Σ weight · exp(−hazard) over points, at each of which the hazards add."""

import math

import numpy as np

from kofn.allocation.menus.menus import SeriesMenus
from kofn.allocation.search.goal import TIE, Goal
from kofn.numerics.arrays import Floats, Ints
from kofn.numerics.chances import HOPELESS, Chances
from kofn.systems.evaluator import Evaluator


class CurveProblem:
    """The menus, with a hazard per row and point, and the best design so far."""

    def __init__(
        self, starts: Ints, usage: Floats, hazards: Floats, evaluator: Evaluator, goal: Goal
    ) -> None:
        self.starts, self.usage, self.hazards = starts, usage, hazards
        self.evaluator, self.goal = evaluator, goal
        self.best: Ints | None = None
        self.best_objective = self.best_hazard = math.inf

    def __len__(self) -> int:
        return len(self.starts) - 1

    def rows(self, subsystem: int) -> slice:
        return slice(self.starts[subsystem], self.starts[subsystem + 1])

    def score(self, point_hazards: Floats) -> Floats:
        """−ln of the index, from the hazards at each point (the last axis)."""
        works = np.exp(-point_hazards)
        fails = -np.expm1(-point_hazards) if self.evaluator.is_probability else works
        return self.evaluator.weighted_hazard(Chances(works, fails))

    def totals(self, design: Ints) -> tuple[Floats, Floats]:
        chosen = self.starts[:-1] + design
        return self.usage[chosen].sum(axis=0), self.hazards[chosen].sum(axis=0)

    def tolerance(self, objective: float) -> float:
        """A hazard is a logarithm, so for MTTF an absolute difference in it is a relative one."""
        is_logarithm = self.goal.cost_column is None and not self.evaluator.is_probability
        return TIE * (1.0 if is_logarithm or objective == math.inf else abs(objective))

    def offer(self, design: Ints) -> bool:
        """Keep a design if it is allowed and better than the best so far."""
        usage, point_hazards = self.totals(design)
        hazard = float(self.score(point_hazards))
        objective = float(self.goal.objective(usage, hazard))
        lead, tolerance = self.best_objective - objective, self.tolerance(objective)
        breaks_tie = self.goal.cost_column is not None and hazard < self.best_hazard
        is_better = lead >= -tolerance if breaks_tie else lead > tolerance
        if not (is_better and self.goal.allows(usage, hazard)):
            return False
        self.best, self.best_objective, self.best_hazard = design, objective, hazard
        return True

    def strongest(self) -> Ints:
        """The design whose groups are each the best by themselves, whatever they use."""
        rows = map(self.rows, range(len(self)))
        return np.array([self.score(self.hazards[own]).argmin() for own in rows])

    def limits(self) -> Floats:
        """The budgets, with the cost held to what could still match the best design."""
        limits = self.goal.limits.copy()
        if (column := self.goal.cost_column) is not None:
            dearest = np.maximum.reduceat(self.usage[:, column], self.starts[:-1]).sum()
            limits[column] = min(limits[column], min(self.best_objective, dearest) * (1 + TIE))
        return limits

    def linearised(self, design: Ints) -> tuple[SeriesMenus, Goal]:
        """A series whose hazard is never below the true one, and equals it at `design`.

        Each point counts by its share of the design's index; Jensen's inequality does the rest.
        """
        _, point_hazards = self.totals(design)
        shares = self.evaluator.weights * np.exp(point_hazards.min() - point_hazards) + 1e-300
        shares /= shares.sum()
        shift = float(self.score(point_hazards)) - float(shares @ point_hazards)
        if self.score(point_hazards) >= HOPELESS:
            shift = 0.0
        goal = self.goal
        loss = goal.failure_loss * math.exp(-shift) if goal.failure_loss else 0.0
        linear_goal = Goal(goal.limits, goal.cost_column, goal.max_hazard - shift, loss)
        return SeriesMenus(self.starts, self.usage, self.hazards @ shares), linear_goal

    def trim(self) -> None:
        """Give back whatever the best design can do without."""
        if self.best is None or self.goal.cost_column is not None:
            return
        allowed = self.best_hazard + self.tolerance(self.best_hazard)
        _, point_hazards = self.totals(self.best)
        self.best = self.best.copy()
        for subsystem in range(len(self)):
            usage, hazards = self.usage[self.rows(subsystem)], self.hazards[self.rows(subsystem)]
            row = self.best[subsystem]
            lighter = np.flatnonzero((usage[:row] <= usage[row]).all(axis=1))
            swapped = point_hazards + (hazards[lighter] - hazards[row])
            if len(as_good := np.flatnonzero(self.score(swapped) <= allowed)):
                self.best[subsystem], point_hazards = lighter[as_good[0]], swapped[as_good[0]]

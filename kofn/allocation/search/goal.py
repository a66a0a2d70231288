"""What the searches share: the goal they are given and the outcome they give back.

Every index is carried as its *hazard*, −ln(index), which is to be small. That keeps full relative
precision both for a failure probability of 1e-30 and for a reliability of 1e-30, and in a series
the hazards of the subsystems add.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kofn.numerics.arrays import Floats, Ints

# Objectives this close, relatively, are equal: they differ only by the rounding of their sums.
TIE = 1e-12
# A total this far above a budget, relatively, still fits: 0.1 + 0.2 fits 0.3.
LIMIT_SLACK = 1e-13


@dataclass(frozen=True)
class Goal:
    """Least hazard within `limits`; or, with `cost_column`, least cost."""

    limits: Floats
    """For each column of usage, with the tolerance added; infinite where there is no budget."""
    cost_column: int | None = None
    max_hazard: float = math.inf
    """The target, with the tolerance added."""
    failure_loss: float = 0.0

    def objective(self, usage: Floats, hazard: Floats | float) -> Floats:
        """What is minimised, for one design's totals or for rows of them."""
        if self.cost_column is None:
            return np.asarray(hazard)
        return usage[..., self.cost_column] - self.failure_loss * np.expm1(-hazard)

    def allows(self, usage: Floats, hazard: float) -> bool:
        return bool(hazard <= self.max_hazard and (usage <= self.limits).all())

    def objective_if_met(self, usage: Floats, hazard: float) -> float:
        """Infinite for a design that misses the target."""
        return float(self.objective(usage, hazard)) if hazard <= self.max_hazard else math.inf

    def ends_descent(self, usage: Floats, hazard: float, best_objective: float) -> bool:
        """Whether the target is met or, under a loss, no further step could pay."""
        if self.cost_column is None:
            return False
        if self.failure_loss:
            return bool(usage[self.cost_column] >= best_objective)
        return hazard <= self.max_hazard


class Outcome(NamedTuple):
    """Where a search ended. Proved with no rows means infeasible."""

    rows: Ints | None
    """The row chosen from each subsystem's menu, counted within that menu."""
    bound: float
    """Proved: no allowed design has a smaller objective."""
    proved: bool


INFEASIBLE = Outcome(None, math.inf, proved=True)


class Descent(NamedTuple):
    """Where a descent began, and each (subsystem, menu row) that it then took."""

    start: Ints
    steps: list[tuple[int, int]]

    @property
    def end(self) -> Ints:
        rows = self.start.copy()
        for subsystem, row in self.steps:
            rows[subsystem] = row
        return rows

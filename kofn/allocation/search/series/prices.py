"""Lagrangian prices of a series, for searches whose menus are not listed in full.

Price the resources and the hazard, and let a row's *value* be its usage and hazard at those prices.
The objective of any allowed design is at least the sum of its rows' values less a constant. So a
design as good as the best so far exceeds the least value of each menu by no more than a *window*
in all. Any prices give a proof; those of the linear relaxation give a narrow window.
"""

import math
from typing import NamedTuple

import numpy as np

from kofn.allocation.menus.menus import SeriesMenus
from kofn.allocation.search.goal import TIE, Goal
from kofn.allocation.search.series.knapsack import restate
from kofn.allocation.search.series.relaxation import relax
from kofn.core.control import Control
from kofn.numerics.arrays import Floats


class Prices(NamedTuple):
    usage: Floats
    hazard: float
    constant: float = 0.0
    """What the value of an allowed design can exceed its objective by."""

    @classmethod
    def of_goal(cls, goal: Goal) -> "Prices":
        """With no price on the constraints, and none on a loss."""
        is_cost = np.arange(len(goal.limits)) == goal.cost_column
        return cls(is_cost.astype(np.float64), float(goal.cost_column is None))

    @classmethod
    def of_relaxation(
        cls, menus: SeriesMenus, goal: Goal, per_hazard: float, control: Control
    ) -> "Prices":
        """`per_hazard` is that of `loss_per_hazard`."""
        usage, hazard, constant = cls.of_goal(goal)
        hazard += per_hazard
        knapsack = restate(menus, goal, per_hazard)
        if knapsack is not None and knapsack.columns:
            rates = relax(knapsack, control).prices * knapsack.scale / knapsack.grains
            for column, rate in zip(knapsack.columns, rates.tolist(), strict=True):
                if rate and column is None:
                    hazard, constant = hazard + rate, constant + rate * goal.max_hazard
                elif rate and column is not None:
                    usage[column] += rate
                    constant += rate * goal.limits[column]
        return cls(usage, hazard, constant)

    def least_values(self, menus: SeriesMenus) -> Floats:
        values = menus.usage @ self.usage + self.hazard * menus.hazard
        return np.minimum.reduceat(values, menus.starts[:-1])

    def window(self, objective: float, least: Floats) -> float:
        highest = objective + self.constant
        # Of equal costs the lesser hazard must win. Where nothing is scarce, any tie will do.
        rounding = 4 * TIE * highest if self.usage.any() else -TIE * highest
        return max(0.0, highest - float(least.sum()) + rounding)


def loss_per_hazard(goal: Goal, objective: float, least_cost: float) -> float:
    """The slope of a chord under the expected loss, up to the most hazard that could still pay."""
    spare = objective * (1 + 4 * TIE) - least_cost
    if spare >= goal.failure_loss or not goal.failure_loss:
        return 0.0
    fails = spare / goal.failure_loss
    return goal.failure_loss * (fails / -math.log1p(-fails) if fails > 0 else 1.0)

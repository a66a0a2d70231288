"""What a branch and bound minimises."""

import math
from dataclasses import dataclass

import numpy as np

from kofn.allocation.search.goal import Goal
from kofn.numerics.arrays import Bools, Floats


@dataclass(frozen=True)
class Objective:
    """The least *spend* plus *penalty*, within `limits` and `max_hazard`.

    Spend is `prices` times usage. The penalty is `hazard_price` times the hazard, or else
    `failure_loss` times the chance of failure.
    """

    limits: Floats
    max_hazard: float
    prices: Floats
    hazard_price: float = 0.0
    failure_loss: float = 0.0

    @classmethod
    def of(cls, goal: Goal) -> "Objective":
        prices = (np.arange(len(goal.limits)) == goal.cost_column).astype(np.float64)
        hazard_price = float(goal.cost_column is None)
        return cls(goal.limits, goal.max_hazard, prices, hazard_price, goal.failure_loss)

    @property
    def has_spend(self) -> bool:
        return bool(self.prices.any())

    @property
    def has_penalty(self) -> bool:
        return bool(self.hazard_price or self.failure_loss)

    def allows(self, usage: Floats, hazard: Floats) -> Bools:
        return (hazard <= self.max_hazard) & (usage <= self.limits).all(axis=-1)

    def value(self, usage: Floats, hazard: Floats) -> Floats:
        return usage @ self.prices + self.penalty(hazard)

    def penalty(self, hazard: Floats) -> Floats:
        return (
            -self.failure_loss * np.expm1(-hazard)
            if self.failure_loss
            else self.hazard_price * hazard
        )

    def penalty_slope(self, fails: Floats) -> Floats:
        """Against the logarithm of the chance of failure, in which the penalty is convex."""
        return self.failure_loss * fails + self.hazard_price * fails / (1 - fails)

    def hazard_within(self, penalty: Floats) -> Floats:
        """The most hazard that has at most this penalty; negative if there is none."""
        with np.errstate(divide="ignore", over="ignore"):
            if self.failure_loss:
                return -np.log1p(-np.clip(penalty / self.failure_loss, -1, 1))
            if self.hazard_price:
                return penalty / self.hazard_price
        return np.where(penalty < 0, -1.0, math.inf)

"""What a branch and bound minimises."""

import math
from dataclasses import dataclass

import numpy as np

from kofn.allocation.goal import Goal
from kofn.arrays import Bools, Floats


@dataclass(frozen=True)
class Objective:
    """The least *spend* plus *penalty*, within `limits` and `max_risk`.

    Spend is `prices` times usage. The penalty is `risk_price` times the risk, or else
    `failure_loss` times the chance of failure.
    """

    limits: Floats
    max_risk: float
    prices: Floats
    risk_price: float = 0.0
    failure_loss: float = 0.0

    @classmethod
    def of(cls, goal: Goal) -> "Objective":
        prices = (np.arange(len(goal.limits)) == goal.cost_column).astype(np.float64)
        risk_price = float(goal.cost_column is None)
        return cls(goal.limits, goal.max_risk, prices, risk_price, goal.failure_loss)

    @property
    def has_spend(self) -> bool:
        return bool(self.prices.any())

    @property
    def has_penalty(self) -> bool:
        return bool(self.risk_price or self.failure_loss)

    def allows(self, usage: Floats, risk: Floats) -> Bools:
        return (risk <= self.max_risk) & (usage <= self.limits).all(axis=-1)

    def value(self, usage: Floats, risk: Floats) -> Floats:
        return usage @ self.prices + self.penalty(risk)

    def penalty(self, risk: Floats) -> Floats:
        return -self.failure_loss * np.expm1(-risk) if self.failure_loss else self.risk_price * risk

    def penalty_slope(self, fails: Floats) -> Floats:
        """Against the logarithm of the chance of failure, in which the penalty is convex."""
        return self.failure_loss * fails + self.risk_price * fails / (1 - fails)

    def risk_within(self, penalty: Floats) -> Floats:
        """The most risk that has at most this penalty; negative if there is none."""
        with np.errstate(divide="ignore", over="ignore"):
            if self.failure_loss:
                return -np.log1p(-np.clip(penalty / self.failure_loss, -1, 1))
            if self.risk_price:
                return penalty / self.risk_price
        return np.where(penalty < 0, -1.0, math.inf)

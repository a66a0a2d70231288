"""From what the user asks for to the goal of a search, with its tolerances."""

import math

import numpy as np

from kofn.allocation.search.goal import LIMIT_SLACK, Goal
from kofn.allocation.spec import AllocationSpec, Target
from kofn.core.years import HOURS_PER_YEAR, discounted_hours
from kofn.systems.models import life
from kofn.systems.spec.system import COMPLEMENTS

_TARGET_SLACK = 1e-9


def goal_of(problem: AllocationSpec, resources: list[str]) -> Goal:
    limits = np.array([problem.budgets.get(name, math.inf) for name in resources], dtype=float)
    return Goal(
        limits * (1 + LIMIT_SLACK),
        None if problem.minimize is None else resources.index(problem.minimize),
        math.inf if problem.target is None else _max_hazard(problem.target),
        loss_of(problem),
    )


def loss_of(problem: AllocationSpec) -> float:
    """What is lost in all, if the chance of failure is 1."""
    if problem.by_life_cycle and (cycle := problem.life_cycle):
        return cycle.downtime_cost * discounted_hours(cycle.horizon, cycle.discount_rate)
    return problem.failure_loss or 0.0


def _max_hazard(target: Target) -> float:
    ((name, value),) = target.given.items()
    if name == "downtime_hours_per_year":
        name, value = "unavailability", value / HOURS_PER_YEAR
    if name in COMPLEMENTS.values():
        works, fails = 1 - value, value
    elif name in COMPLEMENTS:
        works, fails = value, life.complement(value)
        if round(value, 15) != value:
            # A figure copied from a result holds its complement only to the last bit.
            fails += 2.0**-53
    else:
        return _TARGET_SLACK - math.log(value)
    if fails < 0.5:
        return -math.log1p(-fails * (1 + _TARGET_SLACK))
    return min(_TARGET_SLACK * fails / works, 1e-6) - math.log(works) if works else math.inf

"""Picks the search that a problem calls for."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from scipy.special import gammainc, gammaincc

from kofn.core.control import Control
from kofn.dynamic_redundancy import adaptive, program
from kofn.dynamic_redundancy.mission import (
    Aim,
    Course,
    Schedule,
    SparesMission,
    even_split,
    parallel_life,
)
from kofn.dynamic_redundancy.result import PolicyRule
from kofn.dynamic_redundancy.schedule_search import best_schedule
from kofn.dynamic_redundancy.spec import DynamicRedundancySpec


class SwitchingPlan(NamedTuple):
    """A way of switching, and how it fares."""

    lengths: Sequence[float]
    course: Course
    bound: float
    """Proved: no allowed plan has a smaller loss."""
    schedule: Schedule | None = None
    policy: Sequence[PolicyRule] | None = None


def best_plan(
    problem: DynamicRedundancySpec, mission: SparesMission, control: Control
) -> SwitchingPlan:
    """The best way of switching that is found, with a proved bound."""
    schedule = tuple(problem.schedule or ())
    if problem.periods is not None:
        return _for_lengths(problem, mission, problem.periods, schedule, control)

    from kofn.dynamic_redundancy.moments import MomentSearch

    count, total = problem.period_count or 1, float(problem.mission_time or math.inf)
    search = MomentSearch(mission, count, total, control)
    if schedule:
        found = search.for_schedule(schedule)
    elif problem.rule == "adaptive" and problem.carry_over:
        found = search.for_policy()
    else:
        found = search.for_program()
    # Time may be up, and one more evaluation is short.
    plan = _for_lengths(problem, mission, found.lengths, found.schedule, Control())
    if count == 1:
        return plan
    units = sum(schedule) or mission.units
    return plan._replace(bound=_ideal_loss(mission, units, count, total))


def _for_lengths(
    problem: DynamicRedundancySpec,
    mission: SparesMission,
    lengths: Sequence[float],
    schedule: Schedule,
    control: Control,
) -> SwitchingPlan:
    """The best plan for these periods. An empty `schedule` is still to be chosen."""
    periods = mission.periods(lengths)
    if problem.rule == "adaptive":
        stages = adaptive.best_policy(periods, control)
        course = adaptive.follow(mission, periods, stages)
        policy = list(adaptive.policy_rules(mission, stages))
        return SwitchingPlan(lengths, course, course.loss, policy=policy)
    if schedule:
        course = program.follow(mission, periods, schedule)
        return SwitchingPlan(lengths, course, course.loss, schedule)
    found = best_schedule(mission, periods, control)
    course = program.follow(mission, periods, found.schedule)
    return SwitchingPlan(lengths, course, found.bound, found.schedule)


def _ideal_loss(mission: SparesMission, units: int, count: int, total: float) -> float:
    """No plan beats switching on just as the last running unit fails.

    For the mean life that is done in `count` even batches, and otherwise a unit at a time.
    """
    if mission.aim is Aim.LIFE:
        return -sum(parallel_life(batch) for batch in even_split(units, count))
    failures = mission.rate * total
    if mission.aim is Aim.FAILURE:
        return float(gammainc(units, failures))
    return -float(gammaincc(units, failures))

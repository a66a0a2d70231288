import dataclasses
from itertools import product

import numpy as np
import pytest
from pytest import approx

from kofn.core.control import Control
from kofn.dynamic_redundancy import adaptive, program
from kofn.dynamic_redundancy.mission import Aim, SparesMission
from kofn.dynamic_redundancy.problem import DynamicRedundancy
from tests.kofn.dynamic_redundancy.reference import index_of, schedules


@pytest.mark.parametrize(("aim", "carry_over"), list(product(Aim, (True, False))))
def test_slopes_are_the_derivatives_of_the_loss(aim, carry_over):
    mission = SparesMission(units=9, rate=0.5, carry_over=carry_over, aim=aim)

    def courses(lengths):
        periods = mission.periods(lengths)
        stages = adaptive.best_policy(periods, Control())
        return program.follow(mission, periods, (4, 3, 2)), adaptive.follow(
            mission, periods, stages
        )

    lengths = np.array([1.0, 1.7, 0.8])
    for period, step in enumerate(1e-6 * np.eye(3)):
        around = courses(lengths - step), courses(lengths), courses(lengths + step)
        for before, here, after in zip(*around, strict=True):
            assert here.slopes[period] == approx((after.loss - before.loss) / 2e-6, abs=1e-7)


@pytest.mark.parametrize("rule", ["program", "adaptive"])
@pytest.mark.parametrize("carry_over", [True, False])
@pytest.mark.parametrize(("maximize", "total"), [("reliability", 2.5), ("mttf", 3)])
def test_chosen_moments_beat_a_grid_of_given_ones(rule, carry_over, maximize, total):
    fields = {"units": 7, "mtbf": 1, "rule": rule, "carry_over": carry_over, "maximize": maximize}
    result = DynamicRedundancy(**fields, period_count=3, mission_time=total).solve()
    index = getattr(result, maximize)
    assert result.status == "feasible"
    assert sum(result.periods) == approx(total)
    assert index == approx(index_of(7, result.periods, carry_over, maximize, result.schedule))
    assert index < result.bound
    for twelfths in schedules(12, 3):
        periods = [total * share / 12 for share in twelfths if share]
        given = DynamicRedundancy(**fields, periods=periods).solve()
        assert getattr(given, maximize) <= index * (1 + 1e-9)


def test_moments_for_a_given_schedule():
    fields = {"units": 8, "mtbf": 50, "carry_over": False, "period_count": 2}
    even = DynamicRedundancy(**fields, schedule=[4, 4], mission_time=80).solve()
    assert (even.schedule, even.periods) == ([4, 4], approx([40, 40]))
    # The best moment to swap is when the first group's hazard is one over the second's mean life.
    lasting = DynamicRedundancy(**fields, schedule=[5, 3], maximize="mttf").solve()
    failed = -np.expm1(-lasting.periods[0] / 50)
    hazard = 5 * failed**4 * (1 - failed) / (1 - failed**5)
    assert hazard == approx(1 / (1 + 1 / 2 + 1 / 3), rel=1e-4)


def test_one_period_leaves_nothing_to_choose():
    result = DynamicRedundancy(units=3, mtbf=1, period_count=1, mission_time=2).solve()
    assert (result.status, result.schedule, result.periods, result.gain) == ("optimal", [3], [2], 0)


def test_useless_moments_switch_nothing_on_or_are_dropped():
    problem = DynamicRedundancy(units=2, mtbf=1, period_count=4, mission_time=1)
    assert problem.solve().schedule == [2, 0, 0, 0]
    discarding = dataclasses.replace(problem, carry_over=False).solve()
    assert (discarding.schedule, discarding.periods) == ([2], [1])
    assert "Only 1 of the 4 periods" in discarding.warnings[-1]


def test_a_mission_time_that_holds_the_last_moment_back_is_warned_of():
    fields = {"units": 10, "mtbf": 1, "period_count": 3, "maximize": "mttf"}
    held, free = (DynamicRedundancy(**fields, mission_time=time).solve() for time in (1, None))
    assert held.mttf < free.mttf
    assert "last moment is at mission_time" in held.warnings[-1]


@pytest.mark.parametrize("rule", ["program", "adaptive"])
def test_the_time_limit_leaves_a_sound_plan(rule):
    problem = DynamicRedundancy(units=20, mtbf=1, period_count=5, mission_time=2, rule=rule)
    result = problem.solve(Control(0))
    assert result.status == "feasible"
    assert result.reliability == approx(
        index_of(20, result.periods, True, "reliability", result.schedule)
    )

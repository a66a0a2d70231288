import math

import numpy as np
import pytest

from kofn.sensitivity.inputs.scaling import Scaling
from kofn.systems.models import life
from kofn.systems.spec.subsystem import Lifetime, Unit, UnitState

MISSION = 100.0
OVER_THE_MISSION = [
    {"reliability": 0.9},
    {"reliability": 0.4},
    {"failure_probability": 1e-20},
    {"failure_rate": 2e-3},
    {"mtbf": 1e12},
    {"lifetime": Lifetime(distribution="weibull", shape=2.5, scale=300)},
    {"lifetime": Lifetime(distribution="gamma", shape=3, scale=80)},
    {"lifetime": Lifetime(distribution="lognormal", shape=0.7, scale=250)},
]
REPAIRED = [{"availability": 0.99}, {"mtbf": 50, "mttr": 10}, {"reliability": 0.5, "mttr": 10}]


def varied(fields, name, factor, repaired=False):
    """The unit before and after, and whether the draw was clipped."""
    before = Unit(name="A", **fields)
    scaled = Scaling([before], {name: [0]}, MISSION, repaired).scale(np.array([[factor]]))
    return before, scaled.applied_to(before, 0, 0), bool(scaled.clipped[0])


@pytest.mark.parametrize("factor", [0.5, 1.3])
@pytest.mark.parametrize("fields", OVER_THE_MISSION + REPAIRED)
def test_a_factor_on_the_probability_multiplies_the_chance_of_failing(fields, factor):
    repaired = fields in REPAIRED
    chances = life.steady_chances if repaired else life.mission_chances
    before, after, clipped = varied(fields, "failure_probability", factor, repaired)
    expected = factor * chances(before, MISSION)[1]
    assert chances(after, MISSION)[1] == pytest.approx(expected, rel=1e-10, abs=0)
    assert not clipped


@pytest.mark.parametrize("fields", OVER_THE_MISSION)
def test_a_factor_on_the_rate_divides_the_mean_life(fields):
    before, after, _ = varied(fields, "failure_rate", 1.5)
    expected = 1.5 * life.failure_rate(before, MISSION)
    assert life.failure_rate(after, MISSION) == pytest.approx(expected, rel=1e-12, abs=0)


def test_a_factor_on_the_rate_multiplies_the_odds_of_being_down():
    _, after, _ = varied({"availability": 0.8}, "failure_rate", 2, repaired=True)
    assert after.availability == pytest.approx(1 / (1 + 2 * 0.25))


def test_the_states_below_full_output_move_together():
    states = [UnitState(capacity=c, probability=p) for c, p in [(0, 0.1), (9, 0.7), (5, 0.2)]]
    _, after, _ = varied({"states": states}, "failure_probability", 1.5)
    chances = {state.capacity: state.probability for state in after.states}
    assert chances == pytest.approx({0: 0.15, 5: 0.3, 9: 0.55})


@pytest.mark.parametrize("fields", [{"reliability": 0.3}, {"mtbf": 50}, {"mtbf": 1e-3}])
def test_a_probability_above_one_is_clipped(fields):
    _, after, clipped = varied(fields, "failure_probability", 1.5)
    assert clipped
    assert math.isclose(life.mission_chances(after, MISSION)[1], 1, rel_tol=1e-15)


@pytest.mark.parametrize("name", ["failure_probability", "failure_rate"])
@pytest.mark.parametrize("fields", [{"reliability": 1.0}, {"failure_rate": 0.0}])
def test_a_perfect_unit_stays_perfect(fields, name):
    _, after, clipped = varied(fields, name, 1.5)
    assert (life.mission_chances(after, MISSION), clipped) == ((1, 0), False)

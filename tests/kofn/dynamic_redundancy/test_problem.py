import math
from itertools import product

import pytest
from pytest import approx

from kofn.dynamic_redundancy.problem import DynamicRedundancy
from tests.kofn.refusals import refused_at

PLAIN = {"units": 5, "mtbf": 10, "periods": [3, 4]}


@pytest.mark.parametrize(
    ("changes", "pointers"),
    [
        ({"mtbf": None, "periods": None}, ["/failure_rate", "/periods"]),
        ({"period_count": 2}, ["/period_count"]),
        ({"mission_time": 7}, ["/mission_time"]),
        ({"periods": None, "period_count": 2}, ["/mission_time"]),
        ({"periods": [3, 0]}, ["/periods/1"]),
        ({"schedule": [3, 3]}, ["/schedule"]),
        ({"schedule": [5]}, ["/schedule"]),
        ({"schedule": [3, 2], "rule": "adaptive"}, ["/schedule"]),
        ({"mtbf": None, "failure_rate": 0, "maximize": "mttf"}, ["/failure_rate"]),
        ({"units": 1000, "periods": [1] * 21}, ["/units"]),
    ],
)
def test_faults_name_their_field(changes, pointers):
    assert refused_at(DynamicRedundancy, **PLAIN | changes) == pointers


@pytest.mark.parametrize(
    ("changes", "subject", "doomed"),
    [
        ({"schedule": [2, 1]}, "2 of the 5 units unused", False),
        ({"schedule": [0, 5]}, "period 1", True),
        ({"schedule": [5, 0], "carry_over": False}, "period 2", True),
        ({"units": 1, "carry_over": False}, "too few", True),
        ({"rule": "adaptive", "carry_over": False}, "gains nothing", False),
        ({"maximize": "mttf"}, "runs on", False),
    ],
)
def test_what_may_mislead_is_warned_of(changes, subject, doomed):
    result = DynamicRedundancy(**PLAIN | changes).solve()
    (warning,) = result.warnings
    assert subject in warning
    assert (result.reliability == 0) == doomed


@pytest.mark.parametrize("maximize", ["reliability", "mttf"])
@pytest.mark.parametrize("carry_over", [True, False])
@pytest.mark.parametrize(
    "rule", [{}, {"rule": "adaptive"}, {"schedule": [2, 0, 3]}, {"schedule": [0, 0, 0]}]
)
@pytest.mark.slow
def test_extreme_values_give_finite_answers(maximize, carry_over, rule):
    rates = [1e-60, 1, 1e60] + [0, 5e-324] * (maximize == "reliability")
    for rate, time in product(rates, (1e-60, 200, 1e60)):
        for moments in {"periods": [time, 1, time]}, {"period_count": 3, "mission_time": time}:
            result = DynamicRedundancy(
                units=5,
                failure_rate=rate,
                carry_over=carry_over,
                maximize=maximize,
                **rule,
                **moments,
            ).solve()
            assert 0 <= getattr(result, maximize) <= result.bound < math.inf
            assert all(0 < length < math.inf for length in result.periods)
            for period in result.by_period:
                assert period.reliability + period.unreliability == approx(1)

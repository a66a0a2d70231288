import dataclasses
import math
from itertools import product

import pytest
from pytest import approx

from kofn.core.control import Cancelled, Control
from kofn.time_redundancy.problem import TimeRedundancy
from kofn.time_redundancy.spec import WindowTarget
from tests.kofn.refusals import refused_at

RESTARTS = {"scheme": "uninterrupted", "mtbf": 40, "task_time": 30}
REPAIRS = {"scheme": "cumulative", "mtbf": 40, "task_time": 85, "mttr": 4}
OUTAGES = {"scheme": "tolerated_outage", "mtbf": 40, "max_outage": 3, "mttr": 2}


@pytest.mark.parametrize(
    ("fields", "reliability", "exposed"),
    [(RESTARTS, 0.96788098273, 30), (REPAIRS, 0.81432429903, 85), (OUTAGES, 0.58893753244, 100)],
)
def test_a_window_gives_its_chance_and_a_curve_through_it(fields, reliability, exposed):
    result = TimeRedundancy(**fields, window=100).solve()
    assert (result.reliability, result.unreliability) == approx((reliability, 1 - reliability))
    assert result.reliability_without_slack == approx(math.exp(-exposed / 40))
    assert (result.status, result.warnings) == (None, [])
    middle = result.curve[len(result.curve) // 2]
    assert (middle.window, middle.reliability) == (100, result.reliability)
    chances = [point.reliability for point in result.curve]
    assert chances == sorted(chances, reverse=fields is OUTAGES)


@pytest.mark.parametrize("fields", [RESTARTS, REPAIRS, RESTARTS | {"mtbf": 1.5}])
@pytest.mark.parametrize("unreliability", [0.51, 1e-3, 1e-40])
def test_the_shortest_window_just_meets_its_target(fields, unreliability):
    result = TimeRedundancy(**fields, target=WindowTarget(unreliability=unreliability)).solve()
    shorter = TimeRedundancy(**fields, window=result.window * (1 - 1e-9)).solve()
    assert result.status == "optimal"
    assert result.unreliability <= unreliability < shorter.unreliability


@pytest.mark.parametrize("reliability", [1e-12, 0.9, 0.999999])
def test_a_reliability_target_is_met_at_either_end(reliability):
    target = WindowTarget(reliability=reliability)
    result = TimeRedundancy(**RESTARTS | {"mtbf": 1}, target=target).solve()
    assert reliability <= result.reliability == approx(reliability, rel=1e-12, abs=0)


@pytest.mark.parametrize(("rate", "reliability"), [(0.01, 0), (0.01, 0.7), (0, 1)])
def test_an_easy_target_needs_no_slack(rate, reliability):
    fields = RESTARTS | {"mtbf": None, "failure_rate": rate}
    assert (
        TimeRedundancy(**fields, target=WindowTarget(reliability=reliability)).solve().window == 30
    )


@pytest.mark.parametrize(("mtbf", "reliability", "why"), [(40, 1, "certain"), (0.01, 0.5, "only")])
def test_an_unreachable_target_is_an_answer(mtbf, reliability, why):
    target = WindowTarget(reliability=reliability)
    result = TimeRedundancy(**RESTARTS | {"mtbf": mtbf}, target=target).solve()
    assert (result.status, result.window, result.reliability) == ("infeasible", None, None)
    assert why in result.reason


@pytest.mark.parametrize(
    ("fields", "reliability", "field"),
    [(RESTARTS, 0, "task_time"), (REPAIRS, 0, "task_time"), (OUTAGES, 1, "max_outage")],
)
def test_a_window_too_short_to_matter_is_warned_of(fields, reliability, field):
    result = TimeRedundancy(**fields, window=2).solve()
    assert (result.reliability, result.unreliability) == (reliability, 1 - reliability)
    assert result.warnings[0].startswith(field)


def test_tolerating_no_outage_is_plain_reliability():
    result = TimeRedundancy(**OUTAGES | {"max_outage": 0}, window=100).solve()
    assert result.reliability == approx(math.exp(-2.5))


@pytest.mark.parametrize("fields", [RESTARTS, REPAIRS, OUTAGES])
def test_extreme_values_give_chances(fields):
    problem = TimeRedundancy(**fields, window=1)
    names = ["window", *(name for name in fields if name != "scheme")]
    for values in product((1e-60, 1e60), repeat=len(names)):
        result = dataclasses.replace(problem, **dict(zip(names, values, strict=True))).solve()
        for point in (result, *result.curve):
            assert 0 <= point.reliability <= 1
            assert point.reliability + point.unreliability == approx(1)


def test_cancelling_stops_it():
    with pytest.raises(Cancelled):
        TimeRedundancy(**OUTAGES, window=100).solve(Control(cancelled=lambda: True))


@pytest.mark.parametrize(
    ("fields", "pointers"),
    [
        (RESTARTS, ["/window"]),
        (OUTAGES, ["/window"]),
        (RESTARTS | {"window": 9, "mttr": 1, "failure_rate": 1}, ["/mtbf", "/mttr"]),
        (RESTARTS | {"window": 9, "target": WindowTarget(reliability=0.9)}, ["/target"]),
        (RESTARTS | {"target": WindowTarget()}, ["/target/reliability"]),
        (REPAIRS | {"window": 9, "mttr": None, "mtbf": None}, ["/failure_rate", "/mttr"]),
        (OUTAGES | {"target": WindowTarget(reliability=0.9)}, ["/target"]),
        (OUTAGES | {"window": 9, "task_time": 1}, ["/task_time"]),
    ],
)
def test_faults_name_their_field(fields, pointers):
    assert refused_at(TimeRedundancy, **fields) == pointers
